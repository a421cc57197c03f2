// T = (J + σ M)⁻¹ M for one steady flow at a time.
//
// M does not see the pressure, so T acts on the velocity's rows and then each scalar's. Its vectors are
// weighted so that their plain length is about the norm in L².
#pragma once

#include "physics/steady_jacobian.hpp"

namespace ensflow::detail {

constexpr int most_scalars_in_modes = most_scalars_in_factors;

class ShiftInvert {
  public:
    explicit ShiftInvert(const Discretization& d) : space_(d.space), jacobian_(d) {}

    Rates linearise(const SteadyFlow& steady);
    void factor(double shift);  // once after each linearise()

    int size() const { return count(rows_); }

    // y = T x. The factors alone give about six digits. An `exact` product refines that in double precision,
    // and is NaN if it cannot.
    void apply(std::span<const double> x, std::span<double> y, bool exact);
    double error_of_factors();  // relative, in the product with a smooth vector
    Flow last_product() const {
        return jacobian_.flow_from(solution_);
    }  // y without the weights, with its pressure

  private:
    void multiply_by_mass(std::span<const double> x);
    double weighted_length(std::span<const double> rows) const;
    double refine(const std::vector<double>& right, std::vector<double>& x);
    void solve(std::vector<double>& x, bool exact);

    const Space& space_;
    SteadyJacobian jacobian_;
    std::vector<AlignedVector<ElementMatrix>> masses_;  // by equation, then cell
    std::vector<double> contrasts_;                     // of the steady flow's scalars
    std::vector<int> rows_;                             // in the Jacobian, of each entry of a vector
    std::vector<double> weights_, right_, solution_;
};

}  // namespace ensflow::detail
