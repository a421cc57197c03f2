#include "ensemble/implicit_solve.hpp"

#include <numeric>

#include "ensemble/optional_terms.hpp"
#include "ensemble/own_state.hpp"
#include "ensemble/periodic_flux.hpp"
#include "ensemble/small_changes.hpp"
#include "ensemble/time_error.hpp"
#include "solver/steady_branch.hpp"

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

void require_convergence(const Ensemble& ensemble, double t, const std::vector<Progress>& progress) {
    std::vector<int> failed;
    int first = 0;
    for (int j = ensemble.size() - 1; j >= 0; --j)
        if (!progress[j].converged) failed.insert(failed.begin(), ensemble.members()[first = j]);
    if (failed.empty()) return;
    throw NotConverged(
        text(ensemble.method.steady ? "no steady flow was found" : text("no convergence at t = ", t),
             " for member ", failed[0] + 1,
             failed.size() > 1 ? text(" and ", counted(count(failed) - 1, "other")) : "", ": after ",
             counted(progress[first].iterations, "iteration"), " its velocity still changes by ",
             significant(progress[first].last, 2)),
        failed);
}

// Of a steady run's groups, the one with the least viscous member is always checked for other solutions.
std::vector<Progress> solve_equations(Ensemble& ensemble, const Equations& equations, Block& x) {
    Discretization& d = ensemble.discretization();
    if (!ensemble.method.steady) {
        if (!d.nonlinear) d.nonlinear = std::make_shared<NonlinearSolver>(d.shared, d.solver);
        return d.nonlinear->solve(equations, d.rhs, x, ensemble.profile);
    }
    const std::vector<double>& all = d.problem.viscosity;
    const int least_viscous = static_cast<int>(std::min_element(all.begin(), all.end()) - all.begin());
    const bool spot_check =
        std::count(ensemble.members().begin(), ensemble.members().end(), least_viscous) > 0;
    const SteadyResult result =
        solve_steady(d.shared, d.solver, equations, d.rhs, x, spot_check, ensemble.profile);
    for (const int j : result.found_only_in_company)
        ensemble.warnings.push_back(
            text("the steady flow of member ", ensemble.members()[j] + 1,
                 " was found with the help of the others, and not when it was run alone. It may "
                 "have several: march in time to see which is reached"));
    return result.progress;
}

// Takes the guess x to the solution, and the loads to the forces. Returns the iterations.
int solve_members(Ensemble& ensemble, double t, const CellResidual& cells, const Linearise& linearise,
                  Block& x, Forces& forces) {
    Discretization& d = ensemble.discretization();
    const std::vector<double>& viscosities = ensemble.viscosities();
    const double gamma = grad_div(ensemble.method);

    const Residual residual = [&](std::span<const int> columns, ConstPanel state, ConstPanel b, Panel r) {
        const LaneMembers own = lane_members(columns, viscosities, gamma);
        sweep_residual(d.space, cells, columns, own, state, b, r);
        subtract_boundary_terms(ensemble, own.nu, state.data(), r.data());
        d.shared.slip.project(r);
        for (const int row : d.shared.fixed_rows()) r[row] = Pack{};
        if (d.solver.lu() == nullptr) clear_spare_lanes(r, count(columns));  // block GMRES mixes the lanes
    };
    const Linearise whole_left_side = [&](const Linearisation& about) {
        ensemble.calls.left.forget();
        linearise(about);
        ensemble.calls.left.use();
        const Timed timed(ensemble.profile.seconds[Profile::left_side]);
        add_optional_left(ensemble, about.velocity);
    };
    const std::vector<double> tolerances = implicit_tolerances(
        ensemble, ensemble.levels(), d.space.velocity_rows(),
        [&](int rows) { return step_measures(d.shared, ensemble.levels(), ensemble.method.order, rows); });
    const Equations equations{residual, whole_left_side, viscosities, tolerances};
    const std::vector<Progress> progress =
        ensemble.extension && ensemble.extension->acts_on_flow()
            ? ensemble.extension->solve_implicit(ensemble, ensemble.times_of_step(t), equations, x, forces)
            : solve_equations(ensemble, equations, x);
    ensemble.calls.left.forget();
    require_convergence(ensemble, t, progress);

    const Timed timed(ensemble.profile.seconds[Profile::measure]);
    d.solver.remove_pressure_mean(x);
    const BoundaryForce::Subtract near_boundary = [&](int p, std::span<const int> list, ConstPanel state,
                                                      Panel r) {
        std::vector<int> columns(x.columns_in(p));
        std::iota(columns.begin(), columns.end(), p * lanes);
        const LaneMembers own = lane_members(columns, viscosities, gamma);
        for (const int c : list) cells.subtract(c, own, state.data(), r.data());
        subtract_boundary_terms(ensemble, own.nu, state.data(), r.data());
    };
    for (int k = 0; k < count(forces); ++k)
        forces[k] = d.forces[k].from_residual(d.shared, x, forces[k], viscosities, near_boundary);
    int most = 0;
    for (const Progress& own : progress) most = std::max(most, own.iterations);
    return most;
}

}  // namespace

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
    ensemble.solve_with(t, [&](Block& x, Forces& forces) {
        const int iterations = solve_at_flux(
            ensemble, t, x, forces, [&] { return solve_members(ensemble, t, cells, linearise, x, forces); });
        if (times.centre != times.end) move_pressure_to_end(ensemble, times, x, forces);
        return iterations;
    });
}

Block trial_solve_implicit(Ensemble& ensemble, double t, const CellResidual& cells,
                           const Linearise& linearise) {
    return ensemble.trial_solve_with(t, [&](Block& x, Forces& forces) {
        return solve_at_flux(ensemble, t, x, forces,
                             [&] { return solve_members(ensemble, t, cells, linearise, x, forces); });
    });
}

}  // namespace ensflow::detail
