// The force of the fluid on a boundary, -∫ (ν ∂u/∂n - p n) ds, from the residual of the momentum equation.
//
// Tested with the function that is 1 at the boundary's nodes, the equation leaves just this integral
// over. That converges twice as fast as integrating the stress, and is exact in the discrete balance.
//
// Where the boundary ends, its last node also belongs to an edge of another. Each of the two edges then gets
// the integral of its own stress against that node's function, and they share what is left of the residual.
// So the forces on the parts of a boundary add up to the force on the whole.
#pragma once

#include <optional>
#include <set>

#include "fem/general_forms.hpp"
#include "fem/shared_operator.hpp"

namespace ensflow {

class BoundaryForce {
  public:
    // With a `pivot`, the test function turns about it instead, and the x of a result is the torque.
    BoundaryForce(const SharedOperator& a, const std::vector<Edge>& edges, std::optional<Point> pivot = {});
    // Without the operator it cannot know its neighbours, and keeps all that is left at its ends.
    BoundaryForce(const Space& space, const std::vector<Edge>& edges, std::optional<Point> pivot = {});

    // Σ b over the boundary's nodes, for each member.
    std::vector<Vector> sum(const Block& b) const;

    // The force on the boundary for each member. `loads` is sum(b), taken before the prescribed
    // velocities were written into b.
    std::vector<Vector> operator()(const SharedOperator& a, const Block& x, std::vector<Vector> loads,
                                   std::span<const double> nu);

    // The same for equations of the caller's: subtract(panel, cells, x, r) does r -= N(x) on those cells.
    using Subtract = std::function<void(int panel, std::span<const int> cells, ConstPanel x, Panel r)>;
    std::vector<Vector> from_residual(const SharedOperator& a, const Block& x, std::vector<Vector> loads,
                                      std::span<const double> nu, const Subtract& subtract);

    const std::set<Edge>& edges() const { return edges_; }
    bool has(const Edge& edge) const { return edges_.contains(edge); }
    const std::vector<Place>& places_off_slip_walls() const { return off_slip_walls_; }

    // The points at which the stress itself is taken, and what a stress at one of them adds to the result.
    std::vector<Place> stress_places() const;
    const std::vector<Edge>& stress_edges() const { return stress_edges_; }  // each has three of them in turn
    Vec2<Pack> counted_stress(int k, const Vec2<Pack>& stress) const;

    // What a force at a point adds to the result.
    template <class T>
    Vec2<T> counted_at(Point p, const Vec2<T>& force) const {
        return pivot_ ? Vec2<T>{(p.x - pivot_->x) * force.y - (p.y - pivot_->y) * force.x, T{}} : force;
    }

  private:
    using Share = Vec2<Vector>;  // a 2 × 2 matrix, by rows

    // The boundary has a share of the residual at a node...
    struct Node {
        int row;
        Point position;
        Share share;
    };
    // ...and a share of the stress at a quadrature point of an edge.
    struct Stress {
        Place at;
        Point position;
        Share share;
    };

    void plan(const SharedOperator& a, bool sharing);
    void plan_vertex(const SharedOperator& a, int row, const std::vector<std::pair<Edge, int>>& ends,
                     bool sharing);

    std::optional<Point> pivot_;
    std::set<Edge> edges_;
    std::vector<Node> nodes_;
    std::vector<Stress> stresses_;
    std::vector<Edge> stress_edges_;
    std::vector<Place> off_slip_walls_;
    std::vector<int> cells_;  // that have one of the nodes
    bool planned_ = false;
    AlignedVector<Pack> product_;
};

}  // namespace ensflow
