#include "study/data_events.hpp"

#include <numbers>

#include "ensemble/scheme.hpp"
#include "study/time_grid.hpp"

namespace ensflow::detail {
namespace {

using Reading = TimeSignals::Reading;

// Most switches go one way only, and show between the ends of any interval. The samples are for those like
// sin(t) > 0.99, which come back.
constexpr int samples_in_interval = 8;

std::span<const int> members_to_read(const Ensemble& ensemble) {
    const TimeSignals& signals = ensemble.discretization().problem.time_signals;
    return std::span(ensemble.members())
        .first(!signals.read              ? 0
               : signals.varies_by_member ? ensemble.size()
                                          : 1);
}

// By bisection, down to neighbouring numbers.
std::optional<double> event_of(const TimeSignals& signals, int member, Event kind, double from, double to) {
    const Reading start = signals.read(from, member);
    const auto has_changed = [&](double t) {
        const Reading now = signals.read(t, member);
        return now.jumps != start.jumps || (kind == Event::any && now.kinks != start.kinks);
    };
    constexpr int most_halvings = 64;
    for (int k = 1; k <= samples_in_interval; ++k) {
        double before = std::lerp(from, to, (k - 1.0) / samples_in_interval),
               after = std::lerp(from, to, 1.0 * k / samples_in_interval);
        if (!has_changed(after)) continue;
        for (int halving = 0; halving < most_halvings; ++halving) {
            const double middle = (before + after) / 2;
            if (middle <= before || middle >= after) break;
            (has_changed(middle) ? after : before) = middle;
        }
        return after;
    }
    return std::nullopt;
}

// A part of a formula has a pulse at an event if it is level a width before and after and not there, or if it
// is far larger there.
std::optional<double> pulse_of(const TimeSignals& signals, int member, double from, double to, double width) {
    constexpr int most_events = 16;  // of a densely sampled table, these are enough to look at
    constexpr double far_larger = 3, notable = 0.01, just_inside = 1 - 1e-6;
    std::optional<double> event = event_of(signals, member, Event::any, from, to);
    for (int k = 0; k < most_events && event; ++k) {
        const auto values = [&](double offset) { return signals.read(*event + offset, member).values; };
        const std::vector<double> before = values(-width), next = values(-just_inside * width),
                                  there = values(0), after = values(width);
        for (int part = 0; part < count(there); ++part) {
            const bool level = before[part] == after[part] && before[part] == next[part];
            const double around = std::max(std::abs(before[part]), std::abs(after[part]));
            if (std::isnan(before[part] + after[part])) continue;  // a table ends there
            if (level ? std::abs(there[part] - before[part]) > notable * around
                      : std::abs(there[part]) > far_larger * around)
                return event;
        }
        event = *event < to ? event_of(signals, member, Event::any, *event, to) : std::nullopt;
    }
    return std::nullopt;
}

// Steps that keep to an accuracy resolve any pulse but one of a few of their shortest, whose edges they
// misplace.
std::string doubt_about_pulse(const Ensemble& ensemble, const TimeSettings& time) {
    constexpr double shortest_steps = 20;
    const double from = ensemble.levels().time(1), to = ensemble.time(),
                 width = accuracy_of(time) > 0 ? std::min(time.dt, shortest_steps * shortest_step(time))
                                               : to - from;
    for (const int member : members_to_read(ensemble))
        if (const std::optional<double> pulse =
                pulse_of(ensemble.discretization().problem.time_signals, member, from, to, width))
            return text("the data of member ", member + 1, " have a pulse near t = ", significant(*pulse, 6),
                        " that is too short for the steps. Take a smaller time.dt, or set time.adaptive = "
                        "true with a time.accuracy "
                        "and a time.min_dt far below the pulse's length");
    return "";
}

// The steps would see a slower wave in its place, or none at all, and so may those of a finer run.
std::string doubt_about_wave(const Ensemble& ensemble) {
    constexpr double least_steps_in_period = 3;
    const TimeSignals& signals = ensemble.discretization().problem.time_signals;
    const double from = ensemble.levels().time(1), to = ensemble.time();
    for (int j = 0; signals.read && j < ensemble.size(); ++j) {
        const int member = ensemble.members()[j];
        const std::vector<double> before = signals.read(from, member).phases,
                                  after = signals.read(to, member).phases;
        for (int k = 0; k < count(after); ++k)
            if (const double steps = 2 * std::numbers::pi / std::abs(after[k] - before[k]);
                steps < least_steps_in_period)
                return text("the data of member ", member + 1, " swing with the period ",
                            significant(steps * (to - from), 3), ", which steps of ",
                            significant(to - from, 3), " cannot follow. Take a smaller time.dt");
    }
    return "";
}

}  // namespace

std::optional<double> first_event(const Ensemble& ensemble, Event kind, double from, double to) {
    std::optional<double> first;
    for (const int member : members_to_read(ensemble))
        if (const std::optional<double> own = from < first.value_or(to)
                                                  ? event_of(ensemble.discretization().problem.time_signals,
                                                             member, kind, from, first.value_or(to))
                                                  : std::nullopt)
            first = own;
    return first;
}

bool data_have_changed(const Ensemble& ensemble) {
    const auto& read = ensemble.discretization().problem.time_signals.read;
    const std::span<const int> members = members_to_read(ensemble);
    return std::any_of(members.begin(), members.end(), [&](int member) {
        return read(ensemble.levels().time(1), member).values != read(ensemble.time(), member).values;
    });
}

void check_quick_data(const Inspection& step) {
    if (step.time.steady) return;
    step.warn_once(quick_data_doubt, [&] { return doubt_about_pulse(step.ensemble, step.time); });
    if (step.is_due()) step.warn_once(quick_data_doubt, [&] { return doubt_about_wave(step.ensemble); });
}

}  // namespace ensflow::detail
