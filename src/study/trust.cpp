#include "study/trust.hpp"

#include <utility>

#include "ensemble/problem_checks.hpp"
#include "ensemble/zigzag.hpp"
#include "study/blow_up.hpp"
#include "study/data_events.hpp"
#include "study/inflow.hpp"

namespace ensflow::detail {
namespace {

constexpr double zigzag_limit = 0.025;  // as a share of the velocity; a resolved flow stays far below it
constexpr int window = 20;              // steps: a doubt that passes sooner came from the start or a jump
constexpr int last_window = 5;       // the same at the end of a run, where there is no time to wait and see
constexpr int most_inaccurate = 50;  // steps: a jump in the data makes only a few miss the accuracy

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

}  // namespace

std::vector<std::string> start_extras(Ensemble& ensemble, const Scheme& scheme) {
    std::vector<std::string> names = {"zigzag"};
    for (const Scheme::Column& column : scheme.columns) {
        names.push_back(column.name);
        ensemble.method.kept.emplace(column.name, std::vector<double>(ensemble.size(), column.initial));
    }
    return names;
}

void record_extras(const Ensemble& ensemble, const TimeSettings& time, GroupRecord& record) {
    const int step = record.history.steps();
    // A checkpoint of format 1 lacks the change of the step before, so the first zigzag after it is unknown.
    const bool unknown = step > 1 && record.watch.last_changes.empty();
    const std::vector<double> sizes = step > 0 && !time.steady ? zigzag(ensemble, record.watch.last_changes)
                                                               : std::vector<double>(ensemble.size());
    const std::vector<Scheme::Column>& columns = scheme_of(time).columns;
    for (const Scheme::Column& column : columns)
        if (const int kept = count(ensemble.method.kept.at(column.name)); kept != ensemble.size())
            throw InputError("the scheme keeps ", counted(kept, "number"), " in its column '", column.name,
                             "', which needs one for each of the ", ensemble.size(), " members");
    for (int j = 0; j < ensemble.size(); ++j) {
        record.history.extras.push_back(unknown ? std::nan("") : sizes[j]);
        for (const Scheme::Column& column : columns)
            record.history.extras.push_back(ensemble.method.kept.at(column.name)[j]);
    }
}

void check_accuracy(const Inspection& step) {
    if (step.inaccurate && ++step.record.watch.inaccurate_steps == most_inaccurate)
        step.record.warnings.push_back(
            text("by t = ", significant(step.ensemble.time(), 5), ", ", most_inaccurate,
                 " steps of the group of member ", step.ensemble.members()[0] + 1,
                 " have missed time.accuracy at the floor time.min_dt. Lower the floor, or ask for less"));
}

// Adaptive steps grow long while a flow is nearly steady, and cannot see a disturbance that is smaller than
// what else changes. When it emerges, its rate of growth shows whether they were too long for it.
void check_growth(const Inspection& step) {
    constexpr double too_long = 0.25, short_enough = 0.05;  // rate × step: 2% and 0.1% off in each e-fold
    constexpr int rows = 2000, patience = 10;
    if (step.time.steady || accuracy_of(step.time) == 0) return;
    const Ensemble& ensemble = step.ensemble;
    std::vector<double>&rates = step.record.watch.followed["rate of change"],
    &longest = step.record.watch.followed["longest step"];  // since the data last changed
    rates.resize(ensemble.size());
    longest.resize(1);
    longest[0] = data_have_changed(ensemble) ? 0 : std::max(longest[0], step.dt);
    const std::vector<StepMeasures> measures =
        step_measures(ensemble.discretization().shared, ensemble.levels(), step.time.order, rows);
    std::vector<double> growths(rates.size());
    for (int j = 0; j < count(measures); ++j) {
        const double before =
            std::exchange(rates[j], measures[j].error > 0 ? measures[j].change / step.dt : 0);
        if (before > 0 && rates[j] > before * std::exp(too_long * step.dt / longest[0]))
            growths[j] = std::log(rates[j] / before) / step.dt;
    }
    step.distrust("a hidden disturbance", growths, patience, [&](int j) {
        return text(step.when(), ": a disturbance grows at the rate ", significant(growths[j], 2),
                    ", and steps of up to ", significant(longest[0], 2),
                    " were too long for it while it was too small to be seen. Set time.dt = ",
                    significant(short_enough / growths[j], 1));
    });
}

// A start that does not fit the equations zigzags too, but that dies away. So a member is in doubt when its
// zigzag has stayed above the limit for a window of steps, and has not halved in it.
void check_zigzag(const Inspection& step) {
    const History& history = step.record.history;
    std::vector<double> lasting(step.ensemble.size());
    step.record.watch.zigzags.resize(lasting.size());
    const int patience = step.at_end() ? last_window : window;
    for (int j = 0; j < count(lasting); ++j) {
        const double size = std::fmax(0, history.extra_row(history.steps(), j)[0]);
        Watch::Spell& spell = step.record.watch.zigzags[j];
        if (spell.steps == 0 || size < zigzag_limit || size < spell.start / 2) spell = {0, size};
        if (++spell.steps > patience) lasting[j] = size;
    }
    step.distrust(zigzag_doubt, lasting, 1, [&](int j) {
        return text(
            " from t = ", significant(step.ensemble.time(), 5),
            ": its velocity zigzags from step to step, by ", significant(100 * lasting[j], 3),
            "% of its size. ", advice_on_inflow(step.ensemble), advice_on_terms(step.ensemble, step.time),
            scheme_of(step.time).independent
                ? "Take a smaller time.dt, or set time.adaptive = true"
                : "Set time.scheme = implicit, or a smaller time.dt; for a steady flow, time.steady = true");
    });
}

void check_given_flux(const Inspection& step) {
    if (step.is_due()) step.warn_once(flux_doubt, [&] { return doubt_about_flux(step.ensemble); });
}

void check_rounding(const Inspection& step) {
    if (step.at_end()) step.warn_once("the rounding", [&] { return doubt_about_rounding(step.ensemble); });
}

void check_scheme_columns(const Inspection& step) {
    for (const Scheme::Column& column : scheme_of(step.time).columns) {
        const std::vector<double>& values = step.ensemble.method.kept.at(column.name);
        std::vector<double> excess;
        excess.reserve(values.size());
        for (const double value : values) excess.push_back(std::max(column.low - value, value - column.high));
        step.distrust(column.name, excess, step.at_end() ? 1 : window, [&](int j) {
            return text(step.when(), ": its ", column.name, " is ", significant(values[j], 4),
                        values[j] < column.low ? text(", below ", column.low) : text(", above ", column.high),
                        ". Take a smaller time.dt, or set time.scheme = implicit");
        });
    }
}

}  // namespace ensflow::detail
