// The force of the fluid on a boundary, -∫ (ν ∂u/∂n - p n) ds, from the residual of the momentum equation.
//
// Tested with the function that is 1 at the boundary's nodes, the equation leaves just this integral
// over. That converges twice as fast as integrating the stress, and is exact in the discrete balance.
#pragma once

#include <optional>

#include "fem/shared_operator.hpp"

namespace ensflow {

class BoundaryForce {
  public:
    // With a `pivot`, the test function turns about it instead, and the x of a result is the torque.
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

  private:
    // Where the boundary ends, its last test function spills over onto a side of another boundary.
    struct Spill {
        int cell, side, vertex;
    };

    // What a force at a node adds to the result.
    template <class T>
    Vec2<T> counted_at(Point node, const Vec2<T>& force) const {
        return pivot_ ? Vec2<T>{(node.x - pivot_->x) * force.y - (node.y - pivot_->y) * force.x, T{}} : force;
    }

    std::optional<Point> pivot_;
    std::vector<Point> nodes_;
    std::vector<int> rows_;   // of u at the boundary's nodes
    std::vector<int> cells_;  // that have such a node
    std::vector<Spill> spills_;
    AlignedVector<Pack> product_;
};

}  // namespace ensflow
