#include "analysis/adjoint.hpp"

#include <numeric>

#include "analysis/false_flow.hpp"
#include "analysis/roughness.hpp"
#include "ensemble/plain_terms.hpp"
#include "ensemble/scheme.hpp"

namespace ensflow::detail {
namespace {

using ColumnKind = HistoryColumn::Kind;

// The points and weights of the sum that a column is.
std::vector<Place> places_of(const Space& space, const HistoryColumn& site) {
    if (!site.boundary.empty()) return places_on(space, edges_named(space.mesh, site.boundary));
    if (site.probe) {
        const auto [triangle, at] = locate(space.quadratic, *site.probe);
        return {{{}, space.cell_of[triangle], *site.probe, {}, 1, p2_values(at), {}, at}};
    }
    std::vector<Place> places;
    for (int c = 0; c < count(space.cells); ++c)
        for (const Place& at : places_in(space, c)) places.push_back(at);
    return places;
}

// What drives the adjoint of a column, but for a factor: see Adjoint::solve(). A force, or a flux where the
// scalar is given, is the residual of the boundary's nodes, and so z is given there.
struct AdjointData {
    Flow loads, given;
};

AdjointData adjoint_data(const Discretization& d, const Flow& flow, const HistoryColumn& site) {
    const QuadraticMesh& mesh = d.space.quadratic;
    const std::vector<double> zero(mesh.nodes.size());
    Flow loads{zero, zero, std::vector<double>(mesh.vertices), {flow.scalars.size(), zero}}, given = loads;
    for (const Place& at : places_of(d.space, site)) {
        const int triangle = d.space.cells[at.cell].triangle;
        const Sample<Vector> u = velocity_at(mesh, flow, triangle, at.psi);
        for (int i = 0; i < 6; ++i) {
            const int node = mesh.triangles[triangle][i];
            Vector load{}, motion{};
            if (site.kind == ColumnKind::velocity) load = at.phi[i] * site.direction;
            if (site.kind == ColumnKind::flow_rate) load = at.phi[i] * at.normal;
            if (site.kind == ColumnKind::energy) load = at.phi[i] * u.value;
            if (site.kind == ColumnKind::enstrophy)
                load = (u.grad.x.y - u.grad.y.x) * Vector{-at.grad_phi[i].y, at.grad_phi[i].x};
            if (site.kind == ColumnKind::pressure && i < 3) loads.p[node] += at.weight * at.psi[i];
            if (site.field >= 0) loads.scalars[site.field][node] += at.weight * at.phi[i];
            loads.u[node] += at.weight * load.x;
            loads.v[node] += at.weight * load.y;
            if (site.boundary.empty() || std::abs(at.phi[i]) < 1e-9) continue;  // it is not on the edge
            const Vector arm = mesh.nodes[node] - d.problem.torque_centre;
            if (site.kind == ColumnKind::force) motion = site.direction;
            if (site.kind == ColumnKind::torque) motion = {-arm.y, arm.x};
            if (site.field >= 0) given.scalars[site.field][node] = 1;
            given.u[node] = motion.x;
            given.v[node] = motion.y;
        }
    }
    if (d.boundary.enclosed()) {  // then a pressure is measured from its mean
        const double total = std::accumulate(loads.p.begin(), loads.p.end(), 0.0) / d.space.measures.area;
        for (const Place& at : places_of(d.space, {}))
            for (int i = 0; i < 3; ++i)
                loads.p[mesh.triangles[d.space.cells[at.cell].triangle][i]] -= total * at.weight * at.psi[i];
    }
    return {loads, given};
}

}  // namespace

ErrorParts::ErrorParts(const ErrorStudy& study, int member, const Flow& steady)
    : d_(study.problem, study.solver), member_(member), flow_(steady) {
    try {
        adjoint_.emplace(d_, SteadyFlow{member, steady, study.time.end, grad_div(method_of(study.time))});
    } catch (const std::runtime_error&) {  // a singular matrix, or one that is too large
        adjoint_.reset();
    }
}

std::vector<double> ErrorParts::of(const HistoryColumn& site) {
    if (!adjoint_ || site.kind == ColumnKind::of_method || site.kind == ColumnKind::acceleration ||
        site.kind == ColumnKind::other)
        return {};
    const Space& space = d_.space;
    const auto [loads, given] = adjoint_data(d_, flow_, site);
    const Flow z = adjoint_->solve(loads, given);
    std::vector<double> parts(space.cells.size());
    const auto add = [&](double diffusivity, const std::vector<double>& own,
                         const std::vector<double>& of_z) {
        for (int t = 0; t < count(parts); ++t) parts[t] += diffusivity * std::sqrt(own[t] * of_z[t]);
    };
    std::vector<double> own, of_z;
    add_roughness(space, flow_, own);
    add_roughness(space, z, of_z);
    add(d_.problem.viscosity[member_], own, of_z);
    for (int s = 0; s < count(z.scalars); ++s)
        add(least_diffusivity(d_.problem, space.mesh, s, member_), roughness_of(space, flow_.scalars[s]),
            roughness_of(space, z.scalars[s]));
    return std::isfinite(std::accumulate(parts.begin(), parts.end(), 0.0)) ? parts : std::vector<double>();
}

}  // namespace ensflow::detail
