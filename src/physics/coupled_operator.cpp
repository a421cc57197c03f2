#include "physics/coupled_operator.hpp"

#include "physics/scalar_ensemble.hpp"
#include "solver/lu_preconditioner.hpp"

namespace ensflow::detail {

CoupledOperator::CoupledOperator(const Model& model, Range range, const SharedOperator* flow)
    : space_(model.space()),
      flow_(flow),
      range_(range),
      first_scalar_(std::max(1, range.first)),
      scalars_(range.last - first_scalar_),
      stride_(scalar_rows(space_)) {
    if (range.last - range.first > 1)
        stride_ = float_lanes * packs_for(stride_, float_lanes);  // for Anderson
    const int first_field = flow != nullptr ? 0 : range.first + 1;
    for (int i = first_field; i <= range.last; ++i)
        for (int j = first_field; j <= range.last; ++j)
            if (i >= 2 || j >= 2)
                blocks_.push_back({i, j, AlignedVector<ElementMatrix>(space_.cells.size())});
    for (int e = first_scalar_; e < range.last; ++e)
        for (const int row : scalar_of(model, e - 1).boundary.fixed_rows)
            fixed_rows_.push_back(start(e) + row);
    if (flow != nullptr)
        for (const int row : flow->fixed_rows()) fixed_rows_.push_back(start(0) + row);
}

ENSFLOW_INLINE Nodal<int> CoupledOperator::rows_of_field(const Cell& cell, int field) const {
    Nodal<int> rows = rows_of(cell, field);
    for (int& row : rows) row += start(std::max(0, field - 1));
    return rows;
}

std::vector<int> CoupledOperator::rows_of_cell(int c) const {
    std::vector<int> rows;
    for (int k = 0; k < cell_unknowns && flow_ != nullptr; ++k)
        rows.push_back(start(0) + row_of(space_.cells[c], k));
    for (int e = first_scalar_; e < range_.last; ++e)
        for (const int row : rows_of_field(space_.cells[c], e + 1)) rows.push_back(row);
    return rows;
}

void CoupledOperator::set(const Model& model, const MeanState& about, Fault& fault, bool anchor) {
    const int fields = range_.last + 1;
    std::vector<ElementMatrix*> block_of(static_cast<std::size_t>(fields) * fields);
    for (FieldBlock& block : blocks_) {
        block_of[fields * block.i + block.j] = block.by_cell.data();
        std::fill(block.by_cell.begin(), block.by_cell.end(), ElementMatrix{});
    }
    const AddBlock add = [&](int /*k*/, int cell, int i, int j, const ElementMatrix& block) {
        add_multiple(1, block, block_of[fields * i + j][cell]);
    };
    const Range of_scalars = {first_scalar_, range_.last};
    if (flow_ != nullptr)
        differentiate_terms(model, model.terms_of(flow_alone), of_scalars, about, fault, add);
    differentiate_terms(model, model.terms_of(of_scalars), range_, about, fault, add);
    for (const Constraint& constraint : model.constraints)
        if (anchor && of_scalars.has(constraint.equation))
            numbers(block_of[(fields + 1) * (constraint.equation + 1)][0][0].data())[0] *= 2;
    scale_.clear();
    if (flow_ != nullptr || scalars_ > 1) set_scaling();
}

// A scalar's row is scaled by the sum of its entries' sizes, since transport has next to nothing on the
// diagonal.
void CoupledOperator::set_scaling() {
    scale_.assign(start(0), 0);
    for (const FieldBlock& block : blocks_) {
        if (block.i != block.j) continue;
        space_.for_each_cell([&](int c) {
            const Nodal<int> rows = rows_of_field(space_.cells[c], block.i);
            for (int k = 0; k < 36; ++k)
                scale_[rows[k / 6]] += std::abs(entry(block.by_cell[c], k / 6, k % 6));
        });
    }
    for (double& size : scale_) size = size == 0 ? 0 : 1 / std::sqrt(size);
    if (flow_ != nullptr) scale_.insert(scale_.end(), flow_->scale().begin(), flow_->scale().end());
    weights_ = scale_;
    for (const int row : fixed_rows_) weights_[row] = 1 / scale_[row];
}

ENSFLOW_INLINE void CoupledOperator::add_block(const FieldBlock& block, int c, const Pack* x, Pack* y) const {
    const Nodal<int> from = rows_of(space_.cells[c], block.j);
    x += start(std::max(0, block.j - 1));
    add_product(block.by_cell[c], {x[from[0]], x[from[1]], x[from[2]], x[from[3]], x[from[4]], x[from[5]]},
                rows_of(space_.cells[c], block.i), y + start(std::max(0, block.i - 1)));
}

void CoupledOperator::add_cell(int c, const Pack* x, Pack* y) const {
    for (const FieldBlock& block : blocks_) add_block(block, c, x, y);
}

void CoupledOperator::apply(ConstPanel x, Panel y) const {
    fill_zero(y.first(start(0)));
    if (flow_ != nullptr) flow_->apply(x.subspan(start(0)), y.subspan(start(0)));
    for (const FieldBlock& block : blocks_)
        space_.for_each_list([&](std::span<const int> cells) {
            if (block.i < 2 || block.j < 2) {
                for (const int c : cells) add_block(block, c, x.data(), y.data());
                return;
            }
            // The rows of two scalars are numbered alike, which spares half of the look-ups.
            const Pack* const from = &x[start(block.j - 1)];
            Pack* const to = &y[start(block.i - 1)];
            const ElementMatrix* const matrices = block.by_cell.data();
            const Cell* const all = space_.cells.data();
            for (const int c : cells) {
                const Nodal<int> r = rows_of(all[c], 2);
                add_product(matrices[c],
                            {from[r[0]], from[r[1]], from[r[2]], from[r[3]], from[r[4]], from[r[5]]}, r, to);
            }
        });
    if (flow_ != nullptr) flow_->slip.project(y.subspan(start(0)));
    for (const int row : fixed_rows_) y[row] = x[row];
}

void CoupledOperator::cell_matrix(int c, std::vector<double>& matrix) const {
    const std::ptrdiff_t size = cell_size();
    matrix.assign(size * size, 0);
    if (flow_ != nullptr) {
        const CellMatrix own = flow_->whole_matrix(c);
        for (int i = 0; i < cell_unknowns; ++i)
            std::copy(own[i].begin(), own[i].end(), matrix.begin() + i * size);
    }
    const auto unknown = [&](int field, int node) {
        return field < 2 ? 2 * node + field : size - 6L * (range_.last + 1 - field) + node;
    };
    for (const FieldBlock& block : blocks_)
        for (int i = 0; i < 6; ++i)
            for (int j = 0; j < 6; ++j)
                matrix[unknown(block.i, i) * size + unknown(block.j, j)] = entry(block.by_cell[c], i, j);
}

SparseLu& CoupledOperator::factors() {
    if (lu_) return *lu_;
    const int leaf_triangles = flow_ != nullptr ? 12 : 24;  // measured: a leaf should have some 60 unknowns
    ElementPattern pattern{
        rows(), start(0) + (flow_ != nullptr ? space_.velocity_rows() : 0), cell_size(), {}, {}};
    pattern.first_constrained = start(0);
    std::vector<bool> held(rows());
    for (const int row : fixed_rows_) held[row] = true;
    if (flow_ != nullptr && pinned_row(*flow_) >= 0) held[start(0) + pinned_row(*flow_)] = true;
    for (int c = 0; c < count(space_.cells); ++c)
        for (const int row : rows_of_cell(c)) pattern.indices.push_back(held[row] ? -1 : row);
    return lu_.emplace(std::move(pattern), space_.parts, leaf_triangles);
}

void CoupledOperator::factor(bool transposed) {
    if (scale_.empty()) set_scaling();
    factors().factor({}, scale_, [&, size = cell_size()](int c) {
        static thread_local std::vector<double> matrix;
        cell_matrix(c, matrix);
        for (int i = 0; i < size && transposed; ++i)
            for (int j = 0; j < i; ++j) std::swap(matrix[i * size + j], matrix[j * size + i]);
        if (flow_ != nullptr && flow_->slip.touch(space_.cells[c]))
            flow_->slip.constrain(space_.cells[c], flow_->scale(), matrix.data(), size);
        return matrix.data();
    });
}

}  // namespace ensflow::detail
