#include "physics/newton.hpp"

#include "ensemble/implicit_solve.hpp"

namespace ensflow::detail {
namespace {

constexpr double linear_gain = 1e-3;  // by which GMRES is to reduce the residual of a step
constexpr double usable_miss = 300;   // a step that misses that by less than this factor is still taken
constexpr int patience_with_old = 20, patience_with_new = 50;  // iterations, with such a preconditioner
constexpr double most_stiffness = 30;      // a preconditioner with a greater excess is not even tried
constexpr double linearisation_cost = 10;  // in iterations; it decides when a new one pays
constexpr double far_change = 0.05;        // after a step this large, the preconditioner is out of date
constexpr double near_rate = 0.1;        // and so it is if the time step has changed by more than this share
constexpr double rounding_level = 1e-8;  // a change this small that has stopped shrinking is noise
constexpr double tightest_tolerance = 1e-13;  // a tighter one would only spend steps on that noise

// In a time step the guess is near, and what a change leaves is what GMRES has left. So GMRES need only go to
// a tenth of the tolerance, and a change of up to a hundred tolerances is the last.
constexpr double share_of_tolerance = 0.1;
constexpr int most_in_a_time_step = 30;   // Newton's steps; then a shorter time step is the better remedy
constexpr int iterations_for_a_step = 5;  // in counting steps against SolverSettings::max_iterations

// A start whose layers are this near to level is meant to be kept, stable or not. So it gets no pseudo-time,
// which would follow a growing disturbance away from it.
constexpr double level_slant = 0.1;

}  // namespace

// A member whose last step has led to a viscosity that cannot be goes back, and tries a shorter one.
bool Newton::retreat_from_faults(CoupledEquations& equations, std::vector<int>& team) {
    bool found = false;
    for (const int lane : std::vector(team)) {
        Member& member = members_[lane];
        if (equations.fault(lane).empty()) continue;
        found = true;
        member.fault = equations.fault(lane);
        if (!member.pace.has_begun()) std::erase(team, lane);
        for (int i = 0; i < count(x_); ++i) x_[i][lane] = before_[i][lane];
        member.pace.raise_shift(equations.rate() + equations.flow_rate(x_)[lane]);
        stale_ = true;
    }
    return found;
}

void Newton::linearise(CoupledEquations& equations, std::span<const int> team) {
    double shift = 0;
    for (const int lane : team) shift += members_[lane].pace.shift() / count(team);
    equations.linearise(x_, team, shift);
    factored_rate_ = equations.rate() + shift;
    policy_.factored(linearisation_cost);
    cost_ = 0;
    stale_ = false;
}

// Fills in delta_. The preconditioner is `fresh` if it was made about this very state.
Newton::Step Newton::find_step(CoupledEquations& equations, std::span<const int> team, bool fresh) {
    const Each stiffness = equations.excess_stiffness();
    const bool can_be_bettered = !fresh || team.size() > 1;
    if (can_be_bettered &&
        std::any_of(team.begin(), team.end(), [&](int lane) { return stiffness[lane] > most_stiffness; }))
        return {.remaining = Each{} + HUGE_VAL};
    equations.correction(z_);
    std::vector<Stretch> parts = equations.parts();
    AlignedVector<Each> sizes;
    for (int k = 0; k < count(parts); ++k) {
        sizes.push_back(equations.size_of(k, x_));
        parts[k].weight = inverse_or_zero(max(sizes[k], norms(parts[k].of(ConstPanel(z_)), {})));
    }
    Each target = linear_gain * LaneGmres::norm(z_, parts), shift{}, cautious{};
    for (const int lane : team) {
        const Member& member = members_[lane];
        if (equations.rate() > 0)
            target[lane] = std::max(target[lane], share_of_tolerance * member.tolerance / stiffness[lane]);
        shift[lane] = member.pace.shift();
        cautious[lane] = member.pace.is_cautious() ? 1 : 0;
    }
    const Operator product = [&](ConstPanel v, Panel w) { equations.derivative(x_, v, shift, cautious, w); };
    const LaneGmres::Result result =
        gmres_.solve(product, z_, parts, target, fresh ? patience_with_new : patience_with_old, delta_);
    cost_ += 1 + result.iterations;
    for (const int lane : team) members_[lane].iterations += result.iterations;

    Step step{.remaining = result.residual * inverse_or_zero(target)};
    for (int i = 0; i < count(x_); ++i) z_[i] = x_[i] + delta_[i];
    for (int k = 0; k < count(parts); ++k) {
        const Each change = norms(parts[k].of(ConstPanel(delta_)), {}) *
                            inverse_or_zero(max(sizes[k], equations.size_of(k, z_)));
        step.change = change < HUGE_VAL ? max(step.change, change) : Each{} + HUGE_VAL;
    }
    return step;
}

// Members that are done leave the team.
void Newton::take_step(CoupledEquations& equations, const Step& step, std::vector<int>& team) {
    const bool from_near = equations.rate() > 0 && !equations.has_law();
    Each taken{};
    for (const int lane : team) {
        Member& member = members_[lane];
        const double change = step.change[lane];
        ++member.steps;
        if (member.pace.shift() > 0) ++equations.profile().escalations[Profile::pseudo_time];
        if (step.remaining[lane] < usable_miss && member.pace.allows(change)) {
            const bool small =
                change <= member.tolerance * (from_near ? share_of_tolerance / linear_gain : 1);
            const bool noise = change < rounding_level && change >= member.pace.last_change();
            member.converged =
                member.pace.has_true_equations() && step.remaining[lane] <= 1 && (small || noise);
            stale_ = stale_ || change > far_change || !member.pace.has_true_equations();
            member.pace.follow(change);
            taken[lane] = 1;
        } else {
            member.pace.shorten(equations.rate() + equations.flow_rate(x_)[lane]);
            stale_ = true;
        }
    }
    for_each_row(count(x_), [&](int i) {
        before_[i] = taken > 0 ? x_[i] : before_[i];
        x_[i] = taken > 0 ? x_[i] + delta_[i] : x_[i];
    });
    int most = equations.ensemble().discretization().solver.settings().max_iterations / iterations_for_a_step;
    if (from_near) most = std::min(most, most_in_a_time_step);
    std::erase_if(team, [&](int lane) { return members_[lane].converged || members_[lane].steps >= most; });
}

void Newton::solve_team(CoupledEquations& equations, std::vector<int> team) {
    while (!team.empty()) {
        Each share_of_law = Each{} + 1;
        for (const int lane : team) share_of_law[lane] = members_[lane].pace.share_of_law();
        equations.evaluate(x_, team, share_of_law);
        if (retreat_from_faults(equations, team)) continue;
        const bool fresh = stale_;
        if (fresh) linearise(equations, team);
        const Step step = find_step(equations, team, fresh);
        const bool missed =
            std::any_of(team.begin(), team.end(), [&](int lane) { return step.remaining[lane] > 1; });
        if (missed && !fresh) {
            ++equations.profile().escalations[Profile::refactored];
            stale_ = true;
        } else if (missed && team.size() > 1) {
            ++equations.profile().escalations[Profile::split];
            const auto middle = team.begin() + count(team) / 2;
            stale_ = true;
            solve_team(equations, {team.begin(), middle});
            team.erase(team.begin(), middle);
            stale_ = true;
        } else {
            take_step(equations, step, team);
        }
    }
}

std::vector<Progress> Newton::solve(CoupledEquations& equations, double t,
                                    std::span<const double> tolerances) {
    const Ensemble& ensemble = equations.ensemble();
    const bool steady = ensemble.method.steady;
    std::vector<int> failed;
    std::string cause;
    std::vector<Progress> progress;
    for (int p = 0; p < ensemble.state().panels(); ++p) {
        before_ = z_ = delta_ = x_ = equations.load(p);
        const std::vector<int> team = lanes_in(ensemble.state(), p);
        Each growth = equations.buoyant_rate();
        if (steady && ensemble.discretization().problem.start)
            growth = equations.slant(x_) < level_slant ? Each{} : growth;
        for (const int lane : team) {
            members_[lane] = {PseudoStep(equations.has_law()),
                              std::max(tolerances[p * lanes + lane], tightest_tolerance)};
            if (steady) members_[lane].pace.start_from_afar(growth[lane]);
        }
        stale_ = stale_ || steady || policy_.due() ||
                 std::abs(equations.rate() - factored_rate_) > near_rate * factored_rate_;
        cost_ = 0;
        solve_team(equations, team);
        policy_.solved(cost_);
        equations.store(x_);
        for (const int lane : team) {
            const Member& member = members_[lane];
            progress.push_back({.iterations = member.iterations, .converged = member.converged});
            if (member.converged) continue;
            failed.push_back(ensemble.members()[p * lanes + lane]);
            if (!cause.empty()) continue;
            cause = !member.fault.empty() ? member.fault
                                          : text("after ", counted(member.steps, "step"),
                                                 " of Newton's method it still changes by ",
                                                 significant(member.pace.last_change(), 2));
        }
    }
    if (failed.empty()) return progress;
    throw NotConverged(
        text(steady ? "no steady flow was found" : text("no convergence at t = ", t), " for member ",
             failed[0] + 1, failed.size() > 1 ? text(" and ", counted(count(failed) - 1, "other")) : "", ": ",
             cause),
        failed);
}

}  // namespace ensflow::detail
