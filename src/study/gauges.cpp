#include "study/gauges.hpp"

namespace ensflow::detail {
namespace {

using Gauge = std::function<std::vector<double>(const Ensemble&)>;  // gives a number for each member

template <class OfPanel>
Gauge by_panels(OfPanel of_panel) {
    return [of_panel](const Ensemble& ensemble) {
        const Block& state = ensemble.state();
        std::vector<double> values;
        for (int p = 0; p < state.panels(); ++p) {
            const Pack own = of_panel(state.panel(p).data());
            values.insert(values.end(), numbers(&own), numbers(&own) + state.columns_in(p));
        }
        return values;
    };
}

// The step has found it, as number k of Discretization::forces. A torque is in the place of x.
Gauge force_gauge(int k, bool along_y) {
    return [=](const Ensemble& ensemble) {
        std::vector<double> values;
        for (const Vector force : ensemble.last_step().forces[k])
            values.push_back(along_y ? force.y : force.x);
        return values;
    };
}

Gauge probe_gauge(const Space& space, const HistoryColumn& column) {
    const Location where = locate(space.quadratic, *column.probe);
    const Cell& cell = space.cells[space.cell_of[where.triangle]];
    std::vector<std::pair<int, double>> weights;  // by row
    if (column.kind == HistoryColumn::Kind::pressure)
        for (int i = 0; i < 3; ++i) weights.emplace_back(cell.pressure[i], where.at[i]);
    else
        for (int i = 0; i < 6; ++i)
            weights.emplace_back(cell.velocity[i] + (column.direction.y != 0 ? 1 : 0),
                                 p2_values(where.at)[i]);
    return by_panels([weights](const Pack* x) {
        Pack sum{};
        for (const auto& [row, weight] : weights) sum += weight * x[row];
        return sum;
    });
}

// The flow rate ∫ u·n ds, or the mean pressure.
Gauge boundary_gauge(const Space& space, const HistoryColumn& column) {
    const std::vector<Place> places = places_on(space, edges_named(space.mesh, column.boundary));
    double size = 0;
    for (const Place& at : places) size += at.weight;
    return by_panels([&space, places, size, is_rate = !column.is_stress()](const Pack* x) {
        Pack sum{};
        for (const Place& at : places)
            sum += at.weight * (is_rate ? dot(at.normal, velocity_at(space, at, x).value)
                                        : pressure_at(space, at, x) / size);
        return sum;
    });
}

}  // namespace

std::vector<HistoryColumn> flow_columns(const Problem& problem) {
    using enum HistoryColumn::Kind;
    std::vector<HistoryColumn> columns;
    for (const std::string& name : problem.force_boundaries) {
        columns.push_back({"fx_" + name, force, name, {}, {1, 0}});
        columns.push_back({"fy_" + name, force, name, {}, {0, 1}});
    }
    for (int k = 0; k < count(problem.probes); ++k) {
        columns.push_back({text("u_", k + 1), velocity, "", problem.probes[k], {1, 0}});
        columns.push_back({text("v_", k + 1), velocity, "", problem.probes[k], {0, 1}});
        columns.push_back({text("p_", k + 1), pressure, "", problem.probes[k]});
    }
    for (const std::string& name : problem.torque_boundaries)
        columns.push_back({"torque_" + name, torque, name});
    for (const std::string& name : problem.flow_boundaries)
        columns.push_back({"flow_" + name, flow_rate, name});
    for (const std::string& name : problem.pressure_boundaries)
        columns.push_back({"pressure_" + name, pressure, name});
    return columns;
}

std::vector<std::string> gauge_columns(const Problem& problem) {
    std::vector<std::string> names;
    for (const HistoryColumn& column : flow_columns(problem))
        if (!column.probe && column.kind != HistoryColumn::Kind::force) names.push_back(column.name);
    return names;
}

Observer flow_gauges(const Discretization& discretization) {
    using enum HistoryColumn::Kind;
    const std::vector<HistoryColumn> columns = flow_columns(discretization.problem);
    std::vector<Gauge> gauges;
    int forces = 0;
    for (const HistoryColumn& column : columns) {
        if (column.kind == force || column.kind == torque)
            gauges.push_back(
                force_gauge(column.direction.x != 0 ? forces : forces++, column.direction.y != 0));
        else
            gauges.push_back((column.probe ? probe_gauge : boundary_gauge)(discretization.space, column));
    }
    return {.columns = columns, .read = [gauges](const Ensemble& ensemble, Readings& readings) {
                for (const Gauge& gauge : gauges) readings.push_back(gauge(ensemble));
            }};
}

void add_step_errors(ErrorSums& sums, const Errors& e, double dt) {
    sums = {std::max(sums.l2_max, e.velocity),
            sums.h1_squares + dt * e.gradient * e.gradient,
            sums.p_squares + dt * e.pressure * e.pressure,
            e.velocity,
            e.gradient,
            e.pressure,
            std::move(sums.scalars)};
}

Observer flow_errors(const Discretization& discretization) {
    const ExactSolution& given = discretization.problem.exact;
    if (!given.velocity) return {};
    const std::vector<Point> at = quadrature_points(discretization.space.quadratic, degree_6_rule);
    const auto add = [velocity = given.velocity.sampler_at(at), dx = given.dx.sampler_at(at),
                      dy = given.dy.sampler_at(at),
                      pressure = given.pressure ? given.pressure.sampler_at(at) : ScalarField::Sampler(),
                      points = at.size(), samples = std::make_shared<PerThread<ExactSamples>>()](
                         const Ensemble& ensemble, double dt, std::vector<ErrorSums>& sums) {
        sums.resize(ensemble.size());
        parallel_for(ensemble.size(), [&](int j) {
            ExactSamples& exact = samples->local();
            for (std::vector<Vector>* room : {&exact.velocity, &exact.dx, &exact.dy}) room->resize(points);
            exact.pressure.resize(pressure ? points : 0);
            const int member = ensemble.members()[j];
            velocity(ensemble.time(), member, exact.velocity);
            dx(ensemble.time(), member, exact.dx);
            dy(ensemble.time(), member, exact.dy);
            if (pressure) pressure(ensemble.time(), member, exact.pressure);
            const bool enclosed = ensemble.discretization().boundary.enclosed();
            add_step_errors(sums[j], errors(ensemble.space().quadratic, ensemble.flow(j), exact, enclosed),
                            dt);
        });
    };
    return {.add_errors = add};
}

}  // namespace ensflow::detail
