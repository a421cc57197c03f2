#include "ensemble/implicit_solve.hpp"

#include <numeric>

#include "ensemble/optional_terms.hpp"
#include "ensemble/time_error.hpp"

namespace ensflow::detail {
namespace {

// The solve may leave this share of the error that the step before made by itself. Most members end far
// below it, since they iterate on until the slowest of their team is done.
constexpr double share_of_step_error = 0.25;

std::vector<double> tolerances(const Ensemble& ensemble) {
    const Discretization& d = ensemble.discretization();
    const SolverSettings& settings = d.solver.settings();
    std::vector<double> result;
    if (!settings.tolerance_given && settings.tolerance == SolverSettings{}.tolerance)
        result = local_errors(d.shared, ensemble.levels(), ensemble.method.order, 1000);
    for (double& error : result) error = std::clamp(share_of_step_error * error, 1e-9, 1e-4);
    result.resize(ensemble.size(), std::max(settings.tolerance, 1e-14));
    return result;
}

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

}  // namespace

void solve_implicit(Ensemble& ensemble, double t, const CellResidual& subtract, const Linearise& linearise) {
    Discretization& d = ensemble.discretization();
    if (!d.nonlinear) d.nonlinear = std::make_shared<NonlinearSolver>(d.shared, d.solver);
    const std::vector<double>& viscosities = ensemble.viscosities();
    const std::vector<double> allowed = tolerances(ensemble);
    const double gamma = grad_div(ensemble.method);

    const Residual residual = [&](std::span<const int> columns, ConstPanel x, ConstPanel b, Panel r) {
        Each nu{};
        for (int lane = 0; lane < count(columns); ++lane) nu[lane] = viscosities[columns[lane]];
        d.space.for_each_cell(
            std::array<const Pack*, 3>{b.data(), x.data(), r.data()},
            [b, r](int /*part*/, int first, int last) {
                for (int i = first; i < last; ++i) r[i] = b[i];
            },
            [&](int c) { subtract(c, nu, gamma, x.data(), r.data()); });
        subtract_boundary_terms(d, nu, x.data(), r.data());
        d.shared.slip.project(r);
        for (const int row : d.shared.fixed_rows()) r[row] = Pack{};
    };
    const PerMember nu(viscosities);
    const BoundaryForce::Subtract near_boundary = [&](int p, std::span<const int> cells, ConstPanel x,
                                                      Panel r) {
        for (const int c : cells) subtract(c, nu[{0, p}], gamma, x.data(), r.data());
        subtract_boundary_terms(d, nu[{0, p}], x.data(), r.data());
    };

    ensemble.solve_with(t, [&](Block& x, std::vector<std::vector<Vector>>& forces) {
        const std::vector<Progress>& progress =
            d.nonlinear->solve({residual, linearise, viscosities, allowed}, d.rhs, x, ensemble.profile);
        require_convergence(ensemble, t, progress);
        const Timed timed(ensemble.profile.seconds[Profile::measure]);
        d.solver.remove_pressure_mean(x);
        for (int k = 0; k < count(forces); ++k)
            forces[k] = d.forces[k].from_residual(d.shared, x, forces[k], viscosities, near_boundary);
        int most = 0;
        for (const Progress& own : progress) most = std::max(most, own.iterations);
        return most;
    });
}

}  // namespace ensflow::detail
