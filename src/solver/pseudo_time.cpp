// A remedy for a member whose iteration does not converge: follow a flow in time towards the solution.
//
// A correction with Newton's operator, shifted by mass / Δτ, is a linearly implicit step of Δτ in
// pseudo-time. The step is kept so that the state changes by a fixed share, and so it grows without bound as
// the flow settles. A step also follows a disturbance that grows, if the shift is above its rate. So it
// leaves a fluid at rest that is unstable, to which Newton's method alone would be drawn.
#include "solver/nonlinear_solver.hpp"

namespace ensflow::detail {
namespace {

// The change that a step aims at, relative to the state. Where pseudo-time is the first thing tried it begins
// boldly, and grows more careful with every step, and with every failure.
constexpr double bold_change = 0.5, careful_change = 0.1, waning = 0.95;
constexpr double most_overshoot =
    0.3;  // beyond it the linearisation does not hold, and the step is taken back
constexpr double least_change = 0.02;    // a smaller one lengthens the step no more than this does
constexpr double fastest_shrinking = 2;  // of the step, from one to the next
constexpr double shrinking_after_failure = 4;

// Shifts, as multiples of the first.
constexpr double settled_shift = 1e-3;   // the step is so long that Newton's method can take over
constexpr double shift_to_retry = 1e-2;  // where it goes back to, if Newton's method then fails
constexpr double hopeless_shift = 1e8;
constexpr int most_steps = 300;  // a flow that has not settled by then is not steady
constexpr int newton_iterations = 16;

}  // namespace

bool NonlinearSolver::solve_in_pseudo_time(const Task& task, int t) {
    Team& team = teams_[t];
    const int j = team.columns[0];
    Progress& progress = progress_[j];
    const double growth = task.equations.growth_rates[j];
    const double first_shift = growth > 0 ? 2 * growth : task.equations.transit_rate(task.x, j);
    double shift = first_shift;
    double wanted = growth > 0 ? bold_change : careful_change;
    bool begun =
        false;  // the first step also makes the guess free of divergence, which is always a large change
    SavedColumn sound(task.x, j);  // the last state at which the equations could be evaluated
    const int limit = progress.iterations + max_iterations_;
    for (int step = 0; step < most_steps && progress.iterations < limit; ++step) {
        const SavedColumn before(task.x, j);
        const bool settled = shift < settled_shift * first_shift;
        ++task.profile.escalations[Profile::pseudo_time];
        linearise(task, team, team.columns, settled ? 0 : shift, true);
        iterate(task, team.columns, settled ? newton_iterations : 1);
        team.policy = {};
        if (settled && progress.converged) return true;
        progress.converged = false;  // a short step changes little, however far off the solution is

        if (std::isfinite(progress.first)) sound = before;
        if (progress.first < (begun ? wanted + most_overshoot : HUGE_VAL)) {
            if (begun) shift *= std::min(std::max(progress.first, least_change) / wanted, fastest_shrinking);
            begun = true;
            wanted = std::max(careful_change, waning * wanted);
        } else {
            wanted = std::max(careful_change, wanted / 2);
            sound.restore(task.x);
            shift = shrinking_after_failure * std::max(shift, shift_to_retry * first_shift);
            if (shift > hopeless_shift * first_shift) break;
        }
    }
    return false;
}

}  // namespace ensflow::detail
