#include "fem/shared_operator.hpp"

namespace ensflow {
namespace {

// With g_i = ∇λ_i area/3, the integral of λ_a ∇φ is  δ_ai g_i  for vertex i, and
// (1 + δ_ai) g_j + (1 + δ_aj) g_i  for the midpoint of i and j. So B needs no storage.
template <int Sign>
ENSFLOW_INLINE void add_product(const Cell& cell, const ElementMatrix& f, const Pack* x, Pack* y) {
    const Nodal<Vec2<Pack>> u = gather(cell, x);
    const double third = cell.geometry.area * (Sign / 3.0);
    const std::array<Vector, 3> g = {third * cell.geometry.grad[0], third * cell.geometry.grad[1],
                                     third * cell.geometry.grad[2]};
    const std::array<Pack, 3> p = {x[cell.pressure[0]], x[cell.pressure[1]], x[cell.pressure[2]]};
    const Pack p_sum = p[0] + p[1] + p[2];

#pragma GCC unroll 6
    for (int n = 0; n < 6; ++n) {  // F u + Bᵀ p
        const int i = n % 3, j = next(i);
        Vec2<Pack> sum{y[cell.velocity[n]], y[cell.velocity[n] + 1]};
        sum = n < 3 ? sum - p[i] * g[i] : sum - (p_sum + p[i]) * g[j] - (p_sum + p[j]) * g[i];
#pragma GCC unroll 6
        for (int m = 0; m < 6; ++m)
            sum = Sign > 0 ? sum + entry(f, n, m) * u[m] : sum - entry(f, n, m) * u[m];
        y[cell.velocity[n]] = sum.x;
        y[cell.velocity[n] + 1] = sum.y;
    }

    const auto midpoints = [&](int a) {
        return dot(g[next(a)], u[3 + a]) + dot(g[previous(a)], u[3 + previous(a)]);
    };
    const std::array<Pack, 3> near = {midpoints(0), midpoints(1), midpoints(2)};
    const Pack all = near[0] + near[1] + near[2];
#pragma GCC unroll 3
    for (int a = 0; a < 3; ++a) y[cell.pressure[a]] -= all + near[a] + dot(g[a], u[a]);  // B u
}

// What the pressure and divergence terms of a curved triangle differ by from those of the straight one.
detail::CellMatrix bend_of(const detail::CurvedRule& rule, const Geometry& straight) {
    const std::array<Nodal<Vector>, 3> b = divergence_matrix(straight);
    detail::CellMatrix matrix{};
    for (int a = 0; a < 3; ++a) {
        for (int i = 0, k = 0; i < 6; ++i, k += 2) {
            Vector gap = -b[a][i];
            for (int q = 0; q < rule_size; ++q)
                gap = gap - rule.weight[q] * degree_5_rule[q].at[a] * rule.grad[q][i];
            matrix[12 + a][k] = matrix[k][12 + a] = gap.x;
            matrix[12 + a][k + 1] = matrix[k + 1][12 + a] = gap.y;
        }
    }
    return matrix;
}

}  // namespace

std::array<Nodal<Vector>, 3> divergence_matrix(const Geometry& g) {
    std::array<Nodal<Vector>, 3> b{};
    const double third = -g.area / 3;
    for (int a = 0; a < 3; ++a) {
        b[a][a] = third * g.grad[a];
        for (int i = 0; i < 3; ++i)
            b[a][3 + i] =
                (a == i ? 2 : 1) * third * g.grad[next(i)] + (a == next(i) ? 2 : 1) * third * g.grad[i];
    }
    return b;
}

ElementMatrix symmetric_matrix(const Space& space, int c, Coefficients coefficients) {
    return element_matrix(space, c, [&](Where, const Trial& u) {
        return LeftIntegrand{coefficients.mass * u.value, coefficients.viscosity * u.grad};
    });
}

SharedOperator::SharedOperator(const Space& space, std::span<const int> fixed_nodes, bool enclosed)
    : more(count(space.cells)),
      closed(space.rows()),
      loaded(space.rows()),
      space_(space),
      enclosed_(enclosed),
      is_fixed_(space.rows()),
      matrices_(space.cells.size()) {
    for (const int node : fixed_nodes)
        for (const int row : {space.velocity_row[node], space.velocity_row[node] + 1}) is_fixed_[row] = true;
    for (int row = 0; row < space.rows(); ++row)
        if (is_fixed_[row]) fixed_rows_.push_back(row);
    for (int c = 0; c < count(space.cells); ++c)
        if (space.curved(c) != nullptr)
            bends_.emplace_back(c, bend_of(*space.curved(c), space.cells[c].geometry));
}

void SharedOperator::reset_more() {
    more.clear();
    for (const auto& [c, matrix] : bends_) more[c] = matrix;
}

detail::CellMatrix SharedOperator::whole_matrix(int c) const {
    detail::CellMatrix whole = more.find(c) == nullptr ? detail::CellMatrix{} : *more.find(c);
    detail::for_each_entry(matrices_[c], divergence_matrix(space_.cells[c].geometry),
                           [&](int row, int column, double value) { whole[row][column] += value; });
    return whole;
}

void SharedOperator::add_coefficients(std::span<const Coefficients> added) {
    added_.resize(matrices_.size());
    for (int c = 0; c < count(added); ++c)
        added_[c] = {added_[c].mass + added[c].mass, added_[c].viscosity + added[c].viscosity};
}

void SharedOperator::update_scaling() {
    if (added_ != scaled_for_) set_scaling();
}

void SharedOperator::set_scaling() {
    scaled_for_ = added_;
    least_ = coefficients(0);
    for (int c = 0; c < count(added_); ++c)
        least_ = {std::min(least_.mass, coefficients(c).mass),
                  std::min(least_.viscosity, coefficients(c).viscosity)};
    std::vector<double> diagonal(space_.rows());
    space_.for_each_cell([&](int c) {
        const ElementMatrix f = symmetric_matrix(space_, c, coefficients(c));
        for (int i = 0; i < 6; ++i)
            for (const int component : {0, 1})
                diagonal[space_.cells[c].velocity[i] + component] += entry(f, i, i);
    });
    space_.for_each_cell([&](int c) {
        const Cell& cell = space_.cells[c];
        const std::array<Nodal<Vector>, 3> b = divergence_matrix(cell.geometry);
        for (int a = 0; a < 3; ++a)
            for (int i = 0; i < 6; ++i)
                diagonal[cell.pressure[a]] += dot(b[a][i], b[a][i]) / diagonal[cell.velocity[i]];
    });
    for (double& d : diagonal) d = std::sqrt(d);
    sizes_ = diagonal;
    for (double& d : diagonal) d = 1 / d;
    scale_ = weights_ = diagonal;
    for (const int row : fixed_rows_) weights_[row] = 1 / scale_[row];
}

void SharedOperator::add_cell(int c, ConstPanel x, Panel y) const {
    add_product<1>(space_.cells[c], matrices_[c], x.data(), y.data());
    more.add_product(space_.cells[c], c, x.data(), y.data());
}

void SharedOperator::apply(ConstPanel x, Panel y) const {
    space_.for_each_cell(
        std::array<const Pack*, 2>{x.data(), y.data()},
        [y](int /*part*/, int first, int last) { std::fill(y.data() + first, y.data() + last, Pack{}); },
        [ cells = space_.cells.data(), matrices = matrices_.data(), from = x.data(), to = y.data() ](int c)
            __attribute__((always_inline)) { add_product<1>(cells[c], matrices[c], from, to); });
    if (!more.cells().empty())
        space_.for_each_cell([&](int c) { more.add_product(space_.cells[c], c, x.data(), y.data()); });
    slip.project(y);
    for (const int row : fixed_rows_) y[row] = x[row];
}

void SharedOperator::residual(ConstPanel b, ConstPanel x, Panel r, const Prepare& prepare) const {
    const auto start = [&prepare, b, r](int part, int first, int last) {
        prepare(part, first, last);
        for (int i = first; i < last; ++i) r[i] = b[i];
    };
    space_.for_each_cell(
        std::array<const Pack*, 3>{b.data(), x.data(), r.data()}, start,
        [ cells = space_.cells.data(), matrices = matrices_.data(), from = x.data(), to = r.data() ](int c)
            __attribute__((always_inline)) { add_product<-1>(cells[c], matrices[c], from, to); });
    if (!more.cells().empty())
        space_.for_each_cell([&](int c) { more.add_product(space_.cells[c], c, x.data(), r.data(), -1); });
    slip.project(r);
    for (const int row : fixed_rows_) r[row] = b[row] - x[row];
}

// Inertia resists over the shortest edge, and viscosity as it does in a box of the domain's width.
double detail::mobility(const Space& space, Coefficients coefficients) {
    const double width = std::sqrt(space.measures.area);
    return 1 / (coefficients.mass * space.measures.min_edge + 10 * coefficients.viscosity / width);
}

detail::VelocitySize detail::velocity_size(const Space& space, Coefficients coefficients, ConstPanel x) {
    constexpr double rounding = 1e-14;  // of a double, with room for what a solve makes of it
    return {norms(x.first(space.velocity_rows()), {}),
            rounding * mobility(space, coefficients) * norms(x.subspan(space.velocity_rows()), {})};
}

}  // namespace ensflow
