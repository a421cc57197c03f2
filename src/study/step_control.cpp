#include "study/step_control.hpp"

#include "fem/norms.hpp"
#include "study/data_events.hpp"
#include "study/stability.hpp"

namespace ensflow::detail {
namespace {

constexpr int measured_rows = 100'000;
constexpr double safety = 0.85, fastest_fall = 0.3, fastest_rise = 2;  // from one step to the next
constexpr double first_step = 1e-3;    // of time.dt: the first steps have no estimate of their error
constexpr double at_rest = 1e-6;       // of its largest velocity: what a flow does below that is not followed
constexpr double least_error = 1e-30;  // nothing, in any units: the far tail of a pulse need not be followed
constexpr double solver_noise = 1e-12;  // of the velocity: no smaller error can be told from it
// An error that is no smaller than this share of the change is not that of a smooth disturbance. If it is
// also below the worst that a solve leaves, it is noise.
constexpr double smooth = 0.1, worst_noise = 1e-10;

// Above order 2, steps that keep doubling amplify errors, so they rise more slowly. The last few doublings
// are allowed, since a step must divide its interval.
double rise_after(double last, const TimeSettings& time) {
    return time.order > 2 && last < time.dt / 8 ? 1 + std::pow(0.4, time.order - 2) : fastest_rise;
}

}  // namespace

std::vector<StepMeasures> StepControl::measures(const Ensemble& ensemble) const {
    if (accuracy_ == 0) return {};
    std::vector<StepMeasures> all =
        step_measures(ensemble.discretization().shared, ensemble.levels(), time_.order, measured_rows);
    for (const Observer& observer : observers_)
        if (observer.add_measures && !all.empty())
            observer.add_measures(ensemble, time_.order, measured_rows, all);
    return all;
}

// A small disturbance on a large flow has a small error beside that flow at any step. So the error is also
// held to a share of the step's own change. In a flow that changes as a whole, that share is ten times what
// the accuracy leaves anyway, so it costs such a flow nothing.
double StepControl::share_of_change() const {
    return 10 * std::pow(accuracy_, time_.order / (time_.order + 1.0));
}

double StepControl::room_for(const std::vector<StepMeasures>& measures, const Watch& watch, double dt) const {
    double room = no_limit;
    for (int j = 0; j < count(measures); ++j) {
        const StepMeasures& m = measures[j];
        const Watch::Past past = j < count(watch.pasts) ? watch.pasts[j] : Watch::Past{};
        const double change = std::max(m.change, past.rate * dt);
        double allowed = accuracy_ * std::max(m.size, at_rest * past.size);
        if (m.error < smooth * change || m.error > worst_noise * m.size)
            allowed = std::min(allowed, std::max(share_of_change() * change, solver_noise * m.size));
        if (m.error > least_error)
            room = std::min(room, std::pow(allowed / m.error, 1.0 / (time_.order + 1)));
    }
    return room;
}

// The rate is remembered so that a flow which stands still for a moment, or is settling, needs no short
// steps. It fades half as fast as a decaying disturbance that is just being followed.
void StepControl::remember(const std::vector<StepMeasures>& measures, double dt, Watch& watch) const {
    const double fading = std::exp(-std::pow(share_of_change(), 1.0 / time_.order) / 2);
    if (!measures.empty()) watch.pasts.resize(measures.size());
    for (int j = 0; j < count(measures); ++j)
        watch.pasts[j] = {std::max(measures[j].change / dt, fading * watch.pasts[j].rate),
                          std::max(measures[j].size, watch.pasts[j].size)};
}

double StepControl::room(const Ensemble& ensemble, const Watch& watch) const {
    return room_for(measures(ensemble), watch, ensemble.time() - ensemble.levels().time(1));
}

double StepControl::stable(const Ensemble& ensemble) const {
    if (!time_.adaptive || !scheme_of(time_).step_condition) return no_limit;
    double fluctuation = 0;
    for (const SquaredNorms& norms :
         squared_norms(ensemble.space(), ensemble.state(), ensemble.mean_velocity()))
        fluctuation = std::max(fluctuation, norms.fluctuation);
    double allowed = stable_step(ensemble.space(), time_, ensemble.viscosities(), fluctuation);
    for (const Observer& observer : observers_)
        if (observer.share_of_stable_step) allowed *= observer.share_of_stable_step(ensemble);
    if (allowed < floor())
        throw RunError("at t = ", ensemble.time(), " stability needs a step of ", significant(allowed, 3),
                       ", below the floor time.min_dt = ", floor(),
                       ". Use more groups (solver.groups = auto, or a larger solver.margin), so that members "
                       "stay nearer to their mean, or lower the floor, or set time.scheme = implicit.");
    return allowed;
}

// A jump is crossed by the shortest step, and another follows. Being equal, the two give a time mean the
// whole of the pressure's impulse.
std::optional<StepControl::Step> StepControl::at_jump(const Ensemble& ensemble, double remaining) const {
    const double now = ensemble.time(), reach = std::min(remaining, 1.5 * floor());
    // The end of a step may be rounded to just past a jump, so the search goes a little further.
    const std::optional<double> ahead = first_event(ensemble, Event::jump, now, now + 1.001 * reach);
    // The clock may have been rounded across a jump that the step before had stopped just short of.
    const bool behind = ensemble.levels().size() > 1 &&
                        first_event(ensemble, Event::jump, ensemble.levels().time(1) - 1e-3 * floor(), now);
    if (!ahead && !behind) return std::nullopt;
    return Step{remaining == reach ? remaining : std::max(floor(), ahead.value_or(now) - now), true};
}

// Steps end on a kink of the data, and one shortest step before a jump.
double StepControl::until_event(const Ensemble& ensemble, double remaining) const {
    const double now = ensemble.time();
    if (const std::optional<double> kink =
            first_event(ensemble, Event::any, now + floor(), now + remaining - floor()))
        remaining = *kink - now;
    const std::optional<double> jump = first_event(ensemble, Event::jump, now, now + remaining * (1 + 1e-9));
    return jump ? std::max(floor(), *jump - floor() - now) : remaining;
}

StepControl::Step StepControl::next(const Ensemble& ensemble, Watch& watch, double remaining,
                                    double most) const {
    if (time_.steady) return {remaining};
    if (accuracy_ > 0) {
        if (const std::optional<Step> step = at_jump(ensemble, remaining)) return *step;
        remaining = until_event(ensemble, remaining);
    }
    const double whole = std::abs(remaining - time_.dt) < 1e-7 * time_.dt ? time_.dt : remaining;
    const TimeLevels& levels = ensemble.levels();
    double allowed = std::min(most, stable(ensemble));
    if (levels.size() > 1) {
        const double last = levels.time(0) - levels.time(1);
        const std::vector<StepMeasures> measured = measures(ensemble);
        if (time_.adaptive || scheme_of(time_).independent || time_.order > 2)
            allowed = std::min(allowed, rise_after(last, time_) * last);
        allowed = std::min(
            allowed,
            std::max(floor(), last * std::max(fastest_fall, safety * room_for(measured, watch, last))));
        remember(measured, last, watch);
    } else if (accuracy_ > 0 || time_.order > 2) {  // a high order needs more states than there are yet
        allowed = std::min(allowed, std::max(floor(), first_step * time_.dt));
    }
    return {whole / std::max(1.0, std::ceil(whole / allowed - 1e-6))};
}

}  // namespace ensflow::detail
