// An approximate F⁻¹, by one two-level cycle: an incomplete LU, an exact solve on the linear functions for
// what that leaves, and the incomplete LU again. Both have the convection.
//
// F is the same for both components. So in single precision, one FloatPack holds u and v of a whole panel at
// one node, and F is a scalar operator on a quarter of the memory.
#pragma once

#include "fem/shared_operator.hpp"
#include "linalg/incomplete_lu.hpp"
#include "linalg/sparse_lu.hpp"

namespace ensflow::detail {

// The P1 matrix of a mesh, with or without the vertices whose velocity is prescribed.
ElementPattern linear_pattern(const SharedOperator& a, bool without_fixed);

class VelocityCycle {
  public:
    using Nodes = std::vector<FloatPack, UnsetAllocator<FloatPack>>;  // node k has the rows 2k and 2k + 1

    explicit VelocityCycle(const SharedOperator& a);

    void update();  // to the operator as it is now

    // By vertex, the linear w with (the symmetric part of F) w = 1. Call update() after it.
    std::vector<double> mobility();

    Nodes& right_side() { return right_; }
    const Nodes& solve();

  private:
    void factor_linear(const std::function<ElementMatrix(int)>& matrix_of);
    void correct_linear();

    const SharedOperator& a_;
    const Space& space_;
    SparseLu linear_;
    std::vector<std::array<int, 6>> nodes_;    // of each cell; -1 where the velocity is prescribed
    std::vector<std::array<int, 2>> parents_;  // the vertices that each node lies between
    IncompleteLu fine_;
    Nodes right_, rest_, solution_, linear_solution_, linear_sums_;
    Block linear_right_;
};

}  // namespace ensflow::detail
