#include "analysis/step_shares.hpp"

#include "ensemble/scheme.hpp"
#include "physics/features.hpp"
#include "physics/uniform_slopes.hpp"

namespace ensflow::detail {
namespace {

// The share by which a member's changes may be held back. At higher orders only their changes in turn are.
constexpr double doubtful_lag = 0.2, doubtful_lag_at_order_2 = 1;
constexpr double doubtful_reaction = 0.5;  // its rate × the step

constexpr int parts_of_step = 8;          // at whose ends a capacity is looked at
constexpr double doubtful_storage = 0.1;  // the share of what has been stored that the steps may have missed

std::string name_in_message(const BoundTerm& term) {
    const std::vector<Coefficient>& own = term.term().coefficients;
    return own.empty() || own[0].formula.name.empty() ? term.term().name : own[0].formula.name;
}

}  // namespace

void check_stiff_terms(const Inspection& step) {
    const Ensemble& ensemble = step.ensemble;
    if (ensemble.last_solve().implicit || !(step.is_due() || step.record.history.steps() == 1)) return;
    const State now = extrapolated_state(ensemble, ensemble.time(), 1);
    for (const BoundTerm& term : ensemble.model.terms) {
        const int e = term.equation();
        const bool shared = ensemble.size() > 1 && term.can_be_unlike();
        const bool feeds =
            e > 0 && term.reads_solution() &&
            std::any_of(ensemble.model.terms.begin(), ensemble.model.terms.end(), [&](const BoundTerm& t) {
                return t.equation() > 0 && t.equation() != e && t.reads_scalar(e - 1) &&
                       t.term().name == source_name(ensemble.model.d.problem.scalars[t.equation() - 1]);
            });
        if (!shared && !feeds) continue;
        const std::vector<double> slopes = uniform_slopes(ensemble, {&term}, now, e);
        const std::vector<double> masses =
            e == 0 ? std::vector(ensemble.size(), ensemble.space().measures.area)
                   : uniform_slopes(ensemble, ensemble.model.terms_of({e, e + 1}), now, e, true);
        std::vector<double> lags, rates;
        for (int j = 0; j < ensemble.size(); ++j) {
            lags.push_back((mean(slopes) - slopes[j]) / (masses[j] / step.dt + std::abs(slopes[j])) -
                           (step.time.order == 1 ? doubtful_lag : doubtful_lag_at_order_2));
            rates.push_back(feeds ? slopes[j] * step.dt / masses[j] - doubtful_reaction : 0);
        }
        const std::string name = name_in_message(term),
                          remedy = "Take a smaller time.dt, or set time.scheme = implicit";
        step.distrust("the mean of " + term.term().name, lags, 1, [&](int /*j*/) {
            return text(step.when(), ": it is held back by members in whom ", name,
                        " acts much faster than the step. ", remedy, ", or make more groups");
        });
        step.distrust("the speed of " + term.term().name, rates, 1, [&](int /*j*/) {
            return text(step.when(), ": ", name,
                        " acts within a step, so what one scalar loses is not what another gains. ", remedy);
        });
    }
}

void check_capacities(const Inspection& step) {
    const Ensemble& ensemble = step.ensemble;
    for (int s = 0; s < count(ensemble.model.scalars) && !step.time.steady; ++s) {
        const CarriedScalar& scalar = ensemble.model.d.problem.scalars[s];
        const BoundTerm& term = *ensemble.model.find(transport_name(scalar));
        if (!term.reads_solution()) continue;
        const std::string doubt = "the capacity of " + scalar.name;
        std::vector<double>& sums =
            step.record.watch.followed[doubt];  // what was stored, and then what was missed
        sums.resize(2 * ensemble.members().size());
        const TimeLevels& levels = ensemble.model.scalars[s]->levels;
        State state = extrapolated_state(ensemble, ensemble.time(), 1);
        state.rates.resize(2 + s);
        state.rates[1 + s] = Combination(levels.state(0)).add(-1, levels.state(1));
        Fault unheeded;
        for (int k = 0; k <= parts_of_step; ++k) {
            const double weight = (k == 0 || k == parts_of_step ? 0.5 : 1) / parts_of_step;
            const double used =
                k == (ensemble.last_solve().implicit || step.time.order > 1 ? parts_of_step : 0) ? 1 : 0;
            state.values[1 + s] =
                Combination(levels.state(1)).add(1.0 * k / parts_of_step, state.rates[1 + s]);
            for (int p = 0; p < ensemble.state().panels(); ++p) {
                const LaneMembers own = panel_members(p, ensemble.viscosities());
                Each stored{};
                for_each_patch(ensemble.model, term, state, own, unheeded,
                               [&](int /*cell*/, const Patch<Each>& patch) {
                                   for (int q = 0; q < rule_size; ++q)
                                       stored += patch.weights[q] * patch.coefficients[0][q] *
                                                 abs(patch.fields[2 + s].rate[q]);
                               });
                for (const int lane : own.in_use) {
                    sums[p * lanes + lane] += weight * stored[lane];
                    sums[ensemble.size() + p * lanes + lane] += (weight - used) * stored[lane];
                }
            }
        }
        if (!step.at_end()) continue;
        std::vector<double> excess(ensemble.size());
        for (int j = 0; j < ensemble.size(); ++j)
            excess[j] = std::abs(sums[ensemble.size() + j]) - doubtful_storage * sums[j];
        step.distrust(doubt, excess, 1, [&](int j) {
            return text(": ", name_in_message(term), " changes so much within a step that about ",
                        significant(100 * std::abs(sums[ensemble.size() + j]) / sums[j], 2),
                        "% of what it stores is missed. Take a smaller time.dt");
        });
    }
}

}  // namespace ensflow::detail
