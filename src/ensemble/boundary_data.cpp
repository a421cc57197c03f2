#include "ensemble/boundary_data.hpp"

#include <map>

#include "ensemble/slip_walls.hpp"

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
                         ". Each needs u and v, or the type wall or outflow (or p, slip or periodic).");
    return {holders.begin(), holders.end()};
}

std::vector<Edge> BoundaryData::edges_of(int condition) const {
    std::vector<Edge> own;
    for (const auto& [edge, holder] : edges_)
        if (holder == condition) own.push_back(edge);
    return own;
}

BoundaryData::BoundaryData(const Space& space, const std::vector<BoundaryCondition>& conditions)
    : space_(space), edges_(assign_conditions(space.mesh, conditions)) {
    for (int c = 0; c < count(conditions); ++c)
        if (const BoundaryCondition& given = conditions[c]; given.kind == Kind::outflow)
            open_.all.push_back({join(given.names), edges_of(c), detail::places_on(space, edges_of(c)),
                                 given.backflow, given.along_normal});
    std::vector<int> owner(space.velocity_rows(), -1);  // by row, which periodic nodes share
    std::vector<Edge> slipping, crossed_normally;
    for (const auto& [edge, condition] : edges_) {
        const Kind kind = conditions[condition].kind;
        if (kind == Kind::outflow) enclosed_ = false;
        if (kind == Kind::slip) slipping.push_back(edge);
        if (conditions[condition].along_normal) crossed_normally.push_back(edge);
        if (kind == Kind::wall || kind == Kind::velocity)
            for (const int node : space.nodes_on(edge))
                claim(owner[space.velocity_row[node]], condition, conditions);
    }
    for (int node = 0; node < count(space.velocity_row); ++node)
        if (owner[space.velocity_row[node]] >= 0) fixed_nodes_.push_back(node);
    slip_ = detail::find_slip_nodes(space, slipping, crossed_normally, fixed_nodes_);
    wall_normals_ = detail::normals_by_row(space, slipping);
    slip_places_ = detail::places_on(space, slipping);
    for (const bool scaled :
         {false, true})  // a scaled patch comes last, to make up for corners that others own
        for (int c = 0; c < count(conditions); ++c)
            if (conditions[c].kind == Kind::velocity && conditions[c].velocity &&
                static_cast<bool>(conditions[c].flux) == scaled)
                add_patch(conditions[c], c, owner);
}

void BoundaryData::mark_edges(const std::vector<BoundaryCondition>& conditions, SharedOperator& a) const {
    a.slip = slip_;
    for (const auto& [edge, c] : edges_) {
        const int row = space_.velocity_row[space_.nodes_on(edge)[1]];
        a.closed[row] = conditions[c].kind != Kind::outflow;
        a.loaded[row] = conditions[c].kind == Kind::slip || conditions[c].pressure;
    }
}

void BoundaryData::add_patch(const BoundaryCondition& given, int condition, const std::vector<int>& owner) {
    const VectorField& velocity = given.velocity;
    Patch patch;
    patch.condition = condition;
    std::multimap<int, Vector> normals_at;  // a vertex
    for (const auto& [edge, holder] : edges_)
        for (const int vertex : edge) normals_at.emplace(vertex, outward_normal(space_.mesh, edge));
    std::map<int, Vector> normals;
    std::vector<Point> at_nodes, along_edges;
    for (const auto& [edge, holder] : edges_) {
        const std::array<int, 3> nodes = space_.nodes_on(edge);
        const std::array<Vector, 3> shares = detail::node_normals(space_, edge);
        for (int k = 0; k < 3; ++k) {
            if (owner[space_.velocity_row[nodes[k]]] == condition)
                normals[nodes[k]] = normals[nodes[k]] + shares[k];
            if (holder == condition && given.flux)
                patch.own_normals.emplace_back(space_.velocity_row[nodes[k]], shares[k]);
        }
        if (holder != condition) continue;
        patch.edges.push_back(edge);
        const Vector normal = outward_normal(space_.mesh, edge);
        double& turn = patch.turns.emplace_back(0);
        for (const int vertex : edge)
            for (auto [other, end] = normals_at.equal_range(vertex); other != end; ++other)
                if (const double angle =
                        std::abs(std::atan2(cross(normal, other->second), dot(normal, other->second)));
                    angle < corner_angle)
                    turn += angle / 2;
        // The ends are taken just inside the edge, since the data may jump at a corner.
        for (const double s : {1e-9, 0.25, 0.5, 0.75, 1 - 1e-9}) {
            const auto [point, outward] = detail::along_edge(space_, edge, s);
            along_edges.push_back(point);
            patch.edge_normals.push_back(outward);
        }
    }
    if (given.flux && !patch.edges.empty()) patch.inflow = given.flux.sampler_at({along_edges[0]});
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
    if (double wanted = 0; inflow) {
        inflow(t, member, {&wanted, 1});
        return {-wanted, std::abs(wanted), 0, 0, 1e-9 * flux.speed};
    }
    return flux;
}

// A node that a patch shares with a slip wall would let fluid through the wall's next edge.
void BoundaryData::keep_out_of_slip_walls(const Patch& patch, std::span<Vector> values) const {
    for (int i = 0; i < count(values) && !wall_normals_.empty(); ++i)
        if (const auto wall = wall_normals_.find(patch.rows[i]); wall != wall_normals_.end())
            values[i] = values[i] - dot(values[i], wall->second) * wall->second;
}

// The patch's own rows of x are still zero.
void BoundaryData::scale_to_inflow(const Patch& patch, double t, int member, const Block& x, int j,
                                   std::span<Vector> values) {
    double wanted = 0, own = 0, gross = 0;
    patch.inflow(t, member, {&wanted, 1});
    std::map<int, Vector> by_row;
    for (int i = 0; i < count(values); ++i) by_row[patch.rows[i]] = values[i];
    for (const auto& [row, normal] : patch.own_normals) {
        wanted += dot(normal, Vector{x(row, j), x(row + 1, j)});
        own -= dot(normal, by_row[row]);
        gross += length(normal) * length(by_row[row]);
    }
    if (wanted != 0 && !(std::abs(own) > 1e-6 * gross))
        throw InputError("member ", member + 1, ": at t = ", t,
                         " the given velocity carries nothing in, so it cannot be scaled to a flux");
    for (Vector& value : values) value = (wanted == 0 ? 0 : wanted / own) * value;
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
        slip_.project(guess);
        slip_.project(right);
        if (patches_.empty()) return;

        Pack net{};
        std::vector<Vector> values;
        for (int j = p * lanes; j < p * lanes + x.columns_in(p); ++j) {
            for (const Patch& patch : patches_) {
                values.resize(patch.rows.size());
                patch.at_nodes(t, members[j], values);
                keep_out_of_slip_walls(patch, values);
                if (patch.inflow) scale_to_inflow(patch, t, members[j], x, j, values);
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
