// The P2-P1 space on a mesh: which row of a Block holds which unknown, and the loop over triangles.
//
// The rows are (u, v) node by node, then the pressures. Triangles are taken in nested-dissection order
// and rows numbered as they are first met, so a sweep over the triangles moves steadily through memory.
#pragma once

#include "fem/curved.hpp"
#include "fem/element.hpp"
#include "fem/flow.hpp"
#include "fem/sweep_plan.hpp"
#include "linalg/block.hpp"
#include "linalg/dissection.hpp"

namespace ensflow {

// A triangle, with the rows of its unknowns.
struct Cell {
    std::array<int, 6> velocity;  // the row of u at each node; v is in the next row
    std::array<int, 3> pressure;  // the row of p at each vertex
    int triangle;                 // its number in the mesh
    Geometry geometry;
};

class Space {
  public:
    // The nodes of each pair of `periodic` edges share their rows.
    explicit Space(Mesh triangulation, const std::vector<std::array<Edge, 2>>& periodic = {});

    Mesh mesh;
    Topology topology;
    QuadraticMesh quadratic;
    MeshMeasures measures;

    std::vector<Cell> cells;
    std::vector<int> cell_of;                // for each triangle of the mesh
    std::vector<Part> parts;                 // of the nested dissection of the cells
    std::vector<int> velocity_row;           // for each node of `quadratic`
    std::vector<int> pressure_row;           // for each vertex
    std::vector<double> pressure_integrals;  // ∫ψ, for each pressure row in turn

    int rows() const { return velocity_rows_ + count(pressure_integrals); }
    int velocity_rows() const { return velocity_rows_; }

    // The quadrature rule of a cell that has a curved side, or null for a straight one.
    const detail::CurvedRule* curved(int c) const {
        return curved_.empty() || curved_of_[c] < 0 ? nullptr : &curved_[curved_of_[c]];
    }
    double weight(int c, int q) const {
        return curved(c) != nullptr ? curved(c)->weight[q] : cells[c].geometry.area * degree_5_rule[q].weight;
    }

    // The nodes on a boundary edge: its start, its midpoint and its end.
    std::array<int, 3> nodes_on(const Edge& edge) const {
        return {edge[0], quadratic.vertices + topology.find(edge), edge[1]};
    }

    Flow flow(const Block& block, int column) const;
    void set_flow(const Flow& flow, Block& block, int column) const;

    // Calls body(c) for every cell, in parallel if threads are free. Cells that run at the same time
    // share no row, so the body may add to the rows of its cell.
    template <class Body>
    void for_each_cell(const Body& body) const;

    // The same for a body that takes a list of cells.
    template <class Body>
    void for_each_list(const Body& body) const;

    // The tuned form of the first loop. All are in fem/sweep.hpp, which a reader of the method can skip.
    template <std::size_t Streams, class Body>
    void for_each_cell(const std::array<const Pack*, Streams>& streams, const Prepare& prepare,
                       const Body& body) const;

  private:
    void number_rows(const std::vector<int>& order, const std::vector<int>& stand_in);
    void bend_cells();

    int velocity_rows_ = 0;
    std::vector<detail::CurvedRule> curved_;
    std::vector<int> curved_of_;
    detail::SweepPlan plan_;
};

// The velocity at the nodes of a cell, from a panel or from a single vector.
template <class T>
ENSFLOW_INLINE Nodal<Vec2<T>> gather(const Cell& cell, const T* rows) {
    const auto at = [&](int i) __attribute__((always_inline)) {
        return Vec2<T>{rows[cell.velocity[i]], rows[cell.velocity[i] + 1]};
    };
    return {at(0), at(1), at(2), at(3), at(4), at(5)};
}

// Adds factor × values to the velocity rows of a cell.
ENSFLOW_INLINE void scatter(const Cell& cell, double factor, const Nodal<Vec2<Pack>>& values, Pack* rows) {
#pragma GCC unroll 6
    for (int i = 0; i < 6; ++i) {
        rows[cell.velocity[i]] += factor * values[i].x;
        rows[cell.velocity[i] + 1] += factor * values[i].y;
    }
}

}  // namespace ensflow

#include "fem/sweep.hpp"  // the bodies of the loops
