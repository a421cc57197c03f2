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
    // Rows that the pattern leaves out are not written.
    void solve(const Block& b, const std::array<Pack, 2>& factors, std::span<FloatPack> x);

    // Several matrices of one pattern can be kept factored. Later calls use the factors of this slot.
    void use_slot(int slot);

    const LuAnalysis& analysis() const { return lu_; }

  private:
    Rows<FloatPack> matrix_of(const Front& front) { return {&matrices_[front.matrix_at], front.width()}; }
    void add_elements(const Front& leaf, const ElementValues& values, const DenseValues& dense,
                      std::span<const double> scale);
    void add_child(const Front& child, const Front& parent);
    void eliminate(const Front& front);

    struct Sweep {  // the workspace of one solve
        AlignedVector<FloatPack> vectors, solved;
        int width = 0;  // in packs

        Rows<FloatPack> vector_of(const Front& front) {
            return {vectors.data() + front.vector_at * width, width};
        }
        Rows<FloatPack> solution() { return {solved.data(), width}; }
    };
    void forward(const Front& front, const Block& b, const Pack* factors, Sweep& sweep) const;
    void backward(const Front& front, Sweep& sweep) const;
    template <class Deliver>
    void sweep_tree(const Block& b, const Pack* factors, const Deliver& deliver);

    ElementPattern pattern_;
    LuAnalysis lu_;
    std::vector<double> scale_;     // in elimination order
    AlignedVector<float> factors_;  // for each front: P⁻¹, R, P⁻¹Q
    std::vector<std::pair<std::vector<double>, AlignedVector<float>>> parked_;  // these two, by slot
    int slot_ = 0;
    AlignedVector<FloatPack> matrices_, scratch_;
    detail::PerThread<Sweep> sweeps_;
};

}  // namespace ensflow
