// The small problem inside block GMRES:  min ‖E - H Y‖,  where the block Hessenberg matrix H grows by one
// block column an iteration and E is the identity above zeros. Givens rotations keep H triangular.
#pragma once

#include "linalg/matrix.hpp"

namespace ensflow {

class HessenbergLeastSquares {
  public:
    explicit HessenbergLeastSquares(int width) : right_(Matrix::identity(width)) {}

    void append(Matrix columns);  // they have at least as many rows as H had
    Matrix solution() const;      // Y
    Matrix residual() const;      // E - H Y, in an orthonormal basis

  private:
    struct Rotation {
        int top, bottom;
        double cosine, sine;
        void apply(Matrix& m) const;
    };
    std::vector<Rotation> rotations_;
    std::vector<Matrix> triangle_;  // the rotated block columns of H
    Matrix right_;                  // the rotated E
    int unknowns_ = 0;
};

}  // namespace ensflow
