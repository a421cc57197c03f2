// What an open boundary may have beyond ν ∂u/∂n = p n: a given pressure, and a guard against backflow.
#pragma once

#include "ensemble/problem.hpp"
#include "fem/general_forms.hpp"

namespace ensflow::detail {

// The factor of u·v in the term of Braack and Mucha, which takes out the energy that entering fluid brings.
template <class T>
T backflow_factor(const Place& at, const Vec2<T>& wind) {
    const T outward = dot(at.normal, wind);
    return outward < 0 ? -0.5 * outward : T{};
}

class OpenBoundaries {
  public:
    OpenBoundaries(const Space& space, const std::vector<BoundaryCondition>& conditions,
                   const std::vector<std::pair<Edge, int>>& edges);

    // Adds -∫ p n·v ds to b, and to `sizes` the ‖f‖ of a force that could do as much.
    void add_pressures(double t, std::span<const int> members, Block& b, std::span<double> sizes) const;

    // An open boundary with no guard through which a good part of some member's flow enters, or nothing.
    std::string unguarded_inflow(const Block& state) const;

    std::vector<Place> guarded;

  private:
    struct Opening {
        std::string name;
        std::vector<Place> places;
        ScalarField::Sampler pressure;
        bool guarded;
    };

    const Space& space_;
    std::vector<Opening> openings_;
};

}  // namespace ensflow::detail
