// SparseLu: the numerical factorisation. The picture of a front is in lu_analysis.hpp.
#include <cstring>

#include "linalg/sparse_lu.hpp"
#include "linalg/strips.hpp"

namespace ensflow {

SparseLu::SparseLu(ElementPattern pattern, std::span<const Part> parts, int leaf_size)
    : pattern_(std::move(pattern)), lu_(analyse_lu(pattern_, parts, leaf_size)) {
    require_memory(4.0 * static_cast<double>(lu_.factor_numbers + lu_.matrix_packs * float_lanes),
                   "the LU factors are too large; try solver.preconditioner = block");
    scale_.resize(pattern_.unknowns);
    factors_.resize(lu_.factor_numbers);
    matrices_.resize(lu_.matrix_packs);
}

void SparseLu::add_elements(const Front& leaf, const ElementValues& values, const DenseValues& dense) {
    constexpr std::size_t most = ElementPattern::max_size;
    if (leaf.rows() == 0) return;
    const Rows<FloatPack> matrix = matrix_of(leaf);
    std::array<double, most * most> entries;
    std::array<double, most> scales;
    std::array<float*, most> rows;
    std::array<int, most> columns;
    for (int e = leaf.part.first; e < leaf.part.last; ++e) {
        for (int i = 0; i < pattern_.size; ++i) {
            const int unknown = pattern_.element(e)[i],
                      row = lu_.leaf_rows[static_cast<std::size_t>(e) * pattern_.size + i];
            scales[i] = unknown < 0 ? 0 : scale_[unknown];
            rows[i] = numbers(matrix[row]);
            columns[i] = leaf.column(row);
        }
        if (const double* entry = dense ? dense(e) : nullptr) {
            for (int i = 0; i < pattern_.size; ++i)
                for (int j = 0; j < pattern_.size; ++j)
                    rows[j][columns[i]] += static_cast<float>(scales[i] * scales[j] * *entry++);
            continue;
        }
        values(e, std::span(entries).first(pattern_.entries.size()));
        const double* entry = entries.data();
        for (const auto& [i, j] : pattern_.entries)
            rows[j][columns[i]] += static_cast<float>(scales[i] * scales[j] * *entry++);
    }
}

// Adds the child's Schur complement to the parent. Each run is read at the offset that lines it up with
// a pack of the parent, and the lanes outside the run are masked.
void SparseLu::add_child(const Front& child, const Front& parent) {
    const Rows<FloatPack> from = matrix_of(child).from(child.pivots), to = matrix_of(parent);
    const std::span<const int> parent_rows = child.parent_rows;
    FloatPack lane{};
    for (int k = 0; k < float_lanes; ++k) lane[k] = static_cast<float>(k);
    for (const Front::Run run : child.runs) {
        const int shift = run.to % float_lanes;
        const auto inside =
            lane >= static_cast<float>(shift) && lane < static_cast<float>(shift + run.length);
        const Rows<FloatPack> target = to.from(0, run.to / float_lanes);
        for (int i = 0; i < count(parent_rows); ++i) {
            FloatPack piece;
            std::memcpy(&piece, numbers(from[i]) + run.from - shift, sizeof piece);
            *target[parent_rows[i]] += inside ? piece : FloatPack{};
        }
    }
}

void SparseLu::eliminate(const Front& front) {
    const int pivots = front.pivots, border = count(front.border);
    if (pivots == 0) return;
    const Rows<FloatPack> p = matrix_of(front), q = p.from(0, front.pivot_packs());
    invert_leading_block(pivots, front.width(), p, &scratch_[this_thread() * lu_.scratch_packs]);
    const Rows<const float> r{numbers(p[pivots]), p.stride * float_lanes};
    float* const lower = &factors_[front.lower_at];
    detail::store_strips(q, pivots, border, &factors_[front.upper_at]);
    detail::store_strips(p.from(pivots), border, pivots, lower);
    detail::store_strips(p, pivots, pivots, lower + static_cast<std::size_t>(border) * pivots);
    subtract_product({border, pivots, front.border_packs()}, r, q, q.from(pivots));  // S -= R P⁻¹Q
}

void SparseLu::use_slot(int slot) {
    parked_.resize(std::max(count(parked_), std::max(slot, slot_) + 1));
    for (const int other : {slot_, slot}) {
        std::swap(scale_, parked_[other].first);
        std::swap(factors_, parked_[other].second);
    }
    slot_ = slot;
    scale_.resize(pattern_.unknowns);
    factors_.resize(lu_.factor_numbers);
}

void SparseLu::factor(const ElementValues& values, std::span<const double> scale, const DenseValues& dense) {
    std::copy_n(scale.begin(), scale_.size(), scale_.begin());
    for (const int i : lu_.left_out) scale_[i] = 0;
    scratch_.resize(max_threads() * lu_.scratch_packs);
    for (const std::vector<LuAnalysis::Task>& stage : lu_.stages) {
        parallel_for(count(stage), [&](int task) {
            for (int f = stage[task].first; f < stage[task].last; ++f) {
                const Front& front = lu_.fronts[f];
                std::fill(matrix_of(front)[0], matrix_of(front)[front.rows()], FloatPack{});
                if (front.part.left < 0) {
                    add_elements(front, values, dense);
                } else {
                    add_child(lu_.fronts[front.part.left], front);
                    add_child(lu_.fronts[front.part.right], front);
                }
                eliminate(front);
            }
        });
    }
}

}  // namespace ensflow
