// A remedy for a guess that is far from the solution: solve an easier problem, and go from there in stages.
//
// The easier fluid has no viscosity law, and is as many times thicker as it takes. At a place s between 0 and
// 1 on the way back, it is thickest^(1 - s) times thicker, and has the share s of its law.
#include "solver/nonlinear_solver.hpp"

namespace ensflow::detail {
namespace {

constexpr double thickening_step = 4;      // Newton's method bridges about this factor in the Reynolds number
constexpr int most_thickenings = 12;       // by then every flow creeps
constexpr double stride_in_law = 0.5;      // the first; a law may span many decades
constexpr double least_stride = 1.0 / 64;  // of the first: the solution turns back or ends here
constexpr double lengthening = 1.5;        // of the stride, after a stage that was found
constexpr double stage_tolerance = 1e-3;   // a stage is only a guess for the next
// But the first is solved in full: a fluid at rest has its answer there, where its equations are best
// conditioned.
constexpr int most_stages = 100;

}  // namespace

bool NonlinearSolver::solve_by_continuation(const Task& task, int t) {
    Equations& equations = task.equations;
    const int j = teams_[t].columns[0];
    Progress& progress = progress_[j];
    double thickest = 1;
    const auto solve_at = [&](double s) {
        const SavedColumn before(task.x, j);
        equations.easing = {std::pow(thickest, 1 - s), s};
        teams_[t].policy = {};
        const double tolerance =
            s > 0 && s < 1 ? std::max(stage_tolerance, equations.tolerances[j]) : equations.tolerances[j];
        progress = {tolerance, 1, 1, progress.iterations, false, progress.reached};
        const bool stable = s == 0 && equations.growth_rates[j] > 0;
        const bool found =
            stable ? solve_in_pseudo_time(task, t)
                   : solve_together(task, t) || (equations.has_law && s > 0 && solve_following_law(task, t));
        if (found) progress.reached = equations.easing;
        if (!found) before.restore(task.x);
        equations.easing = {};
        return found;
    };

    int thickenings = 0;
    for (bool found = equations.has_law && solve_at(0); !found; found = solve_at(0)) {
        if (!equations.steady || ++thickenings > most_thickenings) return false;
        thickest *= thickening_step;
    }
    const double first_stride =
        std::min(equations.has_law ? stride_in_law : 1, 1.0 / std::max(1, thickenings));
    double reached = 0, stride = first_stride;
    for (int stage = 0; stage < most_stages && reached < 1 && stride >= least_stride * first_stride;
         ++stage) {
        const double next = std::min(1.0, reached + stride);
        if (solve_at(next)) {
            reached = next;
            stride *= lengthening;
        } else {
            stride = (next - reached) / 2;
        }
    }
    progress.tolerance = equations.tolerances[j];
    return progress.converged = reached == 1;
}

}  // namespace ensflow::detail
