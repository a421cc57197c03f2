// A sparse matrix with a symmetric pattern, in single precision, and its incomplete LU on that pattern.
#pragma once

#include <span>

#include "linalg/pack.hpp"

namespace ensflow::detail {

class IncompleteLu {
  public:
    // The pattern of a sum of element matrices with six unknowns each; -1 drops one.
    IncompleteLu(int unknowns, std::span<const std::array<int, 6>> elements);

    void clear();
    void add(int row, int column, double value);
    void factor();

    void residual(const FloatPack* b, const FloatPack* x, FloatPack* r) const;  // r = b - A x
    void solve(FloatPack* x) const;  // x ← (L U)⁻¹ x, with 0 for an unknown that was dropped

  private:
    int size() const { return static_cast<int>(diagonal_.size()); }
    int place(int row, int column) const;

    // Threads take a range of rows each, and the factors have no entries between the ranges.
    std::vector<int> cuts_;
    std::vector<int> starts_, columns_, diagonal_;
    std::vector<float> values_, factors_;  // the factors hold the inverse of U's diagonal
};

}  // namespace ensflow::detail
