#include "analysis/adjoint.hpp"

#include "analysis/roughness.hpp"
#include "ensemble/vocabulary.hpp"
#include "study/time_loop.hpp"

namespace ensflow::detail {
namespace {

bool holds_velocity(const BoundaryCondition& condition) {
    return condition.kind == BoundaryCondition::Kind::wall ||
           condition.kind == BoundaryCondition::Kind::velocity;
}

// On a curve with ends, z would jump there, and draw all the triangles to them.
bool is_solid_body(const Problem& problem, const std::string& name) {
    if (!problem.mesh.inner_curves.empty()) return false;
    const std::vector<std::pair<Edge, int>> conditions = assign_conditions(problem.mesh, problem.boundaries);
    std::map<int, int> balance;  // of the edges that leave a vertex, and those that reach it
    for (const Edge& edge : edges_named(problem.mesh, name)) {
        const int c = std::lower_bound(conditions.begin(), conditions.end(), std::pair{edge, 0})->second;
        if (!holds_velocity(problem.boundaries[c])) return false;
        ++balance[edge[0]];
        --balance[edge[1]];
    }
    return std::all_of(balance.begin(), balance.end(), [](const auto& entry) { return entry.second == 0; });
}

Problem adjoint_problem(const Problem& problem, int member, const HistoryColumn& site) {
    using Kind = BoundaryCondition::Kind;
    const VectorField rest = [](Point, double, int) { return Vector{}; };
    Problem adjoint;
    adjoint.mesh = problem.mesh;
    adjoint.viscosity = {problem.viscosity[member]};
    for (const BoundaryCondition& c : problem.boundaries)  // a wall would win over the body's own condition
        adjoint.boundaries.push_back(
            holds_velocity(c)
                ? BoundaryCondition{c.names, Kind::velocity, rest}
                : BoundaryCondition{.names = c.names, .kind = c.kind, .along_normal = c.along_normal});
    const auto motion = [site, centre = problem.torque_centre](Point p, double, int) {
        return site.kind == HistoryColumn::Kind::force ? site.direction
                                                       : Vector{centre.y - p.y, p.x - centre.x};
    };
    adjoint.boundaries.push_back({{site.boundary}, Kind::velocity, motion});
    return adjoint;
}

// The left side is b(u, v, z) + b(v, u, z) + ν (∇z, ∇v), with v the test function.
Flow adjoint_flow(Discretization& d, const Flow& flow) {
    Ensemble ensemble(d);
    Block rows(d.space.rows(), 1);
    d.space.set_flow(flow, rows, 0);
    std::vector<double> velocity(d.space.velocity_rows());
    row_means(rows, velocity);
    const SampledVelocity u = ensemble.sample(velocity);
    const double nu = ensemble.viscosities()[0];
    ensemble.set_left({.viscosity = nu}, [&](Where at, const Trial& z) {
        return LeftIntegrand{{}, Vec2{u[at].value.x * z.value, u[at].value.y * z.value} + nu * z.grad};
    });
    add_left(ensemble, [&](Where at, const MemberVelocity& z, const Each& /*p*/) {
        return Terms{
            Vec2{dot(u[at].grad.x, z.value), dot(u[at].grad.y, z.value)} + 0.5 * divergence(u[at]) * z.value,
            times_div_v(0.5 * dot(u[at].value, z.value))};
    });
    ensemble.set_right(1, [](Where) { return Vec2<Each>{}; });
    ensemble.solve(1);
    return ensemble.flow(0);
}

}  // namespace

std::vector<double> adjoint_roughness(const ErrorStudy& study, int member, const HistoryColumn& site) {
    const Problem& problem = study.problem;
    if (!study.time.steady || !site.is_stress() || site.kind == HistoryColumn::Kind::pressure ||
        !problem.scalars.empty() || problem.fluid.viscosity || problem.fluid.viscosity_law ||
        problem.fluid.drag || !is_solid_body(problem, site.boundary))
        return {};
    std::vector<double> roughness;
    try {
        Flow flow;
        Discretization primal(problem, study.solver);
        run_group(primal, study.time, {member}, [&](const Ensemble& ensemble) { flow = ensemble.flow(0); });
        Discretization d(adjoint_problem(problem, member, site), {study.solver.preconditioner, 1e-6});
        add_roughness(d.space, adjoint_flow(d, flow), roughness);
    } catch (const RunError&) {
        return {};  // near a bifurcation the equations are singular, and the cruder weight must serve
    }
    return roughness;
}

}  // namespace ensflow::detail
