// Full matrices on some of the cells: what an operator has beyond the same 6 × 6 matrix for both components.
#pragma once

#include "fem/space.hpp"

namespace ensflow::detail {

// The unknowns of a cell are numbered 2i + component for velocity node i, and 12 + a for pressure a.
constexpr int cell_unknowns = 15;
using CellMatrix = std::array<std::array<double, cell_unknowns>, cell_unknowns>;

inline int row_of(const Cell& cell, int unknown) {
    return unknown < 12 ? cell.velocity[unknown / 2] + unknown % 2 : cell.pressure[unknown - 12];
}

class CellMatrices {
  public:
    explicit CellMatrices(int cells) : slot_(cells, -1) {}

    void reserve(int matrices) { matrices_.reserve(matrices); }

    void clear() {
        for (const int c : cells_) slot_[c] = -1;
        cells_.clear();
        matrices_.clear();
    }

    // Starts as zero. Threads may call this only for cells that have a matrix already.
    CellMatrix& operator[](int c) {
        if (slot_[c] < 0) {
            slot_[c] = count(cells_);
            cells_.push_back(c);
            matrices_.emplace_back();
        }
        return matrices_[slot_[c]];
    }

    const CellMatrix* find(int c) const { return slot_[c] < 0 ? nullptr : &matrices_[slot_[c]]; }
    const std::vector<int>& cells() const { return cells_; }

    // y += sign (the matrix of cell c, if it has one) x
    void add_product(const Cell& cell, int c, const Pack* x, Pack* y, double sign = 1) const {
        if (slot_[c] < 0) return;
        const CellMatrix& matrix = matrices_[slot_[c]];
        std::array<Pack, cell_unknowns> sums{};
        for (int j = 0; j < cell_unknowns; ++j) {
            const Pack value = x[row_of(cell, j)];
#pragma GCC unroll 15
            for (int i = 0; i < cell_unknowns; ++i) sums[i] += matrix[i][j] * value;
        }
        for (int i = 0; i < cell_unknowns; ++i) y[row_of(cell, i)] += sign * sums[i];
    }

  private:
    std::vector<int> slot_, cells_;
    std::vector<CellMatrix> matrices_;
};

}  // namespace ensflow::detail
