#include "study/trust.hpp"

#include <bit>
#include <utility>

#include "ensemble/problem_checks.hpp"
#include "ensemble/zigzag.hpp"
#include "study/data_events.hpp"
#include "study/inflow.hpp"
#include "study/step_control.hpp"
#include "study/time_grid.hpp"

namespace ensflow::detail {
namespace {

constexpr double zigzag_limit = 0.025;  // as a share of the velocity; a resolved flow stays far below it
constexpr int window = 20;              // steps: a doubt that passes sooner came from the start or a jump
constexpr int last_window = 5;       // the same at the end of a run, where there is no time to wait and see
constexpr int most_inaccurate = 50;  // steps: a jump in the data makes only a few miss the accuracy

// The costlier checks run often at first, and then at an interval that no usual period of the data divides.
bool is_due(int step) {
    constexpr int interval = 61;
    return std::has_single_bit(static_cast<unsigned>(step)) || step % interval == 0;
}

// Steps that keep to an accuracy resolve any pulse but one of a few of their shortest, whose edges they
// misplace.
double shortest_pulse(const Ensemble& ensemble, const TimeSettings& time) {
    constexpr double shortest_steps = 20;
    const double last = ensemble.time() - ensemble.levels().time(1);
    return accuracy_of(time) > 0 ? std::min(time.dt, shortest_steps * StepControl(time).floor()) : last;
}

// Only differences of the pressure move the fluid, and a high level leaves few digits for them.
std::string doubt_about_rounding(const Ensemble& ensemble) {
    constexpr double notable = 0.1;  // of the flow; the estimate of the noise has a margin of about 100
    const Block& state = ensemble.state();
    for (int p = 0; p < state.panels(); ++p) {
        const VelocitySize size =
            velocity_size(ensemble.space(), ensemble.discretization().shared.coefficients(), state.panel(p));
        for (int lane = 0, j = p * lanes; lane < state.columns_in(p); ++lane, ++j)
            if (ensemble.last_step().boundary_sizes[j].speed > 0 &&
                size.noise[lane] > notable * size.flow[lane])
                return text("the pressure of member ", ensemble.members()[j] + 1,
                            " is so high beside its slow flow that rounding spoils the flow. Leave the "
                            "atmosphere out of "
                            "the given pressures, and gravity out of the force");
    }
    return "";
}

// A start that does not fit the equations zigzags too, but that dies away. So a member is in doubt when its
// zigzag has stayed above the limit for a window of steps, and has not halved in it.
std::string watch_zigzag(const Ensemble& ensemble, const TimeSettings& time, const std::vector<double>& sizes,
                         Watch& watch) {
    watch.zigzags.resize(sizes.size());
    const int patience = TimeGrid(time).reached_end(ensemble.time()) ? last_window : window;
    int worst = -1;
    for (int j = 0; j < count(sizes); ++j) {
        Watch::Spell& spell = watch.zigzags[j];
        if (spell.steps == 0 || sizes[j] < zigzag_limit || sizes[j] < spell.start / 2) spell = {0, sizes[j]};
        if (++spell.steps > patience && (worst < 0 || sizes[j] > sizes[worst])) worst = j;
    }
    if (worst < 0 || std::exchange(watch.warned_of_zigzag, true)) return "";
    return text(
        "member ", ensemble.members()[worst] + 1,
        " cannot be trusted from t = ", significant(ensemble.time(), 5),
        ": its velocity zigzags from step to step, by ", significant(100 * sizes[worst], 3),
        "% of its size. ", advice_on_inflow(ensemble),
        scheme_of(time).independent
            ? "Take a smaller time.dt, or set time.adaptive = true"
            : "Set time.scheme = implicit, or a smaller time.dt; for a steady flow, time.steady = true");
}

std::string watch_column(const Ensemble& ensemble, const TimeSettings& time, const Scheme::Column& column,
                         Watch::Column& watch) {
    const std::vector<double>& values = ensemble.method.kept.at(column.name);
    if (count(values) != ensemble.size())
        throw InputError("the scheme keeps ", counted(count(values), "number"), " in its column '",
                         column.name, "', which needs one for each of the ", ensemble.size(), " members");
    const auto outside = std::find_if(values.begin(), values.end(), [&](double value) {
        return value < column.low || value > column.high;
    });
    watch.steps_outside = outside == values.end() ? 0 : watch.steps_outside + 1;
    const int patience = TimeGrid(time).reached_end(ensemble.time()) ? 1 : window;
    if (watch.steps_outside < patience || std::exchange(watch.warned, true)) return "";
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

std::vector<std::string> record_extras(const Ensemble& ensemble, const TimeSettings& time, Watch& watch,
                                       History& history) {
    const int step = history.steps();
    // A checkpoint of format 1 lacks the change of the step before, so the first zigzag after it is unknown.
    const bool unknown = step > 1 && watch.last_changes.empty();
    const std::vector<double> sizes = step > 0 && !time.steady ? zigzag(ensemble, watch.last_changes)
                                                               : std::vector<double>(ensemble.size());
    std::vector<std::string> warnings = {watch_zigzag(ensemble, time, sizes, watch)};
    if (step > 0 && is_due(step) && !watch.warned_of_flux)
        watch.warned_of_flux = !warnings.emplace_back(doubt_about_flux(ensemble)).empty();
    if (step > 0 && !time.steady && !watch.warned_of_pulse)
        watch.warned_of_pulse =
            !warnings.emplace_back(doubt_about_pulse(ensemble, shortest_pulse(ensemble, time))).empty();
    if (step > 0 && !time.steady && is_due(step) && !watch.warned_of_pulse)
        watch.warned_of_pulse = !warnings.emplace_back(doubt_about_wave(ensemble)).empty();
    const bool at_end = TimeGrid(time).reached_end(ensemble.time());
    if (step > 0 && (is_due(step) || at_end) && !watch.warned_of_inlet)
        watch.warned_of_inlet = !warnings.emplace_back(doubt_about_inlet(ensemble)).empty();
    if (step > 0 && at_end) warnings.push_back(doubt_about_rounding(ensemble));
    const std::vector<Scheme::Column>& columns = scheme_of(time).columns;
    for (const Scheme::Column& column : columns)
        warnings.push_back(watch_column(ensemble, time, column, watch.columns[column.name]));
    for (int j = 0; j < ensemble.size(); ++j) {
        history.extras.push_back(unknown ? std::nan("") : sizes[j]);
        for (const Scheme::Column& column : columns)
            history.extras.push_back(ensemble.method.kept.at(column.name)[j]);
    }
    std::erase(warnings, "");
    return warnings;
}

void note_inaccurate_step(const Ensemble& ensemble, Watch& watch, std::vector<std::string>& warnings) {
    if (++watch.inaccurate_steps == most_inaccurate)
        warnings.push_back(
            text("by t = ", significant(ensemble.time(), 5), ", ", most_inaccurate,
                 " steps of the group of member ", ensemble.members()[0] + 1,
                 " have missed time.accuracy at the floor time.min_dt. Lower the floor, or ask for less"));
}

}  // namespace ensflow::detail
