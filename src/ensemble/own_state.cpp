#include "ensemble/own_state.hpp"

#include "ensemble/constraints.hpp"
#include "ensemble/plain_terms.hpp"

namespace ensflow::detail {

State state_with(const Ensemble& ensemble, double t, const Block& x) {
    State state = extrapolated_state(ensemble, t, ensemble.last_solve().order);
    state.values[0] = Combination(x);
    for (int s = 0; s < count(ensemble.model.scalars); ++s)
        if (const Carried& scalar = *ensemble.model.scalars[s]; scalar.solved_until == t)
            state.values[1 + s] = Combination(scalar.next);
    return state;
}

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
    add_drives(ensemble, loads);

    const BoundTerm navier_stokes(navier_stokes_term(), d.space, ensemble.members());
    TermList terms = ensemble.model.terms_of(flow_alone);
    terms.push_back(&navier_stokes);
    State state = state_with(ensemble, t, x);
    Slope rate = slope(ensemble.levels(), t, ensemble.method.steady ? 0 : ensemble.times_of_step(t).order);
    state.rates = {rate.known.add(rate.of_next, x)};
    ensemble.model.set_time(t);
    Fault fault;
    const BoundaryForce::Subtract subtract = [&](int p, std::span<const int> cells, ConstPanel /*x*/,
                                                 Panel r) {
        add_terms(ensemble.model, -1, terms, state, panel_members(p, ensemble.viscosities()), {r.data()},
                  fault, cells);
    };
    Forces forces;
    for (BoundaryForce& force : d.forces)
        forces.push_back(
            force.from_residual(d.shared, x, force.sum(loads), ensemble.viscosities(), subtract));
    fault.raise(t);
    return forces;
}

// The pressure follows the line through the one just found and the one of two steps ago. With the newest in
// place of that, an error would change its sign from step to step and never die away. The initial pressure
// is not used, since few cases give it.
void move_pressure_to_end(Ensemble& ensemble, StepTimes times, Block& x, Forces& forces) {
    if (times.centre == times.end) return;
    const TimeLevels& levels = ensemble.levels();
    if (levels.size() > 1 && levels.time(1) > 0) {
        const double share = (times.end - times.centre) / (times.centre - levels.time(1));
        for (int p = 0; p < x.panels(); ++p)
            for (int i = ensemble.space().velocity_rows(); i < x.rows(); ++i)
                x.panel(p)[i] += share * (x.panel(p)[i] - levels.state(1).panel(p)[i]);
    }
    move_drives_to_end(ensemble, times);
    // Other equations have terms that are not known here, so the scheme's own forces are the better ones.
    if (!ensemble.method.changes_equations) forces = forces_of_state(ensemble, times.end, x);
}

void add_sizes_of_boundary_loads(const Ensemble& ensemble, std::span<double> sizes) {
    constexpr double trace_constant = 3;  // ∮ v² is at most about its square × ∫ v² / the shortest edge
    Fault unheeded;
    for (const BoundTerm* term : ensemble.model.terms_of(flow_alone)) {
        if (term->traits().edges.empty() || term->traits().shape != TermTraits::Shape::load) continue;
        const State now = extrapolated_state(ensemble, ensemble.time(), 1);
        for (int p = 0; p < ensemble.state().panels(); ++p) {
            const LaneMembers own = panel_members(p, ensemble.viscosities());
            Each square{};
            for_each_patch(ensemble.model, *term, now, own, unheeded,
                           [&](int /*k*/, const Patch<Each>& patch) {
                               for (int q = 0; q < patch.points; ++q) {
                                   const Vec2<Each> load{patch.fields[0].terms[q].times_v,
                                                         patch.fields[1].terms[q].times_v};
                                   square += patch.weights[q] * dot(load, load);
                               }
                           });
            for (const int lane : own.in_use)
                sizes[p * lanes + lane] +=
                    trace_constant * std::sqrt(square[lane] / ensemble.space().measures.min_edge);
        }
    }
}

}  // namespace ensflow::detail
