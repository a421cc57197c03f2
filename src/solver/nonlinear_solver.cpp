#include "solver/nonlinear_solver.hpp"

#include <numeric>
#include <utility>

#include "base/stopwatch.hpp"

#include "base/limits.hpp"

namespace ensflow::detail {
namespace {

constexpr double factor_bytes = 200e6;  // for the teams' factors; further teams take turns in the last slot
constexpr double far_off = 0.25;        // from here on, every correction gets a new operator
constexpr double near_enough = 0.05;    // for Newton's operator: the relative size of a correction

// Beyond twice the operator's viscosity, a correction overshoots by more than it mends.
bool too_viscous(const std::vector<int>& columns, std::span<const double> nu) {
    double sum = 0, most = 0;
    for (const int j : columns) {
        sum += nu[j];
        most = std::max(most, nu[j]);
    }
    return most > 2.5 * sum / count(columns);
}

// Two members far apart, in flow and in viscosity, and each of the others with the nearer of them.
std::array<std::vector<int>, 2> halves(const std::vector<int>& columns, const Block& x, int velocity_rows,
                                       std::span<const double> nu) {
    const auto distances = [&](int from) {
        std::vector<double> result;
        for (const int j : columns) {
            double gap = 0, size = 1e-300;
            for (int i = 0; i < velocity_rows; i += 1 + 2 * (velocity_rows / 2000)) {
                gap += (x(i, j) - x(i, from)) * (x(i, j) - x(i, from));
                size += x(i, j) * x(i, j) + x(i, from) * x(i, from);
            }
            result.push_back(std::sqrt(gap / size) + std::abs(std::log(nu[j] / nu[from])) / 2);
        }
        return result;
    };
    const auto farthest = [&](const std::vector<double>& d) {
        return columns[std::max_element(d.begin(), d.end()) - d.begin()];
    };
    const std::vector<double> to_first = distances(farthest(distances(columns[0]))),
                              to_second = distances(farthest(to_first));
    std::array<std::vector<int>, 2> parts;
    for (int k = 0; k < count(columns); ++k) parts[to_first[k] <= to_second[k] ? 0 : 1].push_back(columns[k]);
    if (parts[0].empty() || parts[1].empty()) {
        const auto middle = columns.begin() + count(columns) / 2;
        return {{{columns.begin(), middle}, {middle, columns.end()}}};
    }
    return parts;
}

}  // namespace

NonlinearSolver::NonlinearSolver(const SharedOperator& a, Solver& solver)
    : a_(a), solver_(solver), iteration_(a, solver) {
    const LuPreconditioner* lu = solver.lu();
    const double slots = lu == nullptr ? 1
                                       : std::min(factor_bytes, available_memory() / (8.0 * max_threads())) /
                                             (4.0 * static_cast<double>(lu->analysis().factor_numbers));
    slot_owners_.assign(static_cast<int>(std::clamp(slots, 1.0, 16.0)), -1);
}

// Returns whether the team's factors are there. If not, the slot is now the team's.
bool NonlinearSolver::select_factors(const Team& team) {
    auto slot = std::find(slot_owners_.begin(), slot_owners_.end(), team.id);
    const bool found = slot != slot_owners_.end();
    if (!found) slot = std::find(slot_owners_.begin(), slot_owners_.end() - 1, -1);
    *slot = team.id;
    if (LuPreconditioner* lu = solver_.lu()) lu->use_slot(static_cast<int>(slot - slot_owners_.begin()));
    return found && solver_.lu() != nullptr;
}

void NonlinearSolver::linearise(const Task& task, Team& team, std::span<const int> about, double shift,
                                bool newton) {
    mean_.resize(a_.space().velocity_rows());
    for_each_row(count(mean_), [&](int i) {
        double sum = 0;
        for (const int j : about) sum += task.x(i, j);
        mean_[i] = sum / count(about);
    });
    double nu = 0;
    for (const int j : about) nu += task.equations.viscosities[j] / count(about);
    const LuPreconditioner* lu = solver_.lu();
    task.equations.linearise({mean_, nu, shift, newton && lu != nullptr});
    solver_.update(task.profile);
    team.policy.factored(lu == nullptr ? 0 : 2 * lu->update_cost());
    cost_ += lu == nullptr ? 0 : 2 * lu->update_cost();
}

// Returns the cost.
double NonlinearSolver::iterate(const Task& task, std::span<const int> columns, int patience) {
    double cost = 0;
    for (std::size_t first = 0; first < columns.size(); first += float_lanes) {
        const std::span<const int> some =
            columns.subspan(first, std::min<std::size_t>(float_lanes, columns.size() - first));
        const int iterations =
            iteration_.run(task.equations.residual, some, task.b, task.x, patience, progress_, task.profile);
        if (const LuPreconditioner* lu = solver_.lu()) cost += iterations * lu->iteration_cost(count(some));
    }
    cost_ += cost;
    return cost;
}

std::vector<int> NonlinearSolver::unsolved(std::span<const int> columns) const {
    std::vector<int> open;
    std::copy_if(columns.begin(), columns.end(), std::back_inserter(open),
                 [&](int j) { return !progress_[j].converged; });
    return open;
}

// An iteration costs a team of sixteen about twice what it costs one member, so a large team can afford many.
bool NonlinearSolver::solve_together(const Task& task, Team& team) {
    const int size = count(team.columns), patience = size == 1 ? 8 : std::min(32, 8 + 2 * size);
    const int budget = std::min(solver_.settings().max_iterations, size == 1 ? 200 : 3 * patience);
    std::vector<int> open = unsolved(team.columns);
    const auto worst = [&](auto Progress::*part) {
        auto value = progress_[open[0]].*part;
        for (const int j : open) value = std::max(value, progress_[j].*part);
        return value;
    };
    if (open.empty()) return true;
    if (too_viscous(team.columns, task.equations.viscosities)) return false;
    const bool kept = select_factors(team);
    const int start = worst(&Progress::iterations);
    for (int round = 0, setbacks = 0; setbacks < 2; ++round) {
        const double distance = worst(&Progress::last);
        const bool near = distance < near_enough;
        if (round > 0 || !kept || team.policy.due()) linearise(task, team, open, 0, near && setbacks == 0);
        if (round > 0 && near) ++task.profile.escalations[Profile::refactored];
        if (distance >= far_off && !guess_saved_) guess_ = task.x;  // such steps are taken blindly
        guess_saved_ = guess_saved_ || distance >= far_off;
        const int left = budget - (worst(&Progress::iterations) - start);
        const double cost = iterate(task, open, std::min(left, near ? patience : distance < far_off ? 4 : 1));
        if (open.size() == team.columns.size())
            team.policy.solved(cost);
        else
            team.policy = {};
        open = unsolved(open);
        if (open.empty()) return true;
        if (worst(&Progress::iterations) - start >= budget) break;
        const double hoped = distance < far_off ? 0.5 * std::min(distance, worst(&Progress::first))
                             : round < 3        ? 10
                                                : 0.9 * distance;
        if (!(worst(&Progress::last) < hoped)) ++setbacks;
        for (const int j : open) progress_[j].last = std::min(progress_[j].last, progress_[j].first);
    }
    for (const int j : open) {
        if (!guess_saved_ || progress_[j].last < far_off) continue;
        for (int i = 0; i < task.x.rows(); ++i) task.x(i, j) = guess_(i, j);
        progress_[j].last = 1;
    }
    team.policy = {};  // the next try, perhaps with a shorter step, starts with new factors
    return false;
}

// Alone, a member gains over a digit in an iteration. A team that has long cost more than that is cut.
bool NonlinearSolver::too_costly(Team& team) const {
    double alone = 0, together = 0;
    for (int k = 0, most = 0; k < count(team.columns); ++k) {
        const Progress& own = progress_[team.columns[k]];
        alone += doubt_ * std::max(1.3, 0.8 * std::log10(own.first / own.tolerance));
        most = std::max(k % lanes == 0 ? 0 : most, own.iterations);
        if (k % lanes == lanes - 1 || k + 1 == count(team.columns)) together += (k < lanes ? 1 : 0.6) * most;
    }
    team.excess = std::max(0.0, team.excess + together - alone);
    return team.columns.size() > 1 && team.excess > 40 && teams_.size() < slot_owners_.size();
}

void NonlinearSolver::split(const Task& task, int team) {
    ++task.profile.escalations[Profile::split];
    auto [kept, parted] =
        halves(teams_[team].columns, task.x, a_.space().velocity_rows(), task.equations.viscosities);
    teams_[team] = {std::move(kept), teams_[team].id};
    teams_.push_back({std::move(parted), next_id_++});
}

// A cut for the sake of cost is a trial. If the teams then cost twice what they did before it, they are
// joined, and the next trial comes later.
void NonlinearSolver::review_teams(const Task& task) {
    const double cost = std::exchange(cost_, 0);
    if (cost_before_cut_ == 0) usual_cost_ = usual_cost_ == 0 ? cost : 0.8 * usual_cost_ + 0.2 * cost;
    loss_ = cost_before_cut_ == 0 ? 0 : std::max(0.0, loss_ + cost - 2 * cost_before_cut_);
    if (loss_ > 4 * cost_before_cut_) {
        doubt_ *= 1.5;
        solves_apart_ = rejoin_after_;
        return;
    }
    for (int t = count(teams_) - 1; t >= 0; --t) {
        if (!too_costly(teams_[t])) continue;
        cost_before_cut_ = usual_cost_;
        split(task, t);
    }
}

// A correction with the shifted operator is a linearly implicit step in pseudo-time. The step is kept so
// that the flow changes by about a tenth, and grows without bound as the flow settles.
void NonlinearSolver::solve_in_pseudo_time(const Task& task, Team& team) {
    const int j = team.columns[0];
    Progress& own = progress_[j];
    const Space& space = a_.space();
    const double width = std::sqrt(space.measures.area);
    double speed = task.equations.viscosities[j] / width;
    for (int i = 0; i < space.velocity_rows(); ++i) speed = std::max(speed, std::abs(task.x(i, j)));
    const double first_shift = speed / width;
    double shift = first_shift;
    Block saved;
    bool begun = false;
    for (int steps = 0; own.iterations < solver_.settings().max_iterations && steps < 300; ++steps) {
        ++task.profile.escalations[Profile::pseudo_time];
        copy_columns(task.x, team.columns, saved);
        const bool last_try = shift < 1e-3 * first_shift;
        linearise(task, team, team.columns, last_try ? 0 : shift, true);
        iterate(task, team.columns, last_try ? 8 : 1);
        team.policy = {};
        if (last_try && own.converged) return;
        own.converged = false;  // a short step says nothing of the error
        // The first also makes the guess free of divergence, which no shorter step can make a small change.
        if (own.first < (begun ? 0.4 : steps < 2 ? 10 : HUGE_VAL)) {
            begun = true;
            shift *= std::clamp(own.first / 0.1, 0.2, 2.0);
            continue;
        }
        for (int i = 0; i < saved.rows(); ++i) task.x(i, j) = saved(i, 0);
        shift = 4 * std::max(shift, 1e-2 * first_shift);
        if (shift > 1e8 * first_shift) return;
    }
}

const std::vector<Progress>& NonlinearSolver::solve(const Equations& equations, const Block& b, Block& x,
                                                    Profile& profile) {
    const Task task{equations, b, x, profile};
    guess_saved_ = false;
    progress_.resize(x.columns(), {.first = 1});
    for (int j = 0; j < x.columns(); ++j)  // the guess is taken to be as good as the last one was
        progress_[j] = {
            .tolerance = equations.tolerances[j], .first = progress_[j].first, .last = progress_[j].first};
    if (teams_.empty() || (teams_.size() > 1 && ++solves_apart_ >= rejoin_after_)) {
        rejoin_after_ = std::min(4 * rejoin_after_, 1 << 20);
        cost_before_cut_ = 0;
        solves_apart_ = 0;
        teams_ = {{std::vector<int>(x.columns()), next_id_++}};
        std::iota(teams_[0].columns.begin(), teams_[0].columns.end(), 0);
        std::fill(slot_owners_.begin(), slot_owners_.end(), -1);
    }
    for (int t = 0; t < count(teams_); ++t) {
        while (!solve_together(task, teams_[t])) {
            if (teams_[t].columns.size() == 1) {
                solve_in_pseudo_time(task, teams_[t]);
                break;
            }
            split(task, t);
        }
    }
    review_teams(task);
    return progress_;
}

}  // namespace ensflow::detail
