#include "analysis/observers.hpp"

#include "analysis/explicit_sources.hpp"
#include "analysis/false_flow.hpp"
#include "analysis/integrals.hpp"
#include "analysis/scalar_errors.hpp"
#include "analysis/scalar_watch.hpp"
#include "analysis/step_shares.hpp"
#include "physics/periodic_flux.hpp"
#include "physics/readings.hpp"
#include "study/time_loop.hpp"

namespace ensflow {
namespace detail {
namespace {

// The order is that in which read_scalars() gives their values.
std::vector<HistoryColumn> columns_of_scalars(const Problem& problem) {
    using enum HistoryColumn::Kind;
    std::vector<HistoryColumn> columns;
    const std::vector<std::string> names = scalar_columns(problem);
    for (int s = 0; s < count(problem.scalars); ++s) {
        const auto add = [&](HistoryColumn::Kind kind, const std::string& boundary,
                             std::optional<Point> probe) {
            columns.push_back({names[columns.size()], kind, boundary, probe, {}, s});
        };
        for (const Point probe : problem.probes) add(field_value, "", probe);
        add(field_value, "", {});
        for (const std::string& boundary : problem.flux_boundaries) add(field_flux, boundary, {});
    }
    return columns;
}

Observer scalars_and_fluid(const Problem& problem) {
    return {.check = check_scalars,
            .columns = columns_of_scalars(problem),
            .read =
                [](const Ensemble& ensemble, Readings& readings) {
                    for (std::vector<double>& own : read_scalars(ensemble))
                        readings.push_back(std::move(own));
                },
            .add_data_sizes =
                [](const Ensemble& ensemble, Ensemble::LastStep& data) {
                    const std::vector<double> buoyancy = buoyancy_sizes(ensemble);
                    for (int j = 0; j < ensemble.size(); ++j) data.force_sizes[j] += buoyancy[j];
                },
            .add_measures = add_scalar_measures,
            .share_of_stable_step = share_of_stable_step};
}

Observer periodic_flux_observer(const Problem& problem) {
    if (pair_with_flux(problem) == nullptr) return {};
    return {
        .columns = {{"drive", HistoryColumn::Kind::acceleration}},
        .read = [](const Ensemble& ensemble, Readings& readings) { readings.push_back(drives(ensemble)); },
        .add_data_sizes =
            [](const Ensemble& ensemble, Ensemble::LastStep& data) {
                for (int j = 0; j < ensemble.size(); ++j)
                    data.boundary_sizes[j] = size_of_boundary_data(ensemble, j);
            }};
}

// A new feature joins the time loop here. The columns come in this order.
Observers observers_of_features(const Problem& problem) {
    return {scalars_and_fluid(problem),  periodic_flux_observer(problem),
            integrals_observer(problem), {check_explicit_sources},
            {check_stiff_terms},         {check_capacities},
            {check_false_flow},          {check_layered_outlets}};
}

Observers observers_of_features(const Discretization& discretization) {
    Observers observers = observers_of_features(discretization.problem);
    for (int s = 0; s < count(discretization.problem.scalars); ++s)
        observers.push_back(scalar_error_gauge(discretization, s));
    return observers;
}

}  // namespace

std::vector<HistoryColumn> columns_of(const Problem& problem) {
    std::vector<HistoryColumn> columns = fixed_columns();
    const auto add = [&](const auto& more) { columns.insert(columns.end(), more.begin(), more.end()); };
    add(flow_columns(problem));
    for (const Observer& observer : observers_of_features(problem)) add(observer.columns);
    return columns;
}

}  // namespace detail

std::vector<std::string> history_columns(const Problem& problem) {
    std::vector<std::string> names;
    for (const detail::HistoryColumn& column : detail::columns_of(problem)) names.push_back(column.name);
    return names;
}

Monitor::Monitor(const Discretization& discretization)
    : Monitor(discretization, detail::observers_of_features(discretization)) {}

GroupRecord run_group(Discretization& discretization, const TimeSettings& time, const Group& members,
                      const std::function<void(const Ensemble&)>& at_end) {
    Monitor monitor(discretization);
    return run_group(discretization, monitor, time, members, at_end);
}

}  // namespace ensflow
