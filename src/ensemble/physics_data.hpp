// What a Problem may have beyond the paper's: scalars that the flow carries, and a fluid that varies.
// The code that solves for them is in physics/.
#pragma once

#include <array>
#include <string>

#include "ensemble/formula.hpp"

namespace ensflow {

// Either the scalar has this `value`, or its inward diffusive flux is  flux - transfer × scalar.
struct ScalarCondition {
    std::vector<std::string> names;  // of boundaries. Where conditions overlap, the later one wins
    ScalarField value = {};
    ScalarField flux = {}, transfer = {};
    detail::Formula flux_formula = {};  // in place of those two
};

// ∂θ/∂t + u·∇θ - ∇·(diffusivity ∇θ) = source, and the flow feels the force  buoyancy × (θ - reference).
struct CarriedScalar {
    std::string name;
    ScalarField diffusivity = {};  // this, the buoyancy and the reference are taken at t = 0
    ScalarField initial = {}, source = {};
    VectorField buoyancy = {};
    ScalarField reference = {};
    std::vector<ScalarCondition> boundaries = {};  // any other boundary is insulated
    ScalarField exact = {};                        // optional; errors are measured against it
    VectorField exact_gradient = {};
    detail::Formula diffusivity_formula = {}, source_formula = {};  // each in place of its field
    detail::Formula capacity = {};  // multiplies ∂θ/∂t + u·∇θ; absent means 1
};

// A viscosity that depends on the shear rate √(2 D:D), or on the scalars.
struct ViscosityLaw {
    // Evaluates the law at a fixed list of points. `state` holds the shear rate at all of them, then each
    // scalar in its turn. Several threads may call it at once.
    using Sampler =
        std::function<void(int member, std::span<const std::vector<double>> state, std::span<double> values)>;

    ViscosityLaw() = default;

    // From any function (Point p, int member, double shear, std::span<const double> scalars) -> double.
    template <std::invocable<Point, int, double, std::span<const double>> Function>
    ViscosityLaw(Function f) {  // NOLINT(google-explicit-constructor): as for a Field
        sampler_at = [f](std::vector<Point> points) -> Sampler {
            return [f, at = std::move(points)](int member, std::span<const std::vector<double>> state,
                                               std::span<double> values) {
                std::vector<double> scalars(state.size() - 1);
                for (std::size_t i = 0; i < at.size(); ++i) {
                    for (std::size_t s = 0; s < scalars.size(); ++s) scalars[s] = state[1 + s][i];
                    values[i] = f(at[i], member, state[0][i], scalars);
                }
            };
        };
    }

    explicit operator bool() const { return static_cast<bool>(sampler_at); }

    std::function<Sampler(std::vector<Point>)> sampler_at;
    std::string name = "the viscosity";  // in messages
};

// With either kind of viscosity the stress is 2 ν D(u), and Problem::viscosity is only its typical size.
struct FluidLaws {
    ScalarField viscosity = {};       // of the place and the member
    ViscosityLaw viscosity_law = {};  // in its stead
    ScalarField drag = {};            // s in the force -s u, of the place and the member
    detail::Formula viscosity_formula = {}, drag_formula = {};  // each in place of its field
    std::array<detail::Formula, 2> force = {};                  // joins Problem::force
    std::array<detail::Formula, 3> stress = {};  // xx, xy and yy; its divergence joins the force

    bool is_given() const {
        return viscosity || viscosity_law || drag || viscosity_formula || drag_formula || force[0] ||
               force[1] || stress[0] || stress[1] || stress[2];
    }
};

}  // namespace ensflow
