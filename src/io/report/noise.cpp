// How much of a quantity may be the solver's noise. A velocity that is zero by symmetry is not small beside
// itself, but beside the speed of its flow.
#include "analysis/sites.hpp"
#include "io/report/signals.hpp"

namespace ensflow::detail {
namespace {

using ByMember = std::vector<double>;

// For each result: the sum of how far it moves as each of these parameters in turn is off by its error.
std::vector<ByMember> propagate(GroupFormulas formulas, const std::vector<Expressions::Id>& results,
                                double time, const std::function<double(int p, int j)>& value,
                                const std::map<int, ByMember>& errors) {
    formulas.evaluate(time, value);
    const GroupFormulas exact = formulas;
    std::vector<ByMember> sums =
        mapped(results, [&](Expressions::Id id) { return ByMember(exact[id].size()); });
    for (const auto& error : errors) {
        formulas.evaluate(
            time, [&](int p, int j) { return value(p, j) + (p == error.first ? error.second[j] : 0); });
        for (int k = 0; k < count(results); ++k)
            for (int j = 0; j < count(sums[k]); ++j)
                if (const double change = formulas[results[k]][j] - exact[results[k]][j];
                    std::isfinite(change))
                    sums[k][j] += std::abs(change);
    }
    return sums;
}

}  // namespace

std::vector<double> solver_noise(const Quantities& q, const RunInfo& info, const History& history,
                                 const std::vector<std::vector<Reduction>>& reductions) {
    constexpr double rounding = 1e-14;
    const Group& members = history.members;
    const double length = std::sqrt(measure_mesh(info.mesh).area),
                 tolerance = std::max(rounding, info.tolerance);
    const ByMember nu = values_of(members, info.members.find("nu")->values);
    const auto column_at = [&](int p, int j) {
        return column_value(q, p - q.first_column, history, history.steps(), j);
    };
    std::map<int, ByMember> column_errors;
    for (const int column : q.columns_in_use()) {
        for (int j = 0; j < count(members); ++j) {
            const double speed = std::sqrt(2 * history.row(history.steps(), j)[History::energy]) / length;
            const double size =
                column < count(info.sites) ? natural_size(info.sites[column], info.mesh, speed, nu[j]) : 0;
            column_errors[q.first_column + column].push_back(
                tolerance * std::max(size, std::abs(column_at(q.first_column + column, j))));
        }
    }

    const std::vector<Expressions::Id> signals = mapped(q.signals, std::mem_fn(&Quantities::Signal::id));
    const std::vector<ByMember> of_signals = propagate({q, signals, info.members, members}, signals,
                                                       history.times.back(), column_at, column_errors);
    std::map<int, ByMember> signal_errors;
    for (int s = 0; s < count(signals); ++s)
        if (q.signals[s].kind != Reduction::frequency) signal_errors[q.first_signal + s] = of_signals[s];

    const auto reduced = [&](int p, int j) {
        return reductions[p - q.first_signal][j].value(q.signals[p - q.first_signal].kind);
    };
    std::vector<double> medians;
    for (ByMember& errors :
         propagate({q, q.results, info.members, members}, q.results, 0, reduced, signal_errors)) {
        std::sort(errors.begin(), errors.end());
        medians.push_back(errors[errors.size() / 2]);
    }
    return medians;
}

}  // namespace ensflow::detail
