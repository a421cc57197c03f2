// The operator that all members share, applied triangle by triangle. No global matrix is stored.
//
//     | F  Bᵀ | |u|       (F u, v) = the integrand given to set(), the same for both components
//     | B  0  | |p|       (B u, q) = -(∇·u, q)
//
// The rows of prescribed velocities are those of the identity.
#pragma once

#include <utility>

#include "fem/cell_matrices.hpp"
#include "fem/slip.hpp"

namespace ensflow {

// Row i holds the integrals against test function i of the six trial functions.
using ElementMatrix = std::array<std::array<Pack, packs_for(6)>, 6>;

inline double entry(const ElementMatrix& matrix, int i, int j) { return numbers(matrix[i].data())[j]; }

inline void add_multiple(double factor, const ElementMatrix& matrix, ElementMatrix& sum) {
    for (int i = 0; i < 6; ++i)
        for (int pack = 0; pack < packs_for(6); ++pack) sum[i][pack] += factor * matrix[i][pack];
}

// The matrix of integrand(where, u) on one cell. The lanes that elsewhere hold members here hold the six
// trial functions.
template <class Function>
[[gnu::flatten]] ElementMatrix element_matrix(const Space& space, int c, const Function& integrand) {
    const Geometry& g = space.cells[c].geometry;
    ElementMatrix matrix;
    for (int pack = 0; pack < packs_for(6); ++pack) {
        Pack trial{};
        for (int lane = 0; lane < lanes; ++lane) trial[lane] = pack * lanes + lane;
        const auto basis = [&](double node) { return trial == node ? Pack{} + 1 : Pack{}; };
        const Nodal<Pack> nodal = {basis(0), basis(1), basis(2), basis(3), basis(4), basis(5)};
        if (const detail::CurvedRule* rule = space.curved(c)) {
            const auto at = [&](int q, const Trial& u) {
                return integrand(Where{rule_size * c + q, Where::left_side}, u);
            };
            const Nodal<Pack> rows = rule->integrate<Pack>(at, rule->sample(nodal));
            for (int i = 0; i < 6; ++i) matrix[i][pack] = rows[i];
            continue;
        }
        const Interpolant<Pack> u(g, nodal);
        const Nodal<Pack> rows = integrate<Pack>(g, [&](int q) {
            return integrand(Where{rule_size * c + q, Where::left_side}, u(q));
        });
        for (int i = 0; i < 6; ++i) matrix[i][pack] = g.area * rows[i];
    }
    return matrix;
}

// B on one cell: -∫ λ_a ∇φ_i, for pressure a and velocity node i.
std::array<Nodal<Vector>, 3> divergence_matrix(const Geometry& g);

// The symmetric part of F is about mass (u, v) + viscosity (∇u, ∇v). Scaling and preconditioning use this.
struct Coefficients {
    double mass = 0, viscosity = 0;
    bool operator==(const Coefficients&) const = default;
};

class SharedOperator {
  public:
    // `fixed_nodes` have a prescribed velocity. If `enclosed`, the pressure is free up to a constant.
    SharedOperator(const Space& space, std::span<const int> fixed_nodes, bool enclosed);

    template <class Function>
    void set(Coefficients coefficients, const Function& integrand) {
        for_each_row(count(matrices_), [&](int c) { matrices_[c] = element_matrix(space_, c, integrand); });
        reset_more();
        added_.clear();
        if (!(std::exchange(coefficients_, coefficients) == coefficients)) set_scaling();
    }

    // Adds to F, after set(), terms whose coefficients vary: on cell c they are about added[c].
    template <class Function>
    void add(std::vector<Coefficients> added, const Function& integrand) {
        for_each_row(count(matrices_), [&](int c) { add_to_cell(c, element_matrix(space_, c, integrand)); });
        add_coefficients(added);
        update_scaling();
    }

    // The parts of that, for a caller who has the matrices.
    void add_to_cell(int c, const ElementMatrix& matrix) { add_multiple(1, matrix, matrices_[c]); }
    void add_coefficients(std::span<const Coefficients> added);
    void update_scaling();

    void apply(ConstPanel x, Panel y) const;
    void residual(ConstPanel b, ConstPanel x, Panel r,
                  const Prepare& prepare) const;  // b is tangent to slip walls

    // Adds one cell's part of A x to y, with no regard to prescribed velocities.
    void add_cell(int c, ConstPanel x, Panel y) const;

    const Space& space() const { return space_; }
    const ElementMatrix& matrix(int c) const { return matrices_[c]; }
    detail::CellMatrix whole_matrix(int c) const;  // F, B and more, with no regard to boundaries
    Coefficients coefficients() const { return coefficients_; }
    Coefficients least_coefficients() const { return least_; }  // of any cell
    bool varies() const { return !added_.empty(); }
    Coefficients coefficients(int c) const {  // on one cell
        if (!varies()) return coefficients_;
        return {coefficients_.mass + added_[c].mass, coefficients_.viscosity + added_[c].viscosity};
    }
    bool enclosed() const { return enclosed_; }
    bool is_fixed(int row) const { return is_fixed_[row]; }
    std::span<const int> fixed_rows() const { return fixed_rows_; }

    // diag(F)^-½ and diag(B diag(F)⁻¹ Bᵀ)^-½: the scaling that makes the pivots of A of order one.
    std::span<const double> scale() const { return scale_; }
    // The weights of a residual: the same, but that an identity row counts as the row of F it replaces.
    std::span<const double> weights() const { return weights_; }

    // 1 / scale(): the weights that make an unknown comparable to a weighted residual.
    std::span<const double> sizes() const { return sizes_; }

    detail::CellMatrices more;  // terms of other shapes, added after set(): see fem/general_forms.hpp
    detail::SlipNodes slip;

    // A boundary edge whose velocity is not prescribed is open and free of traction, unless it is marked
    // otherwise here, by the row of its midpoint.
    std::vector<bool> closed, loaded;
    bool is_open(int row) const { return !is_fixed(row) && !closed[row]; }
    bool has_traction(int row) const { return is_fixed(row) || loaded[row]; }

  private:
    void reset_more();
    void set_scaling();

    const Space& space_;
    bool enclosed_;
    std::vector<int> fixed_rows_;
    std::vector<bool> is_fixed_;
    AlignedVector<ElementMatrix> matrices_;
    std::vector<std::pair<int, detail::CellMatrix>> bends_;  // what B of a curved cell differs by
    Coefficients coefficients_;
    Coefficients least_;
    std::vector<Coefficients> added_, scaled_for_;  // by cell: now, and when the scaling was made
    std::vector<double> scale_, weights_, sizes_;
};

namespace detail {

// Calls visit(row, column, value) for every entry of a cell's matrix that is not zero by structure. The
// numbering is that of a CellMatrix.
template <class Entry>
ENSFLOW_INLINE void for_each_entry(const ElementMatrix& f, const std::array<Nodal<Vector>, 3>& b,
                                   const Entry& visit) {
    for (int i = 0; i < 6; ++i) {
        for (int j = 0; j < 6; ++j) {
            visit(2 * i, 2 * j, entry(f, i, j));
            visit(2 * i + 1, 2 * j + 1, entry(f, i, j));
        }
        for (int a = 0; a < 3; ++a) {
            if (i < 3 && i != a) continue;
            visit(2 * i, 12 + a, b[a][i].x);
            visit(2 * i + 1, 12 + a, b[a][i].y);
            visit(12 + a, 2 * i, b[a][i].x);
            visit(12 + a, 2 * i + 1, b[a][i].y);
        }
    }
}

// About the velocity that a unit of pressure sets going.
double mobility(const Space& space, Coefficients coefficients);

// Norms over the velocity rows: of the flow, and of what rounding in the pressure stirs up in it.
struct VelocitySize {
    Pack flow, noise;
};
VelocitySize velocity_size(const Space& space, Coefficients coefficients, ConstPanel x);

}  // namespace detail

// The matrix of mass (u, v) + viscosity (∇u, ∇v) on one cell.
ElementMatrix symmetric_matrix(const Space& space, int c, Coefficients coefficients);

}  // namespace ensflow
