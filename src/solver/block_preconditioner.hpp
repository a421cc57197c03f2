// The `block` preconditioner, for meshes whose LU would not fit: nothing larger than P1 is factored.
//
//     | F  Bᵀ | |z_u|   |r_u|
//     | 0  -S | |z_p| = |r_p|,      S⁻¹ ≈ viscosity M⁻¹ + mass L⁻¹   (Cahouet and Chabard)
//
// M and L are the P1 mass matrix and Laplacian. F⁻¹ is one two-level cycle: an exact solve on the linear
// functions, convection included; block CG on the symmetric part for what they miss; the exact solve again.
#pragma once

#include "fem/shared_operator.hpp"
#include "linalg/block_cg.hpp"
#include "linalg/sparse_lu.hpp"

namespace ensflow {

class BlockPreconditioner {
  public:
    explicit BlockPreconditioner(const SharedOperator& a);

    void update();  // to the operator as it is now
    void apply(const Block& r, Block& z);

  private:
    void solve_pressure(const Block& r, Block& z);
    void correct_linear(Block& z);
    void correct_rest(Block& z);

    const SharedOperator& a_;
    const Space& space_;
    SparseLu laplacian_, linear_velocity_;
    Coefficients coefficients_;
    AlignedVector<ElementMatrix> symmetric_;
    std::vector<double> inverse_diagonal_;     // of the symmetric part; 0 where the velocity is fixed
    std::vector<std::array<int, 2>> parents_;  // the P1 nodes that each velocity node lies between
    BlockCg cg_;
    Block rest_, correction_, linear_right_, linear_solution_;
};

}  // namespace ensflow
