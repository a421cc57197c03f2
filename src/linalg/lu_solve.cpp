// SparseLu: the solve, up the tree of fronts and down again. The picture of a front is in lu_analysis.hpp.
#include <utility>

#include "linalg/sparse_lu.hpp"
#include "linalg/strips.hpp"

namespace ensflow {

// b_border -= (P⁻¹Q)ᵀ b_pivots, for each front. With lu_.targets, what leaves the task goes to its own rows.
void SparseLu::forward(const LuAnalysis::Task& task, std::span<const int> targets, FloatPack* rows) const {
    std::fill_n(rows + task.rows_at, lu_.fronts[task.last - 1].border.size(), FloatPack{});
    for (int f = task.first; f < task.last; ++f) {
        const Front& front = lu_.fronts[f];
        detail::subtract_transposed(&factors_[front.upper_at], rows, lu_.pivots_of(front), rows,
                                    targets.subspan(front.vector_at, front.border.size()));
    }
}

// x_pivots = -P⁻ᵀ (Rᵀ x_border - b_pivots)
void SparseLu::backward(const LuAnalysis::Task& task, FloatPack* rows) const {
    FloatPack* const spare = rows + task.rows_at;
    for (int f = task.last - 1; f >= task.first; --f) {
        const Front& front = lu_.fronts[f];
        const std::span<const int> pivots = lu_.pivots_of(front), border = lu_.border_of(front);
        const float* const lower = &factors_[front.lower_at];
        detail::subtract_transposed(lower, rows, border, rows, pivots);
        for (int i = 0; i < front.pivots; ++i) spare[i] = -std::exchange(rows[pivots[i]], FloatPack{});
        detail::subtract_transposed(lower + border.size() * pivots.size(), spare,
                                    std::span(lu_.in_order).first(pivots.size()), rows, pivots);
    }
}

// Returns the scaled solution for the panels `first` and first + 1.
const FloatPack* SparseLu::solve_pair(const Block& b, int first, std::array<Pack, 2> factors) {
    AlignedVector<FloatPack>& room = rows_.local();
    room.resize(lu_.vector_rows);
    FloatPack* const rows = room.data();
    const int second = std::min(first + 1, b.panels() - 1);
    for_each_row(b.rows(), [=, scale = scale_.data(), low = b.panel(first), high = b.panel(second)](int i) {
        detail::narrow(scale[i] * factors[0] * low[i], &rows[i], 0);
        detail::narrow(scale[i] * factors[1] * high[i], &rows[i], 1);
    });
    if (free_threads() == 1) {  // then the bits do not depend on how many threads the plan was made for
        const LuAnalysis::Task all{0, count(lu_.fronts), pattern_.unknowns};
        forward(all, lu_.borders, rows);
        backward(all, rows);
        return rows;
    }
    for (const std::vector<LuAnalysis::Task>& stage : lu_.stages) {
        parallel_for(count(stage), [&](int task) { forward(stage[task], lu_.targets, rows); });
        for (const LuAnalysis::Task& task : stage) {
            const FloatPack* gathered = rows + task.rows_at;
            for (const int row : lu_.border_of(lu_.fronts[task.last - 1])) rows[row] += *gathered++;
        }
    }
    for (int s = count(lu_.stages) - 1; s >= 0; --s)
        parallel_for(count(lu_.stages[s]), [&](int task) { backward(lu_.stages[s][task], rows); });
    return rows;
}

void SparseLu::solve(const Block& b, Block& x) {
    x.reshape(b.rows(), b.columns());
    for (int first = 0; first < b.panels(); first += 2) {
        const FloatPack* const rows = solve_pair(b, first, {Pack{} + 1, Pack{} + 1});
        const int panels = std::min(2, b.panels() - first);
        const std::array<Panel, 2> out = {x.panel(first), x.panel(first + panels - 1)};
        for_each_row(b.rows(), [=, scale = scale_.data()](int i) {
            for (int p = 0; p < panels; ++p) out[p][i] = scale[i] * detail::widened(&rows[i], p);
        });
    }
    for (int p = 0; p < b.panels(); ++p)
        for (const int i : lu_.left_out) x.panel(p)[i] = b.panel(p)[i];
}

void SparseLu::solve(const Block& b, const std::array<Pack, 2>& factors, std::span<FloatPack> x) {
    const FloatPack* const rows = solve_pair(b, 0, {factors[0], b.panels() > 1 ? factors[1] : Pack{}});
    for_each_row(b.rows(),
                 [=, scale = scale_.data()](int i) { x[i] = static_cast<float>(scale[i]) * rows[i]; });
}

}  // namespace ensflow
