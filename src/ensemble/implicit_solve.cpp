#include "ensemble/implicit_solve.hpp"

#include "ensemble/constraints.hpp"
#include "ensemble/flow_equations.hpp"
#include "ensemble/own_state.hpp"
#include "ensemble/small_changes.hpp"

namespace ensflow::detail {
namespace {

// The solve may leave this share of the error that the step before made by itself. Most members end far
// below it, since they iterate on until the slowest of their team is done.
constexpr double share_of_step_error = 0.25;
constexpr double tightest_tolerance = 1e-9, loosest_tolerance = 1e-4;
constexpr int sampled_rows = 1000;  // enough for the size of that error

// Members that are nearly alike iterate alike, so their differences come out far better than this share.
constexpr double share_of_extent = 1e-3;
constexpr double rounding_tolerance = 1e-14;

std::string how_far(const Progress& progress, double viscosity, const Fault& fault) {
    const auto [thickening, share] = progress.reached;
    if (thickening == 1)
        return text("it was found with ", significant(100 * share, 2),
                    "% of the viscosity's law, and no further",
                    fault.message.empty() ? "" : ". On the way, " + fault.message);
    if (!fault.message.empty()) return fault.message;
    if (thickening < HUGE_VAL)
        return text("it was found up to ", significant(100 / thickening, 2),
                    "% of its Reynolds number, at nu = ", significant(thickening * viscosity, 3),
                    ", and no further");
    return text("after ", counted(progress.iterations, "iteration"), " it still changes by ",
                significant(progress.last, 2));
}

// Takes the guess x to the solution, and the loads to the forces. Returns the iterations.
int solve_members(Ensemble& ensemble, StepTimes times, const CellResidual& cells, const Linearise& linearise,
                  Block& x, Forces& forces) {
    Discretization& d = ensemble.discretization();
    Model& model = ensemble.model;
    ensemble.note_solve({.order = times.order, .implicit = true});
    FlowEquations equations(ensemble, times, cells, linearise);
    const std::vector<Progress> progress = model.solve_implicit
                                               ? model.solve_implicit(ensemble, equations, x)
                                               : solve_equations(ensemble, d.nonlinear, equations, d.rhs, x);
    ensemble.calls.left.forget();
    const int iterations = require_convergence(ensemble, times.end, progress, equations.fault);
    for (int k = 0; k < count(equations.borders); ++k)  // the flow's constraints come first
        change_drives(ensemble, model.constraints[k], equations.borders[k].unknown, forces);

    const Timed timed(ensemble.profile.seconds[Profile::measure]);
    d.solver.remove_pressure_mean(x);
    const State state = state_with(ensemble, times.end, x);
    const BoundaryForce::Subtract near_boundary = [&](int p, std::span<const int> list, ConstPanel flow,
                                                      Panel r) {
        const LaneMembers own = panel_members(p, ensemble.viscosities());
        for (const int c : list) cells.subtract(c, own, flow.data(), r.data());
        add_terms(model, -1, model.terms_of(flow_alone), state, own, {r.data()}, equations.fault, list);
    };
    for (int k = 0; k < count(forces); ++k)
        forces[k] = d.forces[k].from_residual(d.shared, x, forces[k], ensemble.viscosities(), near_boundary);
    return iterations;
}

}  // namespace

std::vector<Progress> solve_equations(Ensemble& ensemble, std::shared_ptr<NonlinearSolver>& solver,
                                      Equations& equations, const Block& b, Block& x) {
    const Discretization& d = ensemble.discretization();
    if (!solver || equations.steady)
        solver = std::make_shared<NonlinearSolver>(d.solver.settings().max_iterations);
    return solver->solve(equations, b, x, ensemble.profile);
}

int require_convergence(const Ensemble& ensemble, double t, const std::vector<Progress>& progress,
                        const Fault& fault) {
    std::vector<int> failed;
    int first = 0, most = 0;
    for (int j = ensemble.size() - 1; j >= 0; --j) {
        most = std::max(most, progress[j].iterations);
        if (!progress[j].converged) failed.insert(failed.begin(), ensemble.members()[first = j]);
    }
    if (failed.empty()) return most;
    throw NotConverged(
        text(ensemble.method.steady ? "no steady flow was found" : text("no convergence at t = ", t),
             " for member ", failed[0] + 1,
             failed.size() > 1 ? text(" and ", counted(count(failed) - 1, "other")) : "", ": ",
             how_far(progress[first], ensemble.viscosities()[first], fault)),
        failed);
}

// Whatever the tolerance, the error must also be small beside the change of a step, as in Solver::refine().
// That change is taken from the step before, so the first step is solved as far as it can be.
std::vector<double> implicit_tolerances(
    const Ensemble& ensemble, const TimeLevels& levels, int rows,
    const std::function<std::vector<StepMeasures>(int sampled)>& measures) {
    const SolverSettings& settings = ensemble.discretization().solver.settings();
    std::vector<double> result(ensemble.size(), std::max(settings.tolerance, rounding_tolerance));
    if (ensemble.method.steady) return result;

    const std::vector<double> changes = levels.size() > 1
                                            ? relative_changes(levels.state(1), levels.state(0), rows)
                                            : std::vector<double>(ensemble.size());
    const bool chosen_here = !settings.tolerance_given && settings.tolerance == SolverSettings{}.tolerance;
    const std::vector<double> errors =
        chosen_here ? relative_errors(measures(sampled_rows)) : std::vector<double>();
    const double for_extent = share_of_extent * relative_extent(levels.state(0), rows);
    for (int j = 0; j < ensemble.size(); ++j) {
        const double for_change = std::sqrt(settings.tolerance) * changes[j];
        const double own = errors.empty()
                               ? std::min(result[j], for_change)
                               : std::clamp(share_of_step_error * errors[j],
                                            std::min(tightest_tolerance, for_change), loosest_tolerance);
        result[j] = std::max(std::min(own, for_extent), rounding_tolerance);
    }
    return result;
}

void solve_implicit(Ensemble& ensemble, double t, const CellResidual& cells, const Linearise& linearise) {
    ensemble.calls.right.use();
    const StepTimes times = ensemble.times_of_step(t);
    ensemble.advance_with(t, [&](Block& x, Forces& forces) {
        const int iterations = solve_members(ensemble, times, cells, linearise, x, forces);
        move_pressure_to_end(ensemble, times, x, forces);
        return iterations;
    });
}

Block trial_solve_implicit(Ensemble& ensemble, double t, const CellResidual& cells,
                           const Linearise& linearise) {
    return ensemble.trial_solve_with(t, [&](Block& x, Forces& forces) {
        return solve_members(ensemble, ensemble.times_of_step(t), cells, linearise, x, forces);
    });
}

}  // namespace ensflow::detail
