#include "ensemble/own_state.hpp"

#include "ensemble/optional_terms.hpp"
#include "ensemble/periodic_flux.hpp"

namespace ensflow::detail {

Forces forces_of_state(Ensemble& ensemble, double t, const Block& x) {
    Discretization& d = ensemble.discretization();
    if (d.forces.empty()) return {};
    Block loads(x.rows(), x.columns());
    std::vector<double> sizes(x.columns());
    d.forcing.set_time(t);
    for (int p = 0; p < x.panels(); ++p) {
        const int first = p * lanes, columns = x.columns_in(p);
        d.forcing.write(std::span(ensemble.members()).subspan(first, columns), loads.panel(p),
                        std::span(sizes).subspan(first, columns));
    }
    d.boundary.open().add_pressures(t, ensemble.members(), loads, sizes);
    add_drive(ensemble, loads);
    if (ensemble.extension) ensemble.extension->add_loads(ensemble, t, x, loads);

    const TimeLevels& levels = ensemble.levels();
    const int states = std::min(ensemble.times_of_step(t).order, levels.size());
    const TimeLevels::Weights w = levels.slope_weights(t, ensemble.method.steady ? 0 : states);
    const PerMember nu(ensemble.viscosities());
    const double gamma = grad_div(ensemble.method);
    const BoundaryForce::Subtract subtract = [&](int p, std::span<const int> cells, ConstPanel state,
                                                 Panel r) {
        const auto terms = [&](const Place& at, const MemberVelocity& u, const Each& pressure) {
            Vec2<Each> slope = w[0] * u.value;
            for (int age = 0; age < states; ++age)
                slope =
                    slope + w[age + 1] * velocity_at(d.space, at, levels.state(age).panel(p).data()).value;
            return Terms{-slope - convection(u, u),
                         times_div_v(pressure - gamma * divergence(u)) - nu[at.where] * u.grad};
        };
        for (const int c : cells)
            add_vector(d.space, places_in(d.space, c), terms, p, state.data(), lanes, r.data());
        subtract_boundary_terms(ensemble, nu[{0, p}], state.data(), r.data());
    };
    Forces forces;
    for (BoundaryForce& force : d.forces)
        forces.push_back(
            force.from_residual(d.shared, x, force.sum(loads), ensemble.viscosities(), subtract));
    return forces;
}

// The pressure follows the line through the one just found and the one of two steps ago. With the newest in
// place of that, an error would change its sign from step to step and never die away. The initial pressure
// is not used, since few cases give it.
void move_pressure_to_end(Ensemble& ensemble, StepTimes times, Block& x, Forces& forces) {
    const TimeLevels& levels = ensemble.levels();
    if (levels.size() > 1 && levels.time(1) > 0) {
        const double share = (times.end - times.centre) / (times.centre - levels.time(1));
        for (int p = 0; p < x.panels(); ++p)
            for (int i = ensemble.space().velocity_rows(); i < x.rows(); ++i)
                x.panel(p)[i] += share * (x.panel(p)[i] - levels.state(1).panel(p)[i]);
    }
    move_drive_to_end(ensemble, times);
    // Other equations have terms that are not known here, so the scheme's own forces are the better ones.
    if (!ensemble.method.changes_equations) forces = forces_of_state(ensemble, times.end, x);
}

}  // namespace ensflow::detail
