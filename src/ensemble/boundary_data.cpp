#include "ensemble/boundary_data.hpp"

#include <map>
#include <set>

namespace ensflow {
namespace {

using Kind = BoundaryCondition::Kind;

// `holder` is the condition that has a place so far, or -1. Conditions come in order.
void claim(int& holder, int condition, const std::vector<BoundaryCondition>& conditions) {
    if (holder < 0 || conditions[condition].kind == Kind::wall ||
        (conditions[holder].kind != Kind::wall && condition > holder))
        holder = condition;
}

Vector outward_normal(const Mesh& mesh, const Edge& edge) {  // times the length
    const Vector along = mesh.vertices[edge[1]] - mesh.vertices[edge[0]];
    return {along.y, -along.x};
}

}  // namespace

std::vector<Edge> edges_named(const Mesh& mesh, const std::string& name) {
    std::vector<Edge> edges;
    for (const int b : find_boundaries(mesh, name))
        edges.insert(edges.end(), mesh.boundaries[b].edges.begin(), mesh.boundaries[b].edges.end());
    return edges;
}

std::vector<std::pair<Edge, int>> assign_conditions(const Mesh& mesh,
                                                    const std::vector<BoundaryCondition>& conditions) {
    std::map<Edge, int> holders;
    for (int c = 0; c < count(conditions); ++c)
        for (const std::string& name : conditions[c].names)
            for (const Edge& edge : edges_named(mesh, name))
                claim(holders.emplace(edge, -1).first->second, c, conditions);

    std::vector<std::string> missing, all;
    for (const Boundary& boundary : mesh.boundaries) {
        all.push_back(boundary.label());
        Boundary bare = boundary;
        std::erase_if(bare.edges, [&](const Edge& edge) { return holders.contains(edge); });
        if (!bare.edges.empty()) missing.push_back(describe(mesh, bare));
    }
    if (!missing.empty())
        throw InputError("these boundaries have no condition:\n  ", join(missing, "\n  "),
                         "\nThe mesh's boundaries are ", join(all),
                         ". Each needs u and v, or the type wall or outflow.");
    return {holders.begin(), holders.end()};
}

BoundaryData::BoundaryData(const Space& space, const std::vector<BoundaryCondition>& conditions)
    : space_(space) {
    const std::vector<std::pair<Edge, int>> edges = assign_conditions(space.mesh, conditions);
    std::vector<int> owner(space.quadratic.nodes.size(), -1);
    for (const auto& [edge, condition] : edges) {
        if (conditions[condition].kind == Kind::outflow)
            enclosed_ = false;
        else
            for (const int node : space.nodes_on(edge)) claim(owner[node], condition, conditions);
    }
    for (int node = 0; node < count(owner); ++node)
        if (owner[node] >= 0) fixed_nodes_.push_back(node);
    for (int c = 0; c < count(conditions); ++c)
        if (conditions[c].kind == Kind::velocity && conditions[c].velocity)
            add_patch(conditions[c].velocity, c, edges, owner);
}

void BoundaryData::add_patch(const VectorField& velocity, int condition,
                             const std::vector<std::pair<Edge, int>>& edges, const std::vector<int>& owner) {
    Patch patch;
    patch.condition = condition;
    std::multimap<int, Vector> normals_at;  // a vertex
    for (const auto& [edge, holder] : edges)
        for (const int vertex : edge) normals_at.emplace(vertex, outward_normal(space_.mesh, edge));
    std::map<int, Vector> normals;
    std::vector<Point> at_nodes, along_edges;
    for (const auto& [edge, holder] : edges) {
        const Vector normal = outward_normal(space_.mesh, edge);
        const std::array<int, 3> nodes = space_.nodes_on(edge);
        for (int k = 0; k < 3; ++k)
            if (owner[nodes[k]] == condition)
                normals[nodes[k]] = normals[nodes[k]] + (k == 1 ? 4.0 : 1.0) / 6 * normal;
        if (holder != condition) continue;
        patch.edges.push_back(edge);
        patch.edge_normals.insert(patch.edge_normals.end(), 5, normal);
        double& turn = patch.turns.emplace_back(0);
        for (const int vertex : edge)
            for (auto [other, end] = normals_at.equal_range(vertex); other != end; ++other)
                if (const double angle =
                        std::abs(std::atan2(cross(normal, other->second), dot(normal, other->second)));
                    angle < corner_angle)
                    turn += angle / 2;
        for (const double s : {1e-9, 0.25, 0.5, 0.75, 1 - 1e-9})  // a corner's value may be another's affair
            along_edges.push_back((1 - s) * space_.mesh.vertices[edge[0]] +
                                  s * space_.mesh.vertices[edge[1]]);
    }
    for (const auto& [node, normal] : normals) {
        at_nodes.push_back(space_.quadratic.nodes[node]);
        patch.rows.push_back(space_.velocity_row[node]);
        patch.node_normals.push_back(normal);
    }
    patch.at_nodes = velocity.sampler_at(std::move(at_nodes));
    patch.along_edges = velocity.sampler_at(std::move(along_edges));
    patches_.push_back(std::move(patch));
}

// By Simpson's rule on halved edges. The rule on whole edges shows how far it can be trusted. Between a chord
// and its arc lies an area of length² × turn / 12, in which the data may have any divergence; three times
// their slope along the chord is allowed for.
BoundaryData::Flux BoundaryData::Patch::flux_of_data(double t, int member) const {
    Flux flux;
    std::vector<Vector> values(edge_normals.size());
    along_edges(t, member, values);
    for (std::size_t e = 0; e < edges.size(); ++e) {
        const Vector *g = &values[5 * e], *n = &edge_normals[5 * e];
        const auto out = [&](int k) { return dot(n[k], g[k]); };
        const double fine = (out(0) + 4 * out(1) + 2 * out(2) + 4 * out(3) + out(4)) / 12,
                     size = length(n[2]);
        flux.net += fine;
        flux.gross += std::abs(fine);
        flux.speed += size * length(g[2]);
        flux.rule_doubt +=
            2 * std::abs(fine - (out(0) + 4 * out(2) + out(4)) / 6) + size * (1e-8 * length(g[2]) + 1e-12);
        flux.curvature_doubt += size * turns[e] / 4 * length(g[4] - g[0]);
    }
    return flux;
}

void BoundaryData::check_balance(double t, int member) const {
    double net = 0, allowed = 0;
    for (const Patch& patch : patches_) {
        const Flux flux = patch.flux_of_data(t, member);
        net += flux.net;
        allowed += 0.002 * flux.gross + flux.rule_doubt + flux.curvature_doubt;
    }
    if (std::abs(net) > allowed)
        throw InputError("member ", member + 1, ": the boundary velocities have a net flux of ",
                         std::abs(net), net > 0 ? " out of" : " into", " the domain at t = ", t,
                         ", and there is no outflow boundary to make up for it");
}

std::vector<BoundaryData::Size> BoundaryData::impose(double t, std::span<const int> members, Block& x,
                                                     Block& b) const {
    std::vector<Size> sizes(members.size());
    for_each_panel(x.panels(), [&](int p) {
        const Panel guess = x.panel(p), right = b.panel(p);
        for (const int node : fixed_nodes_)
            for (const int row : {space_.velocity_row[node], space_.velocity_row[node] + 1})
                guess[row] = right[row] = Pack{};
        if (patches_.empty()) return;

        Pack net{};
        std::vector<Vector> values;
        for (int j = p * lanes; j < p * lanes + x.columns_in(p); ++j) {
            for (const Patch& patch : patches_) {
                values.resize(patch.rows.size());
                patch.at_nodes(t, members[j], values);
                for (int i = 0; i < count(values); ++i) {
                    x(patch.rows[i], j) = b(patch.rows[i], j) = values[i].x;
                    x(patch.rows[i] + 1, j) = b(patch.rows[i] + 1, j) = values[i].y;
                    net[j % lanes] += dot(patch.node_normals[i], values[i]);
                    sizes[j] = {std::max(sizes[j].speed, length(values[i])),
                                sizes[j].flux + std::abs(dot(patch.node_normals[i], values[i]))};
                }
            }
            if (enclosed_) check_balance(t, members[j]);
        }
        for (int k = 0; enclosed_ && k < count(space_.pressure_integrals); ++k)  // B u = -(∇·u, q)
            right[space_.velocity_rows() + k] -= space_.pressure_integrals[k] / space_.measures.area * net;
    });
    return sizes;
}

}  // namespace ensflow
