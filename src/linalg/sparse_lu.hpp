// Multifrontal LU of a sum of element matrices: analyse once, factor often, solve more often.
//
// The factors are in single precision, which halves their size and doubles the speed. A solve is thus
// good to about five digits: it is a preconditioner, for an iteration that works in double precision.
#pragma once

#include <functional>

#include "linalg/block.hpp"
#include "linalg/dense_kernels.hpp"
#include "linalg/lu_analysis.hpp"

namespace ensflow {

class SparseLu {
  public:
    // Writes the matrix of one element, in the order of the pattern's entries.
    using ElementValues = std::function<void(int element, std::span<double> values)>;

    // All the entries of an element, row by row, if they replace its values; else null.
    using DenseValues = std::function<const double*(int element)>;

    SparseLu(ElementPattern pattern, std::span<const Part> parts, int leaf_size);

    // diag(scale) A diag(scale) should have pivots of order one.
    void factor(const ElementValues& values, std::span<const double> scale, const DenseValues& dense = {});

    // X ≈ A⁻¹ B. Rows that the pattern leaves out are copied. Several threads may solve at once.
    void solve(const Block& b, Block& x);

    // The same for up to float_lanes columns, each times its factor, with a FloatPack for each row of X.
    // Rows that the pattern leaves out come out as zero.
    void solve(const Block& b, const std::array<Pack, 2>& factors, std::span<FloatPack> x);

    // The same with the rows of X packed as in linalg/float_rows.hpp.
    void solve_packed(const Block& b, const std::array<Pack, 2>& factors, std::span<FloatPack> x);

    // x ≈ A⁻¹ x for one plain vector, on one thread. Rows that the pattern leaves out come out as zero.
    void solve(std::span<double> x);

    // Several matrices of one pattern can be kept factored. Later calls use the factors of this slot.
    void use_slot(int slot);

    const LuAnalysis& analysis() const { return lu_; }

  private:
    Rows<FloatPack> matrix_of(const Front& front) { return {&matrices_[front.matrix_at], front.width()}; }
    void add_elements(const Front& leaf, const ElementValues& values, const DenseValues& dense);
    void add_child(const Front& child, const Front& parent);
    void eliminate(const Front& front);

    // A workspace's rows have this many columns.
    template <int Width>
    void forward(const LuAnalysis::Task& task, std::span<const int> targets, FloatPack* workspace) const;
    template <int Width>
    void backward(const LuAnalysis::Task& task, FloatPack* workspace) const;
    template <int Width>
    FloatPack* solve_scaled(const Block& b, int first, std::array<Pack, 2> factors);

    ElementPattern pattern_;
    LuAnalysis lu_;
    std::vector<double> scale_;     // zero for the rows that are left out
    AlignedVector<float> factors_;  // for each front: P⁻¹Q, R and P⁻¹, in strips
    std::vector<std::pair<std::vector<double>, AlignedVector<float>>> parked_;  // these two, by slot
    int slot_ = 0;
    AlignedVector<FloatPack> matrices_, scratch_;
    detail::PerThread<AlignedVector<FloatPack>> rows_;  // the workspace of a solve
};

}  // namespace ensflow
