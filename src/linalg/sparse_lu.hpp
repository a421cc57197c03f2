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

    SparseLu(ElementPattern pattern, std::span<const Part> parts, int leaf_size);

    // diag(scale) A diag(scale) should have pivots of order one.
    void factor(const ElementValues& values, std::span<const double> scale);

    // X ≈ A⁻¹ B. Rows that the pattern leaves out are copied.
    void solve(const Block& b, Block& x);

    const LuAnalysis& analysis() const { return lu_; }

  private:
    Rows<FloatPack> matrix_of(const Front& front) { return {&matrices_[front.matrix_at], front.width()}; }
    void add_elements(const Front& leaf, const ElementValues& values, std::span<const double> scale);
    void add_child(const Front& child, const Front& parent);
    void eliminate(const Front& front);

    Rows<FloatPack> vector_of(const Front& front) {
        return {vectors_.data() + front.vector_at * width_, width_};
    }
    Rows<FloatPack> solution() { return {solution_.data(), width_}; }
    void forward(const Front& front, const Block& b);
    void backward(const Front& front, Block& x);

    ElementPattern pattern_;
    LuAnalysis lu_;
    std::vector<double> scale_;     // in elimination order
    AlignedVector<float> factors_;  // for each front: P⁻¹, R, P⁻¹Q
    AlignedVector<FloatPack> matrices_, scratch_, vectors_, solution_;
    int width_ = 0;  // of the current solve, in packs
};

}  // namespace ensflow
