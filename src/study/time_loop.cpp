#include "study/time_loop.hpp"

#include <utility>

#include "schemes/step.hpp"

namespace ensflow {

TimeLoop::TimeLoop(Discretization& discretization, Monitor& monitor, const TimeSettings& time,
                   const Group& members)
    : monitor_(monitor), time_(time), grid_(time), ensemble_(discretization, members) {
    History& history = record_.history;
    history = {ensemble_.members(), count(history_columns(discretization.problem)), {}, {}};
    monitor_.record(ensemble_, 0, history);
    for (int j = 0; j < ensemble_.size(); ++j)
        record_.bounds.push_back({.interior = std::sqrt(2 * history.row(0, j)[History::energy])});
}

TimeLoop::TimeLoop(Discretization& discretization, Monitor& monitor, const TimeSettings& time,
                   GroupRecord record, const std::vector<Snapshot>& past)
    : monitor_(monitor),
      time_(time),
      grid_(time),
      ensemble_(discretization, record.history.members, past),
      record_(std::move(record)) {}

// An adaptive run covers what remains of the grid interval in equal steps, each as long as the stability
// condition allows and at most twice the one before, which keeps the second-order difference stable.
double TimeLoop::next_step(double remaining) const {
    const double whole = std::abs(remaining - time_.dt) < 1e-7 * time_.dt ? time_.dt : remaining;
    if (!time_.adaptive) return whole;

    double fluctuation = 0;
    for (const SquaredNorms& norms :
         squared_norms(ensemble_.space(), ensemble_.state(), ensemble_.mean_velocity()))
        fluctuation = std::max(fluctuation, norms.fluctuation);
    double allowed = stable_step(ensemble_.space(), time_, ensemble_.viscosities(), fluctuation);
    if (const double floor = time_.min_dt > 0 ? time_.min_dt : 1e-4 * time_.dt; allowed < floor)
        throw RunError("at t = ", ensemble_.time(), " stability needs a step of ", significant(allowed, 3),
                       ", below the floor time.min_dt = ", floor,
                       ". Use more groups (solver.groups = auto, or a larger solver.margin), so that members "
                       "stay nearer to their mean, or lower the floor.");
    if (const TimeLevels& levels = ensemble_.levels(); levels.size() > 1)
        allowed = std::min(allowed, 2 * (levels.time(0) - levels.time(1)));
    return whole / std::max(1.0, std::ceil(whole / allowed - 1e-6));
}

std::string TimeLoop::likely_cause() const {
    const std::string warning = deviation_warning(ensemble_.members(), ensemble_.viscosities(), time_.order);
    if (!warning.empty()) return "Likely cause: " + warning + ". Set solver.groups = auto.";
    if (ensemble_.size() == 1)
        return "Likely cause: a mesh or step too coarse for this viscosity, or backflow through an outflow.";
    return text(
        "Likely cause: the time-step condition, which limits dt when members differ much from their mean. ",
        time_.adaptive ? "Raise time.stability_constant" : "Set time.adaptive = true, or a smaller time.dt",
        ", or use more groups.");
}

void TimeLoop::check_sizes(double dt) {
    const History& history = record_.history;
    const auto energy = [&](int j) { return history.row(history.steps(), j)[History::energy]; };
    int worst = -1;
    for (int j = 0; j < ensemble_.size(); ++j) {
        record_.bounds[j].add_step(ensemble_.space(), dt, ensemble_.last_step().force_sizes[j],
                                   ensemble_.last_step().boundary_sizes[j]);
        if (record_.bounds[j].blown_up(std::sqrt(2 * energy(j))) && (worst < 0 || energy(j) > energy(worst)))
            worst = j;
    }
    if (worst >= 0)
        throw RunError("member ", ensemble_.members()[worst] + 1, " blew up at t = ", ensemble_.time(),
                       ": its energy of ", significant(energy(worst), 3),
                       " is over 100 times what its data can supply. ", likely_cause());
}

void TimeLoop::advance() {
    const double stop = grid_.time(grid_.index_after(ensemble_.time()));
    const double dt = next_step(stop - ensemble_.time());
    try {
        (time_.order == 1 ? step : step_second_order)(ensemble_, dt);
    } catch (const RunError& error) {
        throw RunError(error.what(),
                       ". Unless solver.tolerance is too tight or solver.max_iterations too low, the flow is "
                       "blowing up. ",
                       likely_cause());
    }
    if (stop - ensemble_.time() < 1e-3 * dt) ensemble_.round_time_to(stop);
    record_.profile += std::exchange(ensemble_.profile, {});

    const Timed timed(record_.profile.seconds[Profile::measure]);
    monitor_.record(ensemble_, dt, record_.history);
    monitor_.add_errors(ensemble_, dt, record_.errors);
    check_sizes(dt);
}

GroupRecord run_group(Discretization& discretization, const TimeSettings& time, const Group& members,
                      const std::function<void(const Ensemble&)>& at_end) {
    Monitor monitor(discretization);
    TimeLoop loop(discretization, monitor, time, members);
    while (!loop.done()) {
        const Timed timed(loop.profile().loop_seconds);
        loop.advance();
    }
    if (at_end) at_end(loop.ensemble());
    return loop.record();
}

}  // namespace ensflow
