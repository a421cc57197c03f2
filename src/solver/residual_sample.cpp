#include "solver/residual_sample.hpp"

#include "linalg/skeleton.hpp"

namespace ensflow::detail {
namespace {

constexpr int patch_cells = 32, patch_spacing = 12;

}  // namespace

// Rows on the boundary are left out, since they may be prescribed or slip.
ResidualSample::ResidualSample(const SharedOperator& a) : a_(a) {
    const Space& space = a.space();
    std::vector<bool> spoilt(space.rows());
    for (int c = 0; c < count(space.cells); ++c) {
        const Cell& cell = space.cells[c];
        const bool taken = c / patch_cells % patch_spacing == 0;
        if (taken) cells_.push_back(c);
        for (int i = 0; i < cell_unknowns; ++i)
            if (const int side = i / 2 % 3;
                !taken || (i < 12 && space.topology.neighbours[cell.triangle][side] < 0))
                spoilt[row_of(cell, i)] = true;
    }
    for (int row = 0; row < space.rows(); ++row)
        if (!spoilt[row] && !a.is_fixed(row)) rows_.push_back(row);
}

Pack ResidualSample::estimate(ConstPanel b, ConstPanel x, std::span<const double> size_weights, Panel scratch,
                              Panel sketch) const {
    for (const int c : cells_)
        for (int i = 0; i < cell_unknowns; ++i) scratch[row_of(a_.space().cells[c], i)] = Pack{};
    for (const int c : cells_) a_.add_cell(c, x, scratch);
    Pack of_b{}, of_x{};
    for (int k = 0; k < count(rows_); ++k) {
        const int row = rows_[k];
        const Pack right = a_.weights()[row] * b[row],
                   own = size_weights.empty() ? Pack{} : size_weights[row] * x[row];
        of_b += right * right;
        of_x += own * own;
        scratch[k] = right - a_.weights()[row] * scratch[row];  // k ≤ row
    }
    const Pack squares = of_x > 0 && of_x < of_b ? of_x : of_b;
    Pack scale{};
    for (int lane = 0; lane < lanes; ++lane)
        scale[lane] = squares[lane] > 0 ? 1 / std::sqrt(squares[lane]) : 0;
    sketch_difference(scratch.first(rows_.size()), {}, {}, scale, 0, sketch);
    return std::sqrt(1.0 * count(rows_) / count(b)) * scale;
}

}  // namespace ensflow::detail
