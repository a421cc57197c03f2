#include "analysis/scalar_watch.hpp"

#include "ensemble/scheme.hpp"
#include "physics/features.hpp"
#include "physics/rates.hpp"
#include "physics/scalar_ensemble.hpp"
#include "study/blow_up.hpp"

namespace ensflow::detail {
namespace {

constexpr double doubtful_excess = 0.05;  // as a share of the range; a jump in the data causes a little less
constexpr double blown_up_excess = 10;
constexpr int steps_of_grace = 20;         // an excess that passes sooner came from the start or a jump
constexpr double noise_share = 1e-6;       // of the values; the solver may leave as much
constexpr double next_to_nothing = 1e-30;  // in any units; the far tail of a pulse gives less
constexpr double thinnest_layer = 0.02;    // as a share of the shortest edge: a flux fills no thinner layer

struct Interval {
    Each low = Each{} + HUGE_VAL, high = Each{} - HUGE_VAL;

    void take_in(const Each& value) {
        low = min(low, value);
        high = max(high, value);
    }
};

// Widens the range, which is of the states, by the data of the last step.
void widen(const Ensemble& ensemble, const ScalarEnsemble& scalar, double dt, bool steady,
           Watch::Range& range) {
    const Block& state = scalar.levels.state(0);
    const bool first = range.low.empty();
    range.low.resize(state.columns());
    range.high.resize(state.columns());
    for (int p = 0; p < state.panels(); ++p) {
        Interval values;
        if (first && !steady) values = {-scalar.spread[{0, p}], scalar.spread[{0, p}]};
        for (const int row : scalar.boundary.fixed_rows) values.take_in(state.panel(p)[row]);
        Interval fluxes{Each{}, Each{}};
        for (int k = 0; k < count(scalar.boundary.places); ++k) {
            const Each flux = scalar.given_flux({k, p}), transfer = scalar.boundary.transfer[{k, p}];
            const Each ambient = flux * inverse_or_zero(transfer);  // the value at which no flux enters
            values.low = transfer > 0 ? min(values.low, ambient) : values.low;
            values.high = transfer > 0 ? max(values.high, ambient) : values.high;
            fluxes.take_in(transfer > 0 ? Each{} : flux);
        }
        const double layer = thinnest_layer * scalar.space.measures.min_edge;
        const Extent source = extent_of(ensemble, source_name(scalar.given), 0, p);
        const Each fall = max(-source.least, 0.0) - fluxes.low / layer,
                   rise = max(source.most, 0.0) + fluxes.high / layer;
        const auto in_a_step = [&](double rate) { return steady && rate > 0 ? HUGE_VAL : dt * rate; };
        for (int lane = 0, j = p * lanes; lane < state.columns_in(p); ++lane, ++j) {
            range.low[j] =
                std::min(first ? HUGE_VAL : range.low[j], values.low[lane]) - in_a_step(fall[lane]);
            range.high[j] =
                std::max(first ? -HUGE_VAL : range.high[j], values.high[lane]) + in_a_step(rise[lane]);
        }
    }
}

// How far a member is outside its range.
struct Excess {
    double value = 0;
    double of_values = 0,
           of_range = 0;  // as a share of the narrower of its values and its range; of its range
};

std::vector<Excess> excesses_of(const ScalarEnsemble& scalar, const Watch::Range& range) {
    const Block& state = scalar.levels.state(0);
    std::vector<Excess> all(state.columns());
    for (int p = 0; p < state.panels(); ++p) {
        Interval own;
        for (const Pack& theta : state.panel(p)) own.take_in(theta);
        const Each noise = noise_share * (max(-own.low, own.high) + noise_share * abs(scalar.origin[{0, p}]));
        for (int lane = 0, j = p * lanes; lane < state.columns_in(p); ++lane, ++j) {
            const double below = range.low[j] - own.low[lane], above = own.high[lane] - range.high[j];
            const double excess = std::max(below, above) - noise[lane], width = range.high[j] - range.low[j];
            const double share = excess / std::min(width, own.high[lane] - own.low[lane]);
            // A uniform field owes its excess to the rule in time, and not to the mesh.
            const bool varies = own.high[lane] - own.low[lane] > std::max(noise[lane], next_to_nothing);
            if (varies && excess > 0)
                all[j] = {below > above ? own.low[lane] : own.high[lane], share, excess / width};
        }
    }
    return all;
}

std::string describe_excess(const ScalarEnsemble& scalar, const Watch::Range& range, int j,
                            const Excess& excess) {
    const Space& space = scalar.space;
    int node = 0;
    while (scalar.levels.state(0)(space.velocity_row[node] / 2, j) != excess.value) ++node;
    const double origin = scalar.origin[{0, j / lanes}][j % lanes];
    const bool below = excess.value < range.low[j];
    return text("its ", scalar.given.name, " is ", significant(origin + excess.value, 6), " at ",
                space.quadratic.nodes[node], ", outside the range of its data, which ",
                below ? "starts" : "ends", " at ",
                significant(origin + (below ? range.low : range.high)[j], 6));
}

// What a source or a flux adds is known beforehand only if it does not read the solution.
bool has_known_range(const CarriedScalar& scalar) {
    return !scalar.source_formula && !(scalar.capacity && scalar.source) &&
           std::none_of(scalar.boundaries.begin(), scalar.boundaries.end(), [&](const ScalarCondition& c) {
               return c.flux_formula || (scalar.capacity && c.flux && !c.transfer);
           });
}

// A rule of second order overshoots in a long step, and so does what a scheme takes at the old time.
std::string other_causes(const Inspection& step) {
    if (step.time.steady) return "";
    return text(". ", advice_on_terms(step.ensemble, step.time),
                "The step may be too long: take a smaller time.dt",
                scheme_of(step.time).independent ? "" : ", or set time.scheme = implicit");
}

void check_range(const Inspection& step, const ScalarEnsemble& scalar, Watch::Range& range) {
    widen(step.ensemble, scalar, step.dt, step.time.steady, range);
    const std::vector<Excess> excesses = excesses_of(scalar, range);
    std::vector<double> beyond_doubt;
    beyond_doubt.reserve(excesses.size());
    for (const Excess& excess : excesses) beyond_doubt.push_back(excess.of_values - doubtful_excess);
    const auto describe = [&](int j) {
        return text(step.when(), ": ", describe_excess(scalar, range, j, excesses[j]));
    };
    for (int j = 0; j < count(excesses) && !step.time.steady; ++j)
        if (const int member = step.ensemble.members()[j]; excesses[j].of_range > blown_up_excess)
            throw BlowUp(text("member ", member + 1, " blew up", describe(j),
                              ". Likely cause: a mesh too coarse for its diffusivity", other_causes(step)),
                         member);
    step.distrust(
        "the range of " + scalar.given.name, beyond_doubt, step.at_end() ? 1 : steps_of_grace, [&](int j) {
            return text(
                describe(j),
                ". The mesh is too coarse for its diffusivity: refine it there, or raise the diffusivity",
                other_causes(step));
        });
}

}  // namespace

void check_scalars(const Inspection& step) {
    std::vector<Watch::Range>& ranges = step.record.watch.ranges;
    ranges.resize(step.ensemble.model.scalars.size());
    for (int s = 0; s < count(ranges); ++s) {
        const ScalarEnsemble& scalar = scalar_of(step.ensemble.model, s);
        const std::string& name = scalar.given.name;
        step.warn_once("the inlet of " + name, [&] {
            const std::string inlet = scalar.gauges.inlet_without_value(scalar, step.ensemble);
            return inlet.empty() ? inlet
                                 : text("fluid enters through the boundary ", inlet, step.when(), ", where ",
                                        name, " has no value, so nothing says what it brings in. Give ", name,
                                        " a value there");
        });
        if (has_known_range(scalar.given)) check_range(step, scalar, ranges[s]);
    }
}

}  // namespace ensflow::detail
