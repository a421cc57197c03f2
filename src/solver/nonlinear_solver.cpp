#include "solver/nonlinear_solver.hpp"

#include <utility>

#include "base/limits.hpp"
#include "solver/lu_preconditioner.hpp"

namespace ensflow::detail {
namespace {

// How far a team is from its solutions is told by its largest correction, relative to the velocity.
constexpr double near_enough = 0.05;  // for Newton's operator; further off, Picard's is the safer
constexpr double far_off = 0.25;      // from here on, every correction gets a new operator

// Iterations. One costs a team of sixteen only about twice what it costs one member, so a team can afford
// more before it turns to new factors. It gives up sooner, since it can still be cut.
struct Effort {
    int with_one_operator, in_all;
};
constexpr Effort effort_alone = {8, 200}, effort_in_team = {32, 96};
constexpr int iterations_on_the_way = 4;  // with one operator, while neither near nor far off
constexpr int most_setbacks = 2;          // rounds that gain too little, after which a team gives up

constexpr double factor_bytes = 200e6;  // for all the teams' factors
constexpr int most_slots = 16;          // one for each member of a usual group

int slots_for_factors(const SparseLu* lu) {
    if (lu == nullptr) return 1;
    const double share_of_memory = available_memory() / (8.0 * max_threads());
    const double bytes_each = sizeof(float) * static_cast<double>(lu->analysis().factor_numbers);
    return static_cast<int>(
        std::clamp<double>(std::min(factor_bytes, share_of_memory) / bytes_each, 1, most_slots));
}

int iterations_at(double distance, Effort effort) {
    if (distance < near_enough) return effort.with_one_operator;
    return distance < far_off ? iterations_on_the_way : 1;
}

// A round must halve the correction. Far off it takes a single one, which need only be a tenth smaller than
// the one before. The first few from a poor guess may even grow, as the flow takes its shape.
bool has_gained(int round, double distance_before, const Progress& now) {
    constexpr int shaping_rounds = 3;
    constexpr double wild = 10;  // times the velocity
    if (distance_before < far_off) return now.last < 0.5 * std::min(distance_before, now.first);
    return now.last < (round < shaping_rounds ? wild : 0.9 * distance_before);
}

}  // namespace

// Returns whether the slot still holds what this team last factored.
bool NonlinearSolver::select_factors(const Task& task, int team) {
    SparseLu* lu = task.equations.factors();
    if (lu == nullptr) return false;
    lu->use_slot(std::min(team, slots_ - 1));
    return team < slots_ - 1 || std::exchange(team_in_last_slot_, team) == team;
}

void NonlinearSolver::linearise(const Task& task, Team& team, std::span<const int> about, double shift,
                                bool newton) {
    const SparseLu* lu = task.equations.factors();
    task.equations.linearise(task.x, about, shift, newton && lu != nullptr);
    // Assembling Newton's operator costs about as much again as factoring it.
    team.policy.factored(lu == nullptr ? 0 : 2 * cost_of_factoring(lu->analysis()));
}

// Returns the cost.
double NonlinearSolver::iterate(const Task& task, std::span<const int> columns, int patience) {
    double cost = 0;
    for (std::size_t first = 0; first < columns.size(); first += float_lanes) {
        const std::span<const int> some =
            columns.subspan(first, std::min<std::size_t>(float_lanes, columns.size() - first));
        const int iterations =
            iteration_.run(task.equations, some, task.b, task.x, patience, progress_, task.profile);
        if (const SparseLu* lu = task.equations.factors())
            cost += iterations * cost_of_iterating(lu->analysis(), task.x.rows(), count(some));
    }
    return cost;
}

std::vector<int> NonlinearSolver::unsolved(std::span<const int> columns) const {
    std::vector<int> open;
    std::copy_if(columns.begin(), columns.end(), std::back_inserter(open),
                 [&](int j) { return !progress_[j].converged; });
    return open;
}

// The largest corrections and the most iterations among these columns.
Progress NonlinearSolver::worst(std::span<const int> columns) const {
    Progress result;
    for (const int j : columns) {
        result.first = std::max(result.first, progress_[j].first);
        result.last = std::max(result.last, progress_[j].last);
        result.iterations = std::max(result.iterations, progress_[j].iterations);
    }
    return result;
}

// In rounds, each with one operator about the mean of the members that are still unsolved.
bool NonlinearSolver::solve_together(const Task& task, int t) {
    Team& team = teams_[t];
    std::vector<int> open = unsolved(team.columns);
    if (open.empty()) return true;
    if (is_too_viscous(team, task.equations.viscosities)) return false;
    const Effort effort = team.columns.size() == 1 ? effort_alone : effort_in_team;
    const int limit = worst(open).iterations + std::min(max_iterations_, effort.in_all);
    Equations& equations = task.equations;
    const auto own_stiffnesses = [&] { return stiffnesses(equations, open, task.b, task.x); };
    const bool has_factors = select_factors(task, t) && !team.policy.due() &&
                             (!equations.shifting || can_serve(team.made_for, own_stiffnesses()));

    for (int round = 0, setbacks = 0; setbacks < most_setbacks && worst(open).iterations < limit; ++round) {
        const Progress before = worst(open);
        const bool near = before.last < near_enough;
        if (round > 0 || !has_factors) {
            linearise(task, team, open, 0, near && setbacks == 0);
            if ((equations.unlike && open.size() > 1) || (equations.shifting && !equations.steady)) {
                const std::vector<Stiffness> own = own_stiffnesses();
                if (!can_serve(team.made_for = mean_stiffness(own), own)) break;
            }
        }
        if (round > 0 && near) ++task.profile.escalations[Profile::refactored];

        const double cost =
            iterate(task, open, std::min(limit - before.iterations, iterations_at(before.last, effort)));
        if (open.size() == team.columns.size())
            team.policy.solved(cost);
        else
            team.policy = {};  // factors made for a few stragglers do not suit the whole team
        open = unsolved(open);
        if (open.empty()) return true;

        if (!has_gained(round, before.last, worst(open))) ++setbacks;
        // A member that got worse has been left where it was, and so is as far off as it was.
        for (const int j : open) progress_[j].last = std::min(progress_[j].last, progress_[j].first);
    }
    team.policy = {};  // the next try, perhaps with a shorter step, starts with new factors
    return false;
}

// Near a yield surface the viscosity changes so fast that neither Newton's operator nor an old one is any
// guide. Picard's iteration, with a new operator every time, still converges, and Anderson's acceleration
// makes up for its slowness (Pollock, Rebholz and Vargun).
bool NonlinearSolver::solve_following_law(const Task& task, int t) {
    Team& team = teams_[t];
    const auto renew = [&] { linearise(task, team, team.columns, 0, false); };
    Progress& progress = progress_[team.columns[0]];
    const int limit = progress.iterations + max_iterations_;
    for (int stalls = 0; stalls < most_setbacks && progress.iterations < limit && !progress.converged;) {
        renew();
        iteration_.run(task.equations, team.columns, task.b, task.x, limit - progress.iterations, progress_,
                       task.profile, renew);
        if (!(progress.last < progress.first / 2)) ++stalls;
    }
    team.policy = {};
    return progress.converged;
}

// The guess gains what the member before has gained on its own guess.
bool NonlinearSolver::solve_from_neighbour(const Task& task, int t) {
    const int j = teams_[t].columns[0], before = teams_[t - 1].columns[0];
    if (!progress_[before].converged) return false;
    for (int i = 0; i < task.x.rows(); ++i) task.x(i, j) += task.x(i, before) - guess_(i, before);
    progress_[j].last = near_enough / 2;
    if (solve_together(task, t)) {
        last_follower_ = j;
        return true;
    }
    SavedColumn(guess_, j).restore(task.x);
    progress_[j].first = progress_[j].last = 1;
    return false;
}

// From afar, pseudo-time comes first if the solution is to be a stable one, and continuation if there is a
// law.
bool NonlinearSolver::solve_alone(const Task& task, int t) {
    const Equations& equations = task.equations;
    const int j = teams_[t].columns[0];
    const auto from_guess = [&](bool (NonlinearSolver::*remedy)(const Task&, int)) {
        SavedColumn(guess_, j).restore(task.x);
        return (this->*remedy)(task, t);
    };
    select_factors(task, t);
    if (in_file_ && t > 0 && solve_from_neighbour(task, t)) return true;
    if (equations.has_law) {
        if (!equations.steady && (solve_together(task, t) || solve_following_law(task, t))) return true;
        return from_guess(&NonlinearSolver::solve_by_continuation) ||
               from_guess(&NonlinearSolver::solve_in_pseudo_time);
    }
    if (equations.growth_rates[j] == 0 && solve_together(task, t)) return true;
    return solve_in_pseudo_time(task, t) ||
           (equations.steady && from_guess(&NonlinearSolver::solve_by_continuation));
}

void NonlinearSolver::split(const Task& task, int team) {
    ++task.profile.escalations[Profile::split];
    auto [kept, parted] =
        halves(teams_[team], task.x, task.equations.ends.back(), task.equations.viscosities);
    teams_[team] = std::move(kept);
    teams_.push_back(std::move(parted));
}

// From afar, the steady equations of a formula or of coupled fields differ too much for one operator to serve
// a team. So there the members go in single file, from the least buoyant on.
void NonlinearSolver::form_teams(const Task& task) {
    const Equations& equations = task.equations;
    std::vector<int> columns = columns_;
    for (int j = 0; j < task.x.columns() && columns_.empty(); ++j) columns.push_back(j);
    std::stable_sort(columns.begin(), columns.end(),
                     [&](int a, int b) { return equations.growth_rates[a] < equations.growth_rates[b]; });
    in_file_ = equations.steady && (equations.shifting || equations.ends.size() > 1);
    teams_.clear();
    for (const int j : columns) {
        if (in_file_ || teams_.empty()) teams_.emplace_back();
        teams_.back().columns.push_back(j);
    }
    progress_.assign(task.x.columns(), {.first = 1});
    slots_ = equations.steady ? 1 : slots_for_factors(task.equations.factors());
}

const std::vector<Progress>& NonlinearSolver::solve(Equations& equations, const Block& b, Block& x,
                                                    Profile& profile) {
    const Task task{equations, b, x, profile};
    equations.growth_rates.resize(x.columns());
    if (count(progress_) != x.columns()) form_teams(task);
    if (equations.steady || equations.has_law) guess_ = x;
    for (int j = 0; j < x.columns(); ++j)  // the guess is taken to be as good as the last one was
        progress_[j] = {
            .tolerance = equations.tolerances[j], .first = progress_[j].first, .last = progress_[j].first};

    for (int t = 0; t < count(teams_); ++t) {
        while (teams_[t].columns.size() > 1 && !solve_together(task, t)) {
            const std::vector<int> open = unsolved(teams_[t].columns);
            split(task, t);
            // An operator that did not suit a member may have thrown it further off than it began.
            for (const int j : open) {
                if (!equations.steady || progress_[j].last < far_off) continue;
                SavedColumn(guess_, j).restore(x);
                progress_[j].first = progress_[j].last = 1;
            }
        }
        if (teams_[t].columns.size() == 1 && !progress_[teams_[t].columns[0]].converged) solve_alone(task, t);
    }
    // A cut for the sake of speed pays only while each team can keep its own factors.
    for (int t = count(teams_) - 1; t >= 0; --t)
        if (is_worth_cutting(teams_[t], progress_) && count(teams_) < slots_) split(task, t);
    return progress_;
}

}  // namespace ensflow::detail
