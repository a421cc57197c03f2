// Block conjugate gradients for a symmetric positive definite A.
//
// The search directions of all columns are pooled and orthonormalised, and dependent ones are dropped,
// so equal, zero or solved columns cause no breakdown (the variant of Ji and Li).
#pragma once

#include "linalg/block.hpp"
#include "linalg/krylov.hpp"

namespace ensflow {

class BlockCg {
  public:
    // Improves the guess x until every column's recomputed residual meets the tolerance.
    SolveResult solve(const Operator& a, const Preconditioner& m, const Block& b, Block& x,
                      const SolveOptions& options);

    // x ≈ A⁻¹ b by a fixed number of iterations from zero, unchecked: for use inside a preconditioner.
    // x may be b itself.
    void approximate(const Operator& a, const Preconditioner& m, const Block& b, Block& x, int iterations);

  private:
    // Iterates on the residual r_ until done(iterations) holds, and returns the iterations.
    int iterate(const Operator& a, const Preconditioner& m, Block& x, const std::function<bool(int)>& done);

    Block r_, z_, p_, q_;  // residual, preconditioned residual, directions, A times the directions
};

}  // namespace ensflow
