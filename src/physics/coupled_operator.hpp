// The derivative of a run of a model's equations by their unknowns, as matrices on the cells, with its LU
// factors.
//
// A vector has the rows of each scalar, and then those of the flow, if it is among them. The flow's own part
// is a SharedOperator. As there, the rows of prescribed values are those of the identity.
#pragma once

#include "ensemble/term_sums.hpp"
#include "linalg/sparse_lu.hpp"

namespace ensflow::detail {

constexpr int most_scalars_in_factors = (ElementPattern::max_size - cell_unknowns) / 6;

class CoupledOperator {
  public:
    // `flow` is needed if the range has the flow's equation.
    CoupledOperator(const Model& model, Range range, const SharedOperator* flow = nullptr);

    int start(int equation) const { return stride_ * (equation == 0 ? scalars_ : equation - first_scalar_); }
    int rows() const { return start(0) + (flow_ != nullptr ? space_.rows() : 0); }
    int cell_size() const { return (flow_ != nullptr ? cell_unknowns : 0) + 6 * scalars_; }

    // All but the flow's own part, which must have been set. With `anchor`, a scalar whose level only a
    // constraint fixes is tied down at one node, so that the operator has an inverse.
    void set(const Model& model, const MeanState& about, Fault& fault, bool anchor = false);

    void apply(ConstPanel x, Panel y) const;
    void add_cell(int c, const Pack* x, Pack* y) const;  // without the flow's own part, or prescribed values
    void cell_matrix(int c, std::vector<double>& matrix) const;  // whole, by rows, without prescribed values
    std::vector<int> rows_of_cell(int c) const;

    const std::vector<int>& fixed_rows() const { return fixed_rows_; }
    std::span<const double> scale() const { return scale_; }      // that makes the pivots of order one
    std::span<const double> weights() const { return weights_; }  // of a residual, as in SharedOperator

    SparseLu& factors();  // it has to be factored first
    void factor(bool transposed = false);

  private:
    // The fields are numbered as in a Patch. The flow's own blocks are absent.
    struct FieldBlock {
        int i, j;
        AlignedVector<ElementMatrix> by_cell;
    };
    Nodal<int> rows_of_field(const Cell& cell, int field) const;
    void add_block(const FieldBlock& block, int c, const Pack* x, Pack* y) const;
    void set_scaling();

    const Space& space_;
    const SharedOperator* flow_;
    Range range_;
    int first_scalar_, scalars_;  // the first is an equation
    int stride_;                  // from one scalar to the next
    std::vector<FieldBlock> blocks_;
    std::vector<int> fixed_rows_;
    std::vector<double> scale_, weights_;
    std::optional<SparseLu> lu_;
};

}  // namespace ensflow::detail
