#include "ensemble/term_matrices.hpp"

#include <cstring>

namespace ensflow::detail {
namespace {

using Blocks = std::array<ElementMatrix, 4>;  // u by u, u by v, v by u and v by v

double quadratic_form(const ElementMatrix& matrix, const Nodal<double>& x) {
    double sum = 0;
    for (int k = 0; k < 36; ++k) sum += x[k / 6] * entry(matrix, k / 6, k % 6) * x[k % 6];
    return sum;
}

// The scaling and the block preconditioner need to know how much of a drag, or of a viscosity, a term is on a
// cell. A uniform flow shows the first, and a uniform shear the second.
Coefficients size_of_term(const Space& space, int c, const Blocks& blocks, bool is_stress, double nu) {
    constexpr double least_share = 1e-12;  // of the scheme's viscosity, that a term may leave
    const std::array<int, 6>& nodes = space.quadratic.triangles[space.cells[c].triangle];
    Nodal<double> x, y;
    for (int i = 0; i < 6; ++i) {
        const Vector p = space.quadratic.nodes[nodes[i]] - space.quadratic.nodes[nodes[0]];
        x[i] = is_stress ? p.x : 1;
        y[i] = is_stress ? p.y : 1;
    }
    double area = 0;
    for (int q = 0; q < rule_size; ++q) area += space.weight(c, q);
    const double size = (quadratic_form(blocks[0], y) + quadratic_form(blocks[3], x)) / (2 * area);
    if (!is_stress) return {.mass = std::max(0.0, size)};
    return {.viscosity = std::max((least_share - 1) * nu, size)};
}

bool is_alike(const Blocks& blocks) {
    for (int k = 0; k < 36; ++k) {
        const auto of = [&](int block) { return entry(blocks[block], k / 6, k % 6); };
        if (of(0) != of(3) || of(1) != 0 || of(2) != 0) return false;
    }
    return true;
}

}  // namespace

void TermMatrices::differentiate(const Model& model, const BoundTerm& term, const MeanState& about,
                                 Fault& fault) {
    const Space& space = model.space();
    cells_.clear();
    if (term.traits().shape == TermTraits::Shape::load) return;
    for (const BoundTerm::Piece& piece : term.pieces()) cells_.push_back(piece.cell);
    rest_.resize(cells_.empty() ? space.cells.size() : cells_.size());
    differentiate_terms(
        model, {&term}, flow_alone, about, fault,
        [&](int k, int /*cell*/, int i, int j, const ElementMatrix& block) { rest_[k][2 * i + j] = block; });
    if (!cells_.empty() || term.traits().is_plain) return;

    const bool alike = std::all_of(rest_.begin(), rest_.end(), is_alike);
    alike_.resize(rest_.size());
    sizes_.resize(rest_.size());
    for_each_row(count(rest_), [&](int c) {
        sizes_[c] = size_of_term(space, c, rest_[c], term.traits().is_stress, about.nu);
        alike_[c] = alike ? rest_[c][0] : symmetric_matrix(space, c, sizes_[c]);
        for (const int diagonal : {0, 3}) add_multiple(-1, alike_[c], rest_[c][diagonal]);
    });
    if (alike) rest_.clear();
}

void TermMatrices::add_to(SharedOperator& a) const {
    if (!alike_.empty()) a.add_coefficients(sizes_);
    for_each_row(count(alike_), [&](int c) { a.add_to_cell(c, alike_[c]); });
    a.more.reserve(count(rest_));
    for (int k = 0; k < count(rest_); ++k) {
        CellMatrix& matrix = a.more[cells_.empty() ? k : cells_[k]];
        for (int i = 0; i < 12; ++i)
            for (int j = 0; j < 12; ++j) matrix[i][j] += entry(rest_[k][2 * (i % 2) + j % 2], i / 2, j / 2);
    }
}

void TermMatrices::add_product(const Space& space, const Combination& e, int panel, Pack* r) const {
    const auto add = [&](int k, int c) {
        const std::array rows = {rows_of(space.cells[c], 0), rows_of(space.cells[c], 1)};
        for (const int j : {0, 1}) {
            const Nodal<Pack> x = e.at(panel, rows[j]);
            if (!alike_.empty()) detail::add_product(alike_[k], x, rows[j], r);
            for (int i = 0; i < 2 && !rest_.empty(); ++i)
                detail::add_product(rest_[k][2 * i + j], x, rows[i], r);
        }
    };
    for (int k = 0; k < count(cells_); ++k) add(k, cells_[k]);
    if (cells_.empty() && !(alike_.empty() && rest_.empty())) space.for_each_cell([&](int c) { add(c, c); });
}

void add_derivatives(const Model& model, const TermList& terms, const MeanState& about, Fault& fault,
                     SharedOperator& a) {
    for (const BoundTerm* term : terms) {
        TermMatrices matrices;
        matrices.differentiate(model, *term, about, fault);
        matrices.add_to(a);
    }
    a.update_scaling();
}

}  // namespace ensflow::detail
