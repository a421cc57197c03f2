#include "study/trust.hpp"

#include <bit>

#include "ensemble/problem_checks.hpp"
#include "ensemble/zigzag.hpp"
#include "study/time_grid.hpp"

namespace ensflow::detail {
namespace {

constexpr double zigzag_limit = 0.025;
constexpr int window = 20;  // steps

bool first_time(Ensemble& ensemble, const std::string& kind) {
    return ensemble.method.kept.emplace("warned of " + kind, std::vector<double>()).second;
}

// A start that does not fit the equations zigzags too, but that dies away. So a member is in doubt when its
// zigzag has stayed above the limit for a window of steps, and has not halved in it.
std::string watch_zigzag(Ensemble& ensemble, const TimeSettings& time, const std::vector<double>& sizes) {
    std::vector<double>&steps = ensemble.method.kept["zigzag steps"],
    &start = ensemble.method.kept["zigzag start"];
    steps.resize(sizes.size());
    start.resize(sizes.size());
    int worst = -1;
    for (int j = 0; j < count(sizes); ++j) {
        if (sizes[j] < zigzag_limit || sizes[j] < start[j] / 2) steps[j] = 0;
        if (steps[j]++ == 0) start[j] = sizes[j];
        if (steps[j] > window && (worst < 0 || sizes[j] > sizes[worst])) worst = j;
    }
    if (worst < 0 || !first_time(ensemble, "zigzag")) return "";
    const std::string opening = ensemble.discretization().boundary.open().unguarded_inflow(ensemble.state());
    return text(
        "member ", ensemble.members()[worst] + 1,
        " cannot be trusted from t = ", significant(ensemble.time(), 5),
        ": its velocity zigzags from step to step, by ", significant(100 * sizes[worst], 3),
        "% of its size. ",
        opening.empty() ? ""
                        : text("Fluid enters through the open boundary ", opening,
                               ": set backflow = true there. Or else: "),
        scheme_of(time).independent
            ? "Take a smaller time.dt, or set time.adaptive = true"
            : "Set time.scheme = implicit, or a smaller time.dt; for a steady flow, time.steady = true");
}

std::string watch_column(Ensemble& ensemble, const TimeSettings& time, const Scheme::Column& column) {
    const std::vector<double>& values = ensemble.method.kept.at(column.name);
    const auto outside = std::find_if(values.begin(), values.end(), [&](double value) {
        return value < column.low || value > column.high;
    });
    std::vector<double>& steps = ensemble.method.kept["steps outside " + column.name];
    steps = {outside == values.end() ? 0 : 1 + (steps.empty() ? 0 : steps[0])};
    if (steps[0] == 0 || (steps[0] < window && !TimeGrid(time).reached_end(ensemble.time())) ||
        !first_time(ensemble, column.name))
        return "";
    return text("member ", ensemble.members().at(outside - values.begin()) + 1,
                " cannot be trusted at t = ", significant(ensemble.time(), 5), ": its ", column.name, " is ",
                significant(*outside, 4),
                *outside < column.low ? text(", below ", column.low) : text(", above ", column.high),
                ". Take a smaller time.dt, or set time.scheme = implicit");
}

}  // namespace

std::vector<std::string> start_extras(Ensemble& ensemble, const Scheme& scheme) {
    std::vector<std::string> names = {"zigzag"};
    for (const Scheme::Column& column : scheme.columns) {
        names.push_back(column.name);
        ensemble.method.kept.emplace(column.name, std::vector<double>(ensemble.size(), column.initial));
    }
    return names;
}

std::vector<std::string> record_extras(Ensemble& ensemble, const TimeSettings& time, History& history) {
    const bool stepped = history.steps() > 0 && !time.steady;
    const bool unknown =
        history.steps() > 1 && !ensemble.method.kept.contains("zigzag changes");  // in format 1
    const std::vector<double> sizes = stepped ? zigzag(ensemble) : std::vector<double>(ensemble.size());
    std::vector<std::string> warnings = {watch_zigzag(ensemble, time, sizes)};
    const auto step = static_cast<unsigned>(history.steps());
    if (step > 0 && (std::has_single_bit(step) || step % 61 == 0) &&
        !ensemble.method.kept.contains("warned of flux"))
        if (std::string doubt = doubt_about_flux(ensemble); !doubt.empty() && first_time(ensemble, "flux"))
            warnings.push_back(std::move(doubt));
    const std::vector<Scheme::Column>& columns = scheme_of(time).columns;
    for (const Scheme::Column& column : columns) warnings.push_back(watch_column(ensemble, time, column));
    for (int j = 0; j < ensemble.size(); ++j) {
        history.extras.push_back(unknown ? std::nan("") : sizes[j]);
        for (const Scheme::Column& column : columns)
            history.extras.push_back(ensemble.method.kept.at(column.name).at(j));
    }
    std::erase(warnings, "");
    return warnings;
}

void note_inaccurate_step(Ensemble& ensemble, std::vector<std::string>& warnings) {
    std::vector<double>& steps = ensemble.method.kept["inaccurate steps"];
    steps.resize(1);
    if (++steps[0] == 50)
        warnings.push_back(
            text("by t = ", significant(ensemble.time(), 5), ", 50 steps of the group of member ",
                 ensemble.members()[0] + 1,
                 " have missed time.accuracy at the floor time.min_dt. Lower the floor, or ask for less"));
}

SchemeState scheme_state(const Ensemble& ensemble) {
    SchemeState state;
    for (const auto& entry : ensemble.method.kept)
        if (!entry.first.starts_with("zigzag ")) state.insert(entry);
    return state;
}

void restore_scheme_state(Ensemble& ensemble, SchemeState state) {
    std::erase_if(ensemble.method.kept,
                  [](const auto& entry) { return !entry.first.starts_with("zigzag "); });
    ensemble.method.kept.merge(state);
}

}  // namespace ensflow::detail
