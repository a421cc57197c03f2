#include "study/monitor.hpp"

#include "ensemble/periodic_flux.hpp"
#include "physics/readings.hpp"
#include "study/stability.hpp"

namespace ensflow {

std::vector<std::string> history_columns(const Problem& problem) {
    std::vector<std::string> names = {"energy",     "enstrophy",    "dt",
                                      "iterations", "nu_deviation", "step_number"};
    for (const std::string& boundary : problem.force_boundaries)
        names.insert(names.end(), {"fx_" + boundary, "fy_" + boundary});
    for (int k = 1; k <= count(problem.probes); ++k)
        names.insert(names.end(), {text("u_", k), text("v_", k), text("p_", k)});
    for (const std::string& name : detail::gauge_columns(problem)) names.push_back(name);
    for (const std::string& name : detail::scalar_columns(problem)) names.push_back(name);
    if (detail::pair_with_flux(problem) != nullptr) names.emplace_back("drive");
    return names;
}

void detail::add_step_errors(ErrorSums& sums, const Errors& e, double dt) {
    sums = {std::max(sums.l2_max, e.velocity),
            sums.h1_squares + dt * e.gradient * e.gradient,
            sums.p_squares + dt * e.pressure * e.pressure,
            e.velocity,
            e.gradient,
            e.pressure,
            std::move(sums.scalars)};
}

Monitor::Monitor(const Discretization& discretization)
    : discretization_(discretization), gauges_(discretization), scalar_errors_(discretization) {
    const Space& space = discretization.space;
    for (const Point p : discretization.problem.probes) {
        const Location where = locate(space.quadratic, p);
        probes_.push_back({*std::find_if(space.cells.begin(), space.cells.end(),
                                         [&](const Cell& cell) { return cell.triangle == where.triangle; }),
                           where.at});
    }
    const ExactSolution& exact = discretization.problem.exact;
    if (!exact.velocity) return;
    const std::vector<Point> points = quadrature_points(space.quadratic, degree_6_rule);
    velocity_ = exact.velocity.sampler_at(points);
    dx_ = exact.dx.sampler_at(points);
    dy_ = exact.dy.sampler_at(points);
    if (exact.pressure) pressure_ = exact.pressure.sampler_at(points);
}

void Monitor::record(const Ensemble& ensemble, double dt, History& history) const {
    const Block& state = ensemble.state();
    const std::vector<SquaredNorms> squares =
        squared_norms(ensemble.space(), state, ensemble.mean_velocity());
    const std::vector<double> deviation = deviations(ensemble.viscosities());
    const double mean_nu = mean(ensemble.viscosities());
    std::vector<std::vector<double>> gauges = gauges_.read(ensemble);
    for (std::vector<double>& column : detail::read_scalars(ensemble)) gauges.push_back(std::move(column));
    if (detail::pair_with_flux(discretization_.problem) != nullptr)
        gauges.push_back(detail::drives(ensemble));
    const auto forces =
        std::span(ensemble.last_step().forces).first(discretization_.problem.force_boundaries.size());
    history.times.push_back(ensemble.time());
    std::vector<double>& values = history.values;
    for (int j = 0; j < ensemble.size(); ++j) {
        values.insert(values.end(), {squares[j].velocity / 2, squares[j].vorticity / 2, dt,
                                     static_cast<double>(ensemble.last_step().iterations), deviation[j],
                                     step_number(ensemble.space(), dt, mean_nu, squares[j].fluctuation)});
        for (const std::vector<Vector>& force : forces) values.insert(values.end(), {force[j].x, force[j].y});
        for (const auto& [cell, at] : probes_) {
            const std::array<double, 6> phi = p2_values(at);
            Vector u{};
            double p = 0;
            for (int i = 0; i < 6; ++i)
                u = u + phi[i] * Vector{state(cell.velocity[i], j), state(cell.velocity[i] + 1, j)};
            for (int i = 0; i < 3; ++i) p += at[i] * state(cell.pressure[i], j);
            values.insert(values.end(), {u.x, u.y, p});
        }
        for (const std::vector<double>& gauge : gauges) values.push_back(gauge[j]);
    }
}

void Monitor::add_errors(const Ensemble& ensemble, double dt, std::vector<ErrorSums>& sums) {
    scalar_errors_.add(ensemble, dt, sums);
    if (!velocity_) return;
    sums.resize(ensemble.size());
    parallel_for(ensemble.size(), [&](int j) {
        ExactSamples& exact = exact_.local();
        const std::size_t points = degree_6_rule.size() * ensemble.space().cells.size();
        for (std::vector<Vector>* room : {&exact.velocity, &exact.dx, &exact.dy}) room->resize(points);
        exact.pressure.resize(pressure_ ? points : 0);
        const int member = ensemble.members()[j];
        velocity_(ensemble.time(), member, exact.velocity);
        dx_(ensemble.time(), member, exact.dx);
        dy_(ensemble.time(), member, exact.dy);
        if (pressure_) pressure_(ensemble.time(), member, exact.pressure);
        const Errors e =
            errors(ensemble.space().quadratic, ensemble.flow(j), exact, discretization_.boundary.enclosed());
        detail::add_step_errors(sums[j], e, dt);
    });
}

}  // namespace ensflow
