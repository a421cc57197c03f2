// SparseLu: the solve, up the tree of fronts and down again. The picture of a front is in lu_analysis.hpp.
#include "linalg/sparse_lu.hpp"

namespace ensflow {

// y = P⁻¹ b_pivots, and b_border -= R y, which the parent takes over.
void SparseLu::forward(const Front& front, const Block& b, const Pack* factors, Sweep& sweep) const {
    const int pivots = front.pivots, width = sweep.width;
    const Rows<FloatPack> local = sweep.vector_of(front), y = sweep.solution().from(front.first);
    std::fill(local[0], local[front.rows()], FloatPack{});
    for (int p = 0; p < b.panels(); ++p) {
        const ConstPanel panel = b.panel(p);
        const Pack factor = factors == nullptr ? Pack{} + 1 : factors[p];
        for (int i = 0, k = front.first; i < pivots; ++i, ++k)
            detail::narrow(scale_[k] * factor * panel[lu_.unknown_at[k]], local[i], p);
    }
    for (const int child : {front.part.left, front.part.right}) {
        if (child < 0) continue;
        const std::span<const int> rows = lu_.fronts[child].parent_rows;
        const Rows<FloatPack> update = sweep.vector_of(lu_.fronts[child]).from(lu_.fronts[child].pivots);
        for (int j = 0; j < width; ++j)
            for (int i = 0; i < count(rows); ++i) local[rows[i]][j] += update[i][j];
    }
    const Rows<const float> inverse{&factors_[front.lower_at], pivots};
    assign_product({pivots, pivots, width}, inverse, local, y);
    subtract_product({count(front.border), pivots, width}, inverse.from(pivots), y, local.from(pivots));
}

// x_pivots = y - P⁻¹Q x_border
void SparseLu::backward(const Front& front, Sweep& sweep) const {
    const int pivots = front.pivots, border = count(front.border), width = sweep.width;
    const Rows<FloatPack> known = sweep.vector_of(front), all = sweep.solution(), y = all.from(front.first);
    for (int j = 0; j < width; ++j)
        for (int i = 0; i < border; ++i) known[i][j] = all[front.border[i]][j];
    const float* coupling = &factors_[front.upper_at];
    subtract_product({pivots, border, width}, {coupling, border}, known, y);
}

// deliver(front, y) gets the scaled solution at the pivots of each front, while it is in cache.
template <class Deliver>
void SparseLu::sweep_tree(const Block& b, const Pack* factors, const Deliver& deliver) {
    Sweep& sweep = sweeps_.local();
    const int width = sweep.width = packs_for(b.columns(), float_lanes);
    sweep.vectors.resize(std::max(sweep.vectors.size(), lu_.vector_rows * width));
    sweep.solved.resize(std::max(sweep.solved.size(), lu_.unknown_at.size() * width));
    for (const std::vector<LuAnalysis::Task>& stage : lu_.stages) {
        parallel_for(count(stage), [&](int task) {
            for (int f = stage[task].first; f < stage[task].last; ++f)
                forward(lu_.fronts[f], b, factors, sweep);
        });
    }
    for (int s = count(lu_.stages) - 1; s >= 0; --s) {
        const std::vector<LuAnalysis::Task>& stage = lu_.stages[s];
        parallel_for(count(stage), [&](int task) {
            for (int f = stage[task].last - 1; f >= stage[task].first; --f) {
                backward(lu_.fronts[f], sweep);
                deliver(lu_.fronts[f], sweep.solution().from(lu_.fronts[f].first));
            }
        });
    }
}

void SparseLu::solve(const Block& b, Block& x) {
    x.reshape(b.rows(), b.columns());
    sweep_tree(b, nullptr, [&](const Front& front, Rows<FloatPack> y) {
        for (int p = 0; p < x.panels(); ++p) {
            const Panel panel = x.panel(p);
            for (int i = 0, k = front.first; i < front.pivots; ++i, ++k)
                panel[lu_.unknown_at[k]] = scale_[k] * detail::widened(y[i], p);
        }
    });
    for (int p = 0; p < b.panels(); ++p)
        for (const int i : lu_.left_out) x.panel(p)[i] = b.panel(p)[i];
}

void SparseLu::solve(const Block& b, const std::array<Pack, 2>& factors, std::span<FloatPack> x) {
    sweep_tree(b, factors.data(), [&](const Front& front, Rows<FloatPack> y) {
        for (int i = 0, k = front.first; i < front.pivots; ++i, ++k)
            x[lu_.unknown_at[k]] = static_cast<float>(scale_[k]) * *y[i];
    });
}

}  // namespace ensflow
