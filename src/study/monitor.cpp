#include "study/monitor.hpp"

#include "study/blow_up.hpp"
#include "study/data_events.hpp"
#include "study/inflow.hpp"
#include "study/trust.hpp"

namespace ensflow {

std::vector<detail::HistoryColumn> detail::fixed_columns() {
    using enum HistoryColumn::Kind;
    return {{"energy", energy},        {"enstrophy", enstrophy},    {"dt", of_method},
            {"iterations", of_method}, {"nu_deviation", of_method}, {"step_number", of_method}};
}

Monitor::Monitor(const Discretization& discretization, const detail::Observers& more)
    : observers_{detail::flow_gauges(discretization),
                 detail::flow_errors(discretization),
                 {detail::check_accuracy},
                 {detail::check_growth},
                 {detail::check_zigzag},
                 {detail::check_given_flux},
                 {detail::check_quick_data},
                 {detail::check_inlets},
                 {detail::check_rounding},
                 {detail::check_scheme_columns},
                 {[more](const detail::Inspection& step) { check_size(step, more); }}} {
    observers_.insert(observers_.end(), more.begin(), more.end());
}

int Monitor::columns() const {
    int columns = History::fixed_columns;
    for (const detail::Observer& observer : observers_) columns += count(observer.columns);
    return columns;
}

void Monitor::record(const Ensemble& ensemble, double dt, History& history) const {
    const std::vector<SquaredNorms> squares =
        squared_norms(ensemble.space(), ensemble.state(), ensemble.mean_velocity());
    const std::vector<double> deviation = deviations(ensemble.viscosities());
    const double mean_nu = mean(ensemble.viscosities());
    detail::Readings readings;
    for (const detail::Observer& observer : observers_)
        if (observer.read) observer.read(ensemble, readings);
    history.times.push_back(ensemble.time());
    std::vector<double>& values = history.values;
    for (int j = 0; j < ensemble.size(); ++j) {
        values.insert(values.end(), {squares[j].velocity / 2, squares[j].vorticity / 2, dt,
                                     static_cast<double>(ensemble.last_step().iterations), deviation[j],
                                     step_number(ensemble.space(), dt, mean_nu, squares[j].fluctuation)});
        for (const std::vector<double>& column : readings) values.push_back(column[j]);
    }
}

void Monitor::add_errors(const Ensemble& ensemble, double dt, std::vector<ErrorSums>& sums) {
    for (const detail::Observer& observer : observers_)
        if (observer.add_errors) observer.add_errors(ensemble, dt, sums);
}

}  // namespace ensflow
