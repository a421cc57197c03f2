#include "fem/forces.hpp"

#include <map>

namespace ensflow {

BoundaryForce::BoundaryForce(const Space& space, const std::vector<Edge>& edges, std::optional<Point> pivot)
    : pivot_(pivot), product_(space.rows()) {
    std::map<int, Point> rows;
    for (const Edge& edge : edges)
        for (const int node : space.nodes_on(edge))
            rows.emplace(space.velocity_row[node], space.quadratic.nodes[node]);
    for (const auto& [row, node] : rows) {
        rows_.push_back(row);
        nodes_.push_back(node);
    }
    for (int c = 0; c < count(space.cells); ++c) {
        const Cell& cell = space.cells[c];
        if (std::any_of(cell.velocity.begin(), cell.velocity.end(),
                        [&](int row) { return rows.contains(row); }))
            cells_.push_back(c);
        for (int side = 0; side < 3; ++side) {
            if (space.topology.neighbours[cell.triangle][side] >= 0 || rows.contains(cell.velocity[3 + side]))
                continue;
            for (const int vertex : {side, next(side)})
                if (rows.contains(cell.velocity[vertex])) spills_.push_back({c, side, vertex});
        }
    }
}

std::vector<Vector> BoundaryForce::sum(const Block& b) const {
    std::vector<Vector> sums(b.columns());
    for (int j = 0; j < b.columns(); ++j)
        for (int k = 0; k < count(rows_); ++k)
            sums[j] = sums[j] + counted_at(nodes_[k], Vector{b(rows_[k], j), b(rows_[k] + 1, j)});
    return sums;
}

std::vector<Vector> BoundaryForce::operator()(const SharedOperator& a, const Block& x,
                                              std::vector<Vector> loads, std::span<const double> nu) {
    return from_residual(a, x, std::move(loads), nu,
                         [&](int /*panel*/, std::span<const int> cells, ConstPanel state, Panel r) {
                             for (const int c : cells) a.add_cell(c, state, r);
                             for (const int row : rows_)
                                 for (const int i : {row, row + 1}) r[i] = -r[i];
                         });
}

std::vector<Vector> BoundaryForce::from_residual(const SharedOperator& a, const Block& x,
                                                 std::vector<Vector> loads, std::span<const double> nu,
                                                 const Subtract& subtract) {
    const std::vector<Cell>& cells = a.space().cells;
    for (int p = 0; p < x.panels(); ++p) {
        const ConstPanel state = x.panel(p);
        for (const int row : rows_)
            product_[row] = product_[row + 1] = Pack{};  // the other rows are never read
        subtract(p, cells_, state, product_);
        Vec2<Pack> force{};
        for (int k = 0; k < count(rows_); ++k)
            force = force + counted_at(nodes_[k], Vec2{product_[rows_[k]], product_[rows_[k] + 1]});

        // The traction is linear along a side, so its integral against φ is length/6 × its vertex value.
        Pack viscosity{};
        std::copy_n(&nu[static_cast<std::size_t>(p) * lanes], x.columns_in(p), numbers(&viscosity));
        for (const auto& [c, side, vertex] : spills_) {
            const Cell& cell = cells[c];
            if (!a.has_traction(cell.velocity[3 + side])) continue;
            const Vector normal =
                -2 * cell.geometry.area * cell.geometry.grad[previous(side)];  // times the length
            const Vec2<Vec2<Pack>> grad = vertex_gradients(cell.geometry, gather(cell, state.data()))[vertex];
            Vec2<Pack> traction = viscosity * dot(normal, grad) - state[cell.pressure[vertex]] * normal;
            if (a.slip.normals.contains(cell.velocity[3 + side]))
                traction = dot(normal, traction) / dot(normal, normal) * normal;
            force =
                force + counted_at(a.space().mesh.vertices[a.space().mesh.triangles[cell.triangle][vertex]],
                                   (1.0 / 6) * traction);
        }
        for (int lane = 0, j = p * lanes; lane < x.columns_in(p); ++lane, ++j)
            loads[j] = loads[j] + Vector{force.x[lane], force.y[lane]};
    }
    return loads;
}

}  // namespace ensflow
