#include "study/time_loop.hpp"

#include <utility>

#include "ensemble/implicit_solve.hpp"
#include "study/blow_up.hpp"
#include "study/trust.hpp"

namespace ensflow {

TimeLoop::TimeLoop(Discretization& discretization, Monitor& monitor, const TimeSettings& time,
                   const Group& members)
    : monitor_(monitor),
      time_(time),
      grid_(time),
      control_(time, monitor.observers()),
      ensemble_(discretization, members, {}, method_of(time)) {
    History& history = record_.history;
    history = {
        ensemble_.members(), monitor.columns(), {}, {}, detail::start_extras(ensemble_, scheme_of(time))};
    measure(0);
    for (int j = 0; j < ensemble_.size(); ++j)
        record_.bounds.push_back({.interior = std::sqrt(2 * history.row(0, j)[History::energy])});
}

TimeLoop::TimeLoop(Discretization& discretization, Monitor& monitor, const TimeSettings& time,
                   GroupRecord record, const std::vector<Snapshot>& past)
    : monitor_(monitor),
      time_(time),
      grid_(time),
      control_(time, monitor.observers()),
      ensemble_(discretization, record.history.members, past, method_of(time)),
      record_(std::move(record)) {
    ensemble_.method.kept = std::exchange(record_.kept, {});
    History& history = record_.history;
    history.extra_names = detail::start_extras(ensemble_, scheme_of(time));
    history.extras.resize(history.times.size() * history.members.size() * history.extra_names.size(),
                          std::nan(""));
}

bool TimeLoop::sound() const { return detail::is_sound(ensemble_, record_); }

void TimeLoop::call_scheme(double dt) {
    const Scheme& scheme = scheme_of(time_);
    const double start = ensemble_.time();
    scheme.step(ensemble_, dt);
    if (ensemble_.time() == start)
        throw InputError("the scheme '", scheme.name,
                         "' has not advanced the ensemble: a step must end with ",
                         "solve(), solve_implicit() or accept_state()");
    if (std::abs(ensemble_.time() - (start + dt)) > 1e-6 * dt + 1e-14 * start)
        throw InputError("the scheme '", scheme.name, "' was to go from t = ", start, " to ", start + dt,
                         ", but went to ", ensemble_.time(), ": solve for ensemble.time() + dt");
}

// A step that finds no solution, or is not accurate enough, is tried again shorter.
TimeLoop::Taken TimeLoop::take_step(double remaining) {
    for (double most = no_limit;;) {
        const auto [dt, afresh] = control_.next(ensemble_, record_.watch, remaining, most);
        if (afresh) ensemble_.forget_past();
        const bool can_shorten = !time_.steady && dt > 2 * control_.floor();
        const auto kept = ensemble_.method.kept;
        try {
            call_scheme(dt);
            const double room = control_.room(ensemble_, record_.watch);
            if (room >= 1 || !can_shorten) return {dt, room < 1};
            ensemble_.take_back();
            most = std::max(control_.floor(), dt * std::max(0.2, 0.8 * room));
            ++record_.profile.escalations[Profile::rejected];
        } catch (const NotConverged& error) {
            if (!shorten_for_one && !time_.adaptive && ensemble_.size() > 1) throw;
            if (!can_shorten)
                throw NotConverged(
                    text(error.what(), time_.steady ? ". It may have none, or none that this mesh can hold: "
                                                      "march in time to see what it does, refine the mesh, "
                                                      "or for a layered fluid set scheme.grad_div"
                                                    : ", even at the floor time.min_dt. " +
                                                          detail::likely_cause(ensemble_, time_)),
                    error.members);
            most = dt / 2;
            ++record_.profile.escalations[Profile::shortened];
        } catch (const RunError& error) {
            ensemble_.method.kept = kept;
            const bool block = ensemble_.discretization().solver.lu() == nullptr;
            throw RunError(
                error.what(),
                block ? ". The block preconditioner may be too weak here: try solver.preconditioner = lu"
                      : "",
                ". Unless solver.tolerance is too tight or solver.max_iterations too low, the flow is "
                "blowing up. ",
                detail::likely_cause(ensemble_, time_));
        }
        ensemble_.method.kept = kept;
    }
}

void TimeLoop::measure(double dt) {
    monitor_.record(ensemble_, dt, record_.history);
    for (std::string& warning : std::exchange(ensemble_.warnings, {}))
        record_.warnings.push_back(std::move(warning));
    detail::record_extras(ensemble_, time_, record_);
}

void TimeLoop::advance() {
    const double stop = grid_.time(grid_.index_after(ensemble_.time()));
    const auto [dt, inaccurate] = take_step(stop - ensemble_.time());
    if (stop - ensemble_.time() < std::min(1e-3 * dt, control_.floor() / 2)) ensemble_.round_time_to(stop);
    record_.profile += std::exchange(ensemble_.profile, {});

    const Timed timed(record_.profile.seconds[Profile::measure]);
    measure(dt);
    monitor_.add_errors(ensemble_, dt, record_.errors);
    for (const detail::Observer& observer : monitor_.observers())
        if (observer.check) observer.check({ensemble_, time_, record_, dt, inaccurate});
}

GroupRecord run_group(Discretization& discretization, Monitor& monitor, const TimeSettings& time,
                      const Group& members, const std::function<void(const Ensemble&)>& at_end) {
    const double size = members.empty() ? count(discretization.problem.viscosity) : count(members);
    require_memory(24 * size * TimeGrid(time).intervals() * (2 + monitor.columns()),
                   "the history has too many rows");
    TimeLoop loop(discretization, monitor, time, members);
    while (!loop.done()) {
        const Timed timed(loop.profile().loop_seconds);
        loop.advance();
    }
    if (at_end) at_end(loop.ensemble());
    return loop.record();
}

}  // namespace ensflow
