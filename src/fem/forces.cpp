#include "fem/forces.hpp"

#include <map>
#include <utility>

namespace ensflow {
namespace {

using Square = Vec2<Vector>;
constexpr Square identity = {{1, 0}, {0, 1}};

template <class T>
Vec2<T> times(const Square& m, const Vec2<T>& v) {
    return {dot(m.x, v), dot(m.y, v)};
}
Square product_of(const Square& a, const Square& b) { return times(a, b); }
Square onto(Vector unit) { return {unit.x * unit, unit.y * unit}; }

// The inverse of a sum of projections. If they all have one direction, it is the inverse along that.
Square inverse_of(const Square& sum) {
    const double determinant = cross(sum.x, sum.y), trace = sum.x.x + sum.y.y;
    if (determinant > 1e-9) return Square{{sum.y.y, -sum.x.y}, {-sum.y.x, sum.x.x}} / determinant;
    return trace > 0 ? identity / trace : Square{};
}

enum class Hold : std::uint8_t { both, normal, tangential, neither, periodic };  // components of the velocity

Hold hold_on(const SharedOperator& a, const Edge& edge) {
    const int row = a.space().velocity_row[a.space().nodes_on(edge)[1]];
    if (a.is_fixed(row)) return Hold::both;
    if (a.slip.normals.contains(row)) return a.closed[row] ? Hold::normal : Hold::tangential;
    return a.closed[row] ? Hold::periodic : Hold::neither;
}

// An edge's stress is unknown in the components of the velocity that it holds. This projects onto them.
Square unknown_part(Hold hold, Vector normal) {
    if (hold == Hold::normal) return onto(normal);
    if (hold == Hold::tangential) return onto({-normal.y, normal.x});
    return hold == Hold::neither ? Square{} : identity;
}

// The same at a node. In the other components the residual is only the error of the solve.
Square held_part(const SharedOperator& a, int row) {
    if (a.is_fixed(row)) return identity;
    return a.slip.normals.contains(row) ? onto(a.slip.normals.at(row)) : Square{};
}

}  // namespace

BoundaryForce::BoundaryForce(const Space& space, const std::vector<Edge>& edges, std::optional<Point> pivot)
    : pivot_(pivot), edges_(edges.begin(), edges.end()), product_(space.rows()) {
    std::map<int, Point> rows;
    for (const Edge& edge : edges)
        for (const int node : space.nodes_on(edge))
            rows.emplace(space.velocity_row[node], space.quadratic.nodes[node]);
    for (const auto& [row, position] : rows) nodes_.push_back({row, position, identity});
    for (int c = 0; c < count(space.cells); ++c)
        if (const std::array<int, 6>& own = space.cells[c].velocity;
            std::any_of(own.begin(), own.end(), [&](int row) { return rows.contains(row); }))
            cells_.push_back(c);
}

BoundaryForce::BoundaryForce(const SharedOperator& a, const std::vector<Edge>& edges,
                             std::optional<Point> pivot)
    : BoundaryForce(a.space(), edges, pivot) {
    plan(a, true);
}

// The residual says nothing of a periodic side, so there the stress itself is integrated.
void BoundaryForce::plan(const SharedOperator& a, bool sharing) {
    const Space& space = a.space();
    planned_ = true;
    nodes_.clear();
    std::map<int, std::vector<std::pair<Edge, int>>> ends;  // by the row of a vertex: edges, and which end
    for (const int c : cells_) {
        const Triangle& corners = space.mesh.triangles[space.cells[c].triangle];
        for (int side = 0; side < 3; ++side) {
            const Edge edge = {corners[side], corners[next(side)]};
            if (space.topology.neighbours[space.cells[c].triangle][side] >= 0) continue;
            const Hold hold = hold_on(a, edge);
            if (hold != Hold::periodic)
                for (const int end : {0, 1}) ends[space.velocity_row[edge[end]]].emplace_back(edge, end);
            if (!has(edge)) continue;
            const int middle = space.nodes_on(edge)[1], row = space.velocity_row[middle];
            if (hold != Hold::periodic)
                nodes_.push_back(
                    {row, space.quadratic.nodes[middle], sharing ? held_part(a, row) : identity});
            if (hold == Hold::periodic) stress_edges_.push_back(edge);
            for (const Place& at : detail::places_on(space, {edge})) {
                if (hold == Hold::periodic) stresses_.push_back({at, at.position, at.weight * identity});
                if (hold != Hold::normal) off_slip_walls_.push_back(at);
            }
        }
    }
    for (const auto& [row, own] : ends) plan_vertex(a, row, own, sharing);
}

// With T_e the stress of edge e against the vertex's function, P_e the projection onto its unknown part, and
// R the residual, an edge gets T_e + P_e (Σ P)⁻¹ (R - Σ T). What little of Σ T no projection takes is
// shared evenly.
void BoundaryForce::plan_vertex(const SharedOperator& a, int row,
                                const std::vector<std::pair<Edge, int>>& ends, bool sharing) {
    const Space& space = a.space();
    const auto vertex_of = [](const std::pair<Edge, int>& end) { return end.first[end.second]; };
    const bool inside = std::all_of(ends.begin(), ends.end(), [&](const auto& end) {
        return has(end.first) && vertex_of(end) == vertex_of(ends[0]);
    });
    if (inside)
        return nodes_.push_back(
            {row, space.mesh.vertices[vertex_of(ends[0])], sharing ? held_part(a, row) : identity});

    std::vector<Square> parts;
    Square all{};
    for (const auto& [edge, end] : ends) {
        const Hold hold = hold_on(a, edge);
        const Vector normal = detail::along_edge(space, edge, end).second;
        const bool by_node = hold != Hold::neither && a.slip.normals.contains(row);
        parts.push_back(by_node ? onto(a.slip.normals.at(row)) : unknown_part(hold, normal / length(normal)));
        all = all + parts.back();
    }
    const Square untaken = (identity - product_of(all, inverse_of(all))) / count(ends);
    bool first = true;
    for (int own = 0; own < count(ends); ++own) {
        if (!has(ends[own].first)) continue;
        const Point position = space.mesh.vertices[vertex_of(ends[own])];
        const Square share =
            sharing ? product_of(parts[own], inverse_of(all)) : (first ? 1.0 : 0.0) * identity;
        first = false;
        nodes_.push_back({row, position, share});
        for (int e = 0; e < count(ends); ++e) {
            const auto& [edge, end] = ends[e];
            Hold hold = hold_on(a, edge);
            if (!sharing && hold == Hold::neither && a.loaded[space.velocity_row[space.nodes_on(edge)[1]]])
                hold = Hold::both;  // its given pressure is not among such a caller's loads
            const auto [triangle, side] = space.topology.side_on[space.topology.find(edge)];
            stress_edges_.push_back(edge);
            for (const Place& at : detail::places_on(space, {edge})) {
                const double weight = at.weight * at.phi[end == 0 ? side : next(side)];
                const Square factor =
                    (e == own ? identity : Square{}) - share - (sharing ? untaken : Square{});
                stresses_.push_back(
                    {at, position, weight * product_of(factor, unknown_part(hold, at.normal))});
            }
        }
    }
}

std::vector<Place> BoundaryForce::stress_places() const {
    std::vector<Place> places;
    for (const Stress& stress : stresses_) places.push_back(stress.at);
    return places;
}

Vec2<Pack> BoundaryForce::counted_stress(int k, const Vec2<Pack>& stress) const {
    return counted_at(stresses_[k].position, times(stresses_[k].share, stress));
}

std::vector<Vector> BoundaryForce::sum(const Block& b) const {
    std::vector<Vector> sums(b.columns());
    for (int j = 0; j < b.columns(); ++j)
        for (const auto& [row, position, share] : nodes_)
            sums[j] = sums[j] + counted_at(position, times(share, Vector{b(row, j), b(row + 1, j)}));
    return sums;
}

std::vector<Vector> BoundaryForce::operator()(const SharedOperator& a, const Block& x,
                                              std::vector<Vector> loads, std::span<const double> nu) {
    return from_residual(a, x, std::move(loads), nu,
                         [&](int /*panel*/, std::span<const int> cells, ConstPanel state, Panel r) {
                             for (const int c : cells) a.add_cell(c, state, r);
                             int last = -1;  // nodes that share a row follow each other
                             for (const Node& node : nodes_)
                                 if (std::exchange(last, node.row) != node.row)
                                     for (const int i : {node.row, node.row + 1}) r[i] = -r[i];
                         });
}

std::vector<Vector> BoundaryForce::from_residual(const SharedOperator& a, const Block& x,
                                                 std::vector<Vector> loads, std::span<const double> nu,
                                                 const Subtract& subtract) {
    if (!planned_) plan(a, false);
    for (int p = 0; p < x.panels(); ++p) {
        const ConstPanel state = x.panel(p);
        for (const Node& node : nodes_)
            product_[node.row] = product_[node.row + 1] = Pack{};  // the other rows are never read
        subtract(p, cells_, state, product_);
        Vec2<Pack> force{};
        for (const auto& [row, position, share] : nodes_)
            force = force + counted_at(position, times(share, Vec2{product_[row], product_[row + 1]}));

        Pack viscosity{};
        std::copy_n(&nu[static_cast<std::size_t>(p) * lanes], x.columns_in(p), numbers(&viscosity));
        for (const auto& [at, position, share] : stresses_) {
            const MemberVelocity u = velocity_at(a.space(), at, state.data());
            const Vec2<Pack> stress = detail::pressure_at(a.space(), at, state.data()) * at.normal -
                                      viscosity * dot(at.normal, u.grad);
            force = force + counted_at(position, times(share, stress));
        }
        for (int lane = 0, j = p * lanes; lane < x.columns_in(p); ++lane, ++j)
            loads[j] = loads[j] + Vector{force.x[lane], force.y[lane]};
    }
    return loads;
}

}  // namespace ensflow
