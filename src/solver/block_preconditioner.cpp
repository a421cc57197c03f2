#include "solver/block_preconditioner.hpp"

namespace ensflow {
namespace {

constexpr int linear_leaf_triangles = 32;
constexpr int mass_iterations = 3, velocity_iterations = 3;

// P1 nodes are numbered like the pressures.
int linear_node(const Space& space, const Cell& cell, int i) {
    return cell.pressure[i] - space.velocity_rows();
}

ElementPattern linear_pattern(const SharedOperator& a, bool without_fixed) {
    const Space& space = a.space();
    ElementPattern pattern{count(space.pressure_integrals), count(space.pressure_integrals), 3, {}, {}};
    for (const Cell& cell : space.cells)
        for (int i = 0; i < 3; ++i)
            pattern.indices.push_back(
                without_fixed && a.is_fixed(cell.velocity[i]) ? -1 : linear_node(space, cell, i));
    for (int k = 0; k < 9; ++k) pattern.entries.push_back({k / 3, k % 3});
    return pattern;
}

// The pressure is tied to zero along an outflow, and at one vertex if there is none.
void laplacian_matrix(const SharedOperator& a, int c, std::span<double> values) {
    const Cell& cell = a.space().cells[c];
    for (int k = 0; k < 9; ++k)
        values[k] = cell.geometry.area * dot(cell.geometry.grad[k / 3], cell.geometry.grad[k % 3]);
    for (int i = 0; i < 3; ++i)
        if (a.space().topology.neighbours[cell.triangle][i] < 0 && a.is_open(cell.velocity[3 + i]))
            for (const int end : {i, next(i)}) values[3 * end + end] += 4;
    if (a.enclosed() && c == 0) values[0] += 1;
}

// F on the linear functions: λ_i is φ_i plus half of each neighbouring midpoint function.
void linear_matrix(const ElementMatrix& f, std::span<double> values) {
    const auto linear = [](int i, const auto& of) { return of(i) + (of(3 + i) + of(3 + previous(i))) / 2; };
    for (int k = 0; k < 9; ++k)
        values[k] = linear(
            k / 3, [&](int row) { return linear(k % 3, [&](int column) { return entry(f, row, column); }); });
}

Preconditioner diagonal(std::function<double(int)> factor) {
    return [of_row = std::move(factor)](const Block& r, Block& z) {
        apply([&](ConstPanel x, Panel y) { for_each_row(count(x), [&](int i) { y[i] = of_row(i) * x[i]; }); },
              r, z);
    };
}

}  // namespace

BlockPreconditioner::BlockPreconditioner(const SharedOperator& a)
    : a_(a),
      space_(a.space()),
      laplacian_(linear_pattern(a, false), space_.parts, linear_leaf_triangles),
      linear_velocity_(linear_pattern(a, true), space_.parts, linear_leaf_triangles),
      symmetric_(space_.cells.size()),
      parents_(space_.quadratic.nodes.size()) {
    laplacian_.factor([&](int c, std::span<double> values) { laplacian_matrix(a_, c, values); },
                      std::vector<double>(count(space_.pressure_integrals), 1));
    for (const Cell& cell : space_.cells)
        for (int n = 0; n < 6; ++n)
            parents_[cell.velocity[n] / 2] = {linear_node(space_, cell, n % 3),
                                              linear_node(space_, cell, n < 3 ? n : next(n - 3))};
}

void BlockPreconditioner::update() {
    std::vector<double> scale(count(space_.pressure_integrals));
    for (const Cell& cell : space_.cells)
        for (int i = 0; i < 3; ++i) scale[linear_node(space_, cell, i)] = a_.scale()[cell.velocity[i]];
    linear_velocity_.factor([&](int c, std::span<double> values) { linear_matrix(a_.matrix(c), values); },
                            scale);

    if (coefficients_ == a_.coefficients()) return;
    coefficients_ = a_.coefficients();
    for_each_row(count(symmetric_),
                 [&](int c) { symmetric_[c] = symmetric_matrix(space_, c, coefficients_); });
    inverse_diagonal_.resize(space_.velocity_rows());
    for (int row = 0; row < space_.velocity_rows(); ++row)
        inverse_diagonal_[row] = a_.is_fixed(row) ? 0 : a_.scale()[row] * a_.scale()[row];
}

// z = (0, -S⁻¹ r_p)
void BlockPreconditioner::solve_pressure(const Block& r, Block& z) {
    const int offset = space_.velocity_rows();
    linear_right_.reshape(count(space_.pressure_integrals), r.columns());
    for (int p = 0; p < r.panels(); ++p)
        std::copy_n(&r.panel(p)[offset], linear_right_.rows(), linear_right_.panel(p).data());
    const Operator mass = [&](ConstPanel x, Panel y) {
        fill_zero(y);
        space_.for_each_cell([&](int c) {
            const Cell& cell = space_.cells[c];
            const Pack sum =
                x[cell.pressure[0] - offset] + x[cell.pressure[1] - offset] + x[cell.pressure[2] - offset];
            for (const int row : cell.pressure)
                y[row - offset] += cell.geometry.area / 12 * (sum + x[row - offset]);
        });
    };
    cg_.approximate(mass, diagonal([&](int i) { return 1 / space_.pressure_integrals[i]; }), linear_right_,
                    correction_, mass_iterations);
    laplacian_.solve(linear_right_, linear_solution_);
    z.set_zero(r.rows(), r.columns());
    for (int p = 0; p < r.panels(); ++p)
        for_each_row(linear_right_.rows(), [&](int i) {
            z.panel(p)[offset + i] = -coefficients_.viscosity * correction_.panel(p)[i] -
                                     coefficients_.mass * linear_solution_.panel(p)[i];
        });
}

// Adds the linear function that best removes the residual rest_. Each component has panels of its own.
void BlockPreconditioner::correct_linear(Block& z) {
    linear_right_.set_zero(count(space_.pressure_integrals), 2 * z.panels() * lanes);
    parallel_for(2 * z.panels(), [&](int q) {
        const Panel right = linear_right_.panel(q);
        for (int row = q % 2; row < space_.velocity_rows(); row += 2)
            for (const int parent : parents_[row / 2]) right[parent] += 0.5 * rest_.panel(q / 2)[row];
        for (const int fixed : linear_velocity_.analysis().left_out) right[fixed] = Pack{};
    });
    linear_velocity_.solve(linear_right_, linear_solution_);
    for (int p = 0; p < z.panels(); ++p)
        for_each_row(space_.velocity_rows(), [&](int row) {
            const ConstPanel solution = linear_solution_.panel(2 * p + row % 2);
            z.panel(p)[row] += 0.5 * (solution[parents_[row / 2][0]] + solution[parents_[row / 2][1]]);
        });
}

void BlockPreconditioner::correct_rest(Block& z) {
    const Operator symmetric = [&](ConstPanel x, Panel y) {
        fill_zero(y);
        space_.for_each_cell([&](int c) {
            const Cell& cell = space_.cells[c];
            const Nodal<Vec2<Pack>> u = gather(cell, x.data());
            for (int i = 0; i < 6; ++i) {
                Vec2<Pack> sum{};
                for (int j = 0; j < 6; ++j) sum = sum + entry(symmetric_[c], i, j) * u[j];
                y[cell.velocity[i]] += sum.x;
                y[cell.velocity[i] + 1] += sum.y;
            }
        });
    };
    correction_.reshape(space_.velocity_rows(), z.columns());
    for (int p = 0; p < z.panels(); ++p)
        std::copy_n(rest_.panel(p).data(), correction_.rows(), correction_.panel(p).data());
    cg_.approximate(symmetric, diagonal([&](int row) { return inverse_diagonal_[row]; }), correction_,
                    correction_, velocity_iterations);
    for (int p = 0; p < z.panels(); ++p)
        for_each_row(correction_.rows(), [&](int row) { z.panel(p)[row] += correction_.panel(p)[row]; });
}

void BlockPreconditioner::apply(const Block& r, Block& z) {
    const Operator a = [&](ConstPanel x, Panel y) { a_.apply(x, y); };
    solve_pressure(r, z);
    residual(a, r, z, rest_);
    correct_linear(z);
    a_.slip.project(z);
    residual(a, r, z, rest_);
    correct_rest(z);
    a_.slip.project(z);
    residual(a, r, z, rest_);
    correct_linear(z);
    a_.slip.project(z);
    for (int p = 0; p < z.panels(); ++p)
        for (const int row : a_.fixed_rows()) z.panel(p)[row] = r.panel(p)[row];
}

}  // namespace ensflow
