// SparseLu: the solve, up the tree of fronts and down again. The picture of a front is in lu_analysis.hpp.
#include "linalg/narrow_strips.hpp"
#include "linalg/sparse_lu.hpp"

namespace ensflow {
namespace {

using detail::as_rows;
using detail::FloatRow;

// y[to] -= Aᵀ x[from]
template <int Width>
void subtract_piece(const float* a, FloatRow<Width>* x, std::span<const int> from, FloatRow<Width>* y,
                    std::span<const int> to) {
    if constexpr (Width == float_lanes)
        detail::subtract_transposed(a, x, from, y, to);
    else
        detail::subtract_narrow<Width>(a, x, from, y, to);
}

}  // namespace

// b_border -= (P⁻¹Q)ᵀ b_pivots, for each front. With lu_.targets, what leaves the task goes to its own rows.
template <int Width>
void SparseLu::forward(const LuAnalysis::Task& task, std::span<const int> targets,
                       FloatPack* workspace) const {
    FloatRow<Width>* const rows = as_rows<Width>(workspace);
    for (int i = 0; i < count(lu_.fronts[task.last - 1].border); ++i)
        rows[task.rows_at + i] = FloatRow<Width>{};
    for (int f = task.first; f < task.last; ++f) {
        const Front& front = lu_.fronts[f];
        subtract_piece<Width>(&factors_[front.upper_at], rows, lu_.pivots_of(front), rows,
                              targets.subspan(front.vector_at, front.border.size()));
    }
}

// x_pivots = -P⁻ᵀ (Rᵀ x_border - b_pivots)
template <int Width>
void SparseLu::backward(const LuAnalysis::Task& task, FloatPack* workspace) const {
    FloatRow<Width>* const rows = as_rows<Width>(workspace);
    FloatRow<Width>* const spare = rows + task.rows_at;
    for (int f = task.last - 1; f >= task.first; --f) {
        const Front& front = lu_.fronts[f];
        const std::span<const int> pivots = lu_.pivots_of(front), border = lu_.border_of(front);
        const float* const lower = &factors_[front.lower_at];
        subtract_piece<Width>(lower, rows, border, rows, pivots);
        for (int i = 0; i < count(pivots); ++i) {
            spare[i] = -rows[pivots[i]];
            rows[pivots[i]] = FloatRow<Width>{};
        }
        subtract_piece<Width>(lower + border.size() * pivots.size(), spare,
                              std::span(lu_.in_order).first(pivots.size()), rows, pivots);
    }
}

// Returns the scaled solution for the panel `first`, and for the next if the rows have room for it.
template <int Width>
FloatPack* SparseLu::solve_scaled(const Block& b, int first, std::array<Pack, 2> factors) {
    AlignedVector<FloatPack>& room = rows_.local();
    room.resize(lu_.vector_rows);
    FloatPack* const workspace = room.data();
    FloatRow<Width>* const rows = as_rows<Width>(workspace);
    const std::array<const Pack*, 2> from = {b.panel(first).data(),
                                             b.panel(first + (Width - 1) / lanes).data()};
    parallel_ranges(b.rows(), [&, factors, from, rows](int /*part*/, int begin, int end) {
        const double* const scale = scale_.data();
        for (int i = begin; i < end; ++i)
            for (int p = 0; p < packs_for(Width); ++p)
                detail::write_row<Width>(scale[i] * factors[p] * from[p][i], rows[i], p);
    });
    if (free_threads() == 1) {  // then the bits do not depend on how many threads the plan was made for
        const LuAnalysis::Task all{0, count(lu_.fronts), pattern_.unknowns};
        forward<Width>(all, lu_.borders, workspace);
        backward<Width>(all, workspace);
        return workspace;
    }
    for (const std::vector<LuAnalysis::Task>& stage : lu_.stages) {
        parallel_for(count(stage), [&](int task) { forward<Width>(stage[task], lu_.targets, workspace); });
        for (const LuAnalysis::Task& task : stage) {
            const FloatRow<Width>* gathered = rows + task.rows_at;
            for (const int row : lu_.border_of(lu_.fronts[task.last - 1])) rows[row] += *gathered++;
        }
    }
    for (int s = count(lu_.stages) - 1; s >= 0; --s)
        parallel_for(count(lu_.stages[s]),
                     [&](int task) { backward<Width>(lu_.stages[s][task], workspace); });
    return workspace;
}

void SparseLu::solve(const Block& b, Block& x) {
    x.reshape(b.rows(), b.columns());
    for (int first = 0; first < b.panels(); first += 2) {
        detail::with_row_width(b.columns() - first * lanes, [&](auto width) {
            constexpr int Width = decltype(width)::value;
            const FloatRow<Width>* const rows =
                as_rows<Width>(solve_scaled<Width>(b, first, {Pack{} + 1, Pack{} + 1}));
            const std::array<Panel, 2> out = {x.panel(first), x.panel(first + packs_for(Width) - 1)};
            for_each_row(b.rows(), [=, scale = scale_.data()](int i) {
                for (int p = 0; p < packs_for(Width); ++p)
                    out[p][i] = scale[i] * detail::read_row<Width>(rows[i], p);
            });
        });
    }
    for (int p = 0; p < b.panels(); ++p)
        for (const int i : lu_.left_out) x.panel(p)[i] = b.panel(p)[i];
}

void SparseLu::solve(const Block& b, const std::array<Pack, 2>& factors, std::span<FloatPack> x) {
    detail::with_row_width(b.columns(), [&](auto width) {
        constexpr int Width = decltype(width)::value;
        const FloatRow<Width>* const rows = as_rows<Width>(solve_scaled<Width>(b, 0, factors));
        for_each_row(b.rows(), [=, scale = scale_.data()](int i) {
            x[i] = FloatPack{};
            *as_rows<Width>(&x[i]) = static_cast<float>(scale[i]) * rows[i];
        });
    });
}

void SparseLu::solve(std::span<double> x) {
    AlignedVector<FloatPack>& workspace = rows_.local();
    workspace.resize(lu_.vector_rows);
    FloatRow<1>* const rows = as_rows<1>(workspace.data());
    for (int i = 0; i < count(x); ++i) rows[i][0] = static_cast<float>(scale_[i] * x[i]);
    const LuAnalysis::Task all{0, count(lu_.fronts), pattern_.unknowns};
    forward<1>(all, lu_.borders, workspace.data());
    backward<1>(all, workspace.data());
    for (int i = 0; i < count(x); ++i) x[i] = scale_[i] * rows[i][0];
}

void SparseLu::solve_packed(const Block& b, const std::array<Pack, 2>& factors, std::span<FloatPack> x) {
    detail::with_row_width(b.columns(), [&](auto width) {
        constexpr int Width = decltype(width)::value;
        const FloatRow<Width>* const rows = as_rows<Width>(solve_scaled<Width>(b, 0, factors));
        parallel_ranges(b.rows(), [rows, out = as_rows<Width>(x.data()), scale = scale_.data()](
                                      int /*part*/, int first, int last) {
            const FloatRow<Width>* const from = rows;
            FloatRow<Width>* const to = out;
            for (int i = first; i < last; ++i) to[i] = static_cast<float>(scale[i]) * from[i];
        });
    });
}

}  // namespace ensflow
