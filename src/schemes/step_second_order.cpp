// The step of step.cpp at second order. With ω = Δt / (the step before), the backward difference is
//
//     ∂u/∂t ≈ (a u' - b u + c u°)/Δt,     a = (1 + 2ω)/(1 + ω),   b = 1 + ω,   c = ω²/(1 + ω),
//
// where u° is the state before u. Terms (2), (6) and (7) take the extrapolation e = (1 + ω) u - ω u° in
// place of u. For equal steps that is (3u' - 4u + u°)/(2Δt) and e = 2u - u°.
#include "schemes/step.hpp"

namespace ensflow {

void step_second_order(Ensemble& ensemble, double dt) {
    const TimeLevels& levels = ensemble.levels();
    if (levels.size() < 2) return step(ensemble, dt);
    const double new_time = ensemble.time() + dt;
    const double ratio = dt / (levels.time(0) - levels.time(1));
    const double w = std::abs(ratio - 1) < 1e-7 ? 1 : ratio;  // equal steps differ by the clock's rounding
    const double a = (1 + 2 * w) / (1 + w) / dt, b = (1 + w) / dt, c = w * w / (1 + w) / dt;

    std::vector<double> mean_rows = ensemble.mean_velocity(0);
    for (int i = 0; i < count(mean_rows); ++i)
        mean_rows[i] += w * (mean_rows[i] - ensemble.mean_velocity(1)[i]);
    const SampledVelocity& mean_e = ensemble.sample(mean_rows);
    const double mean_nu = mean(ensemble.viscosities());
    const PerMember nu(ensemble.viscosities());

    const auto left = [&](Where at, const Trial& u) {
        return LeftIntegrand{
            .times_v = a * u.value                   // (1)
                       + convection(mean_e[at], u),  // (2)
            .times_grad_v = mean_nu * u.grad,        // (3)
        };
    };
    const auto right = [&](Where at, const MemberVelocity& u, const MemberVelocity& before) {
        const MemberVelocity e{(1 + w) * u.value - w * before.value, (1 + w) * u.grad - w * before.grad};
        return RightIntegrand{
            .times_v = b * u.value - c * before.value      // (5)
                       - convection(e - mean_e[at], e),    // (6)
            .times_grad_v = -(nu[at] - mean_nu) * e.grad,  // (7)
        };
    };

    ensemble.set_left({.mass = a, .viscosity = mean_nu}, left);
    ensemble.set_right(new_time, right, levels.state(0), levels.state(1));  // (4)
    ensemble.solve(new_time);
}

}  // namespace ensflow
