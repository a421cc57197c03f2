// BlockGmres: the true residuals of all columns, in as few passes through memory as can be.
#include <cmath>

#include "base/limits.hpp"
#include "linalg/block_gmres.hpp"
#include "linalg/block_products.hpp"

namespace ensflow {
namespace {

constexpr double kept_residual_bytes = 16e6;  // a larger block would not stay in cache

// ‖W x‖ from its square, unless that is near the limits of a double.
Pack roots(const Pack& squares, ConstPanel x, std::span<const double> weights, int columns) {
    Pack result{};
    for (int lane = 0; lane < columns; ++lane) {
        if (!(squares[lane] > 1e-250 && squares[lane] < 1e250)) return norms(x, weights);
        result[lane] = std::sqrt(squares[lane]);
    }
    return result;
}

}  // namespace

void BlockGmres::make_room(const Block& b) {
    scale_.resize(b.panels());
    scaled_.assign(b.panels(), 0);
    residuals_.resize(b.columns());
    sketch_.reshape(sketch_rows, b.columns());
    keeps_residuals_ =
        b.panels() <= max_threads() || 1.0 * sizeof(Pack) * b.rows() * b.panels() <= kept_residual_bytes;
    rest_.reshape(b.rows(), keeps_residuals_ ? b.columns() : max_threads() * lanes);
}

void BlockGmres::find_residual(const System& system, ConstPanel b, ConstPanel x, Panel r,
                               const Prepare& prepare) {
    if (system.options.residual) return system.options.residual(b, x, r, prepare);
    parallel_ranges(count(r), prepare);
    system.a(x, r);
    for_each_row(count(r), [&](int i) { r[i] = b[i] - r[i]; });
}

// The residual, and in the same pass what it is relative to. A zero right-hand side has the solution zero.
void BlockGmres::scale_panel(const System& system, int p, const Prepare& change) {
    const ConstPanel b = system.b.panel(p), x = system.x.panel(p);
    scaled_[p] = 1;
    const std::span<const double> weights = system.options.weights,
                                  size_weights = system.options.size_weights;
    AlignedVector<PackSums<2>> squares(free_threads());
    find_residual(system, b, x, residual_panel(p), [&](int part, int first, int last) {
        change(part, first, last);
        Pack of_b{}, of_x{};
        for (int i = first; i < last; ++i) {
            const Pack right = weights.empty() ? b[i] : weights[i] * b[i],
                       own = size_weights.empty() ? Pack{} : size_weights[i] * x[i];
            of_b += right * right;
            of_x += own * own;
        }
        squares[part] += {{of_b, of_x}};
    });
    for (int part = 1; part < count(squares); ++part) squares[0] += squares[part];
    const int columns = system.b.columns_in(p);
    Pack sizes = roots(squares[0][0], b, weights, columns);
    if (!size_weights.empty()) {
        const Pack own = roots(squares[0][1], x, size_weights, columns);
        sizes = own > 1e-270 && own < sizes ? own : sizes;
    }
    for (int lane = 0; lane < lanes; ++lane) {
        const bool zero = sizes[lane] < 1e-280;
        scale_[p][lane] = zero ? 0 : 1 / sizes[lane];
        for (int i = 0; zero && lane < columns && i < count(x); ++i)
            system.x.panel(p)[i][lane] = residual_panel(p)[i][lane] = 0;
    }
}

// Changes x, and finds the norms and the sketch of the residual.
void BlockGmres::measure_panel(const System& system, int p, const Prepare& change) {
    if (scaled_[p] != 0)
        find_residual(system, system.b.panel(p), system.x.panel(p), residual_panel(p), change);
    else
        scale_panel(system, p, change);
    const Pack squares =
        sketch_difference(residual_panel(p), {}, system.options.weights, scale_[p], seed_, sketch_.panel(p));
    for (int lane = 0; lane < system.b.columns_in(p); ++lane)
        residuals_[p * lanes + lane] = std::sqrt(squares[lane]);
}

// V₀ = R(:, columns) C
void BlockGmres::combine_residuals(const System& system, std::span<const int> columns, const Matrix& c) {
    if (keeps_residuals_ && rest_.panels() <= 2 * packs_for(count(columns))) {
        Matrix from_all(rest_.columns(), c.columns());
        for (int k = 0; k < c.rows(); ++k)
            for (int j = 0; j < c.columns(); ++j) from_all(columns[k], j) = c(k, j);
        return multiply(rest_, from_all, v_[0]);
    }
    Block &b = v_[0], &x = v_[1], &r = correction_;  // none of these is in use yet
    if (keeps_residuals_) {
        copy_columns(rest_, columns, r);
    } else {
        copy_columns(system.b, columns, b);
        copy_columns(system.x, columns, x);
        r.reshape(x.rows(), x.columns());
        for_each_panel(r.panels(), [&](int p) {
            find_residual(system, b.panel(p), x.panel(p), r.panel(p), prepare_nothing);
        });
    }
    multiply(r, c, v_[0]);
}

}  // namespace ensflow
