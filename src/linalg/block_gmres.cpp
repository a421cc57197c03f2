#include "linalg/block_gmres.hpp"

#include <cmath>
#include <limits>

#include "base/limits.hpp"
#include "linalg/block_products.hpp"
#include "linalg/least_squares.hpp"

namespace ensflow {
namespace {

// The tolerance is shared between what compression drops and what the iteration leaves. The rest covers
// the distortion of the sketch.
constexpr double dropped_share = 0.4;
constexpr double iteration_share = 0.4;

constexpr double kept_residual_bytes = 16e6;  // a larger block would not stay in cache

void no_change(int /*part*/, int /*first*/, int /*last*/) {}

// ‖W x‖ from its square, unless that is near the limits of a double.
Pack roots(const Pack& squares, ConstPanel x, std::span<const double> weights, int columns) {
    Pack result{};
    for (int lane = 0; lane < columns; ++lane) {
        if (!(squares[lane] > 1e-250 && squares[lane] < 1e250)) return norms(x, weights);
        result[lane] = std::sqrt(squares[lane]);
    }
    return result;
}

int rank_of(const std::vector<Skeleton>& skeletons) {
    int rank = 0;
    for (const Skeleton& skeleton : skeletons) rank += count(skeleton.columns);
    return rank;
}

// Low enough for compression to pay.
bool is_low(int rank, const Block& b) { return 3 * packs_for(rank) < b.panels(); }

// The first so many, for the products with several blocks.
std::vector<const Block*> leading(const std::deque<Block>& blocks, int size) {
    std::vector<const Block*> list(size);
    for (int i = 0; i < size; ++i) list[i] = &blocks[i];
    return list;
}

}  // namespace

void BlockGmres::find_residual(const System& system, ConstPanel b, ConstPanel x, Panel r,
                               const Prepare& prepare) {
    if (system.options.residual) return system.options.residual(b, x, r, prepare);
    parallel_ranges(count(r), prepare);
    system.a(x, r);
    for_each_row(count(r), [&](int i) { r[i] = b[i] - r[i]; });
}

void BlockGmres::sketch_panel(const System& system, int p) {
    const Pack squares =
        sketch_difference(residual_panel(p), {}, system.options.weights, scale_[p], seed_, sketch_.panel(p));
    for (int lane = 0; lane < system.b.columns_in(p); ++lane)
        residuals_[p * lanes + lane] = std::sqrt(squares[lane]);
}

// The true residual of a panel, after a change of x: its norms and its sketch.
void BlockGmres::measure_panel(const System& system, int p, const Prepare& change) {
    find_residual(system, system.b.panel(p), system.x.panel(p), residual_panel(p), change);
    sketch_panel(system, p);
}

// The same, and what the residuals are relative to. A zero right-hand side has the solution zero.
void BlockGmres::start_panel(const System& system, int p, const Prepare& change) {
    const ConstPanel b = system.b.panel(p), x = system.x.panel(p);
    started_[p] = 1;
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
    sketch_panel(system, p);
}

// As wide as it can ever be, so that it never has to move.
void BlockGmres::add_basis_block(std::deque<Block>& basis, const System& system) {
    basis.emplace_back().reshape(system.b.rows(), std::min(system.options.max_width, system.b.columns()));
}

// Makes V₀ an orthonormal basis of the scaled residuals, and returns their coordinates in it.
Matrix BlockGmres::start_basis(const System& system, const Skeleton& skeleton) {
    while (count(v_) < 2) add_basis_block(v_, system);
    Block &b = v_[0], &x = v_[1], &r = correction_;  // none of these is in use yet
    Matrix to_basis = skeleton.to_basis;
    for (int k = 0; k < to_basis.rows(); ++k)
        for (double& entry : to_basis.row(k)) entry *= numbers(scale_.data())[skeleton.columns[k]];
    if (keeps_residuals_ && rest_.panels() <= 2 * packs_for(count(skeleton.columns))) {
        Matrix from_all(rest_.columns(), to_basis.columns());
        for (int k = 0; k < to_basis.rows(); ++k)
            std::copy_n(to_basis.row(k).data(), to_basis.columns(), from_all.row(skeleton.columns[k]).data());
        multiply(rest_, from_all, v_[0]);
    } else {
        if (keeps_residuals_) {
            copy_columns(rest_, skeleton.columns, r);
        } else {
            copy_columns(system.b, skeleton.columns, b);
            copy_columns(system.x, skeleton.columns, x);
            r.reshape(x.rows(), x.columns());
            for_each_panel(r.panels(), [&](int p) {
                find_residual(system, b.panel(p), x.panel(p), r.panel(p), no_change);
            });
        }
        multiply(r, to_basis, v_[0]);
    }
    return orthonormalize(v_[0], correction_, system.options.weights) * skeleton.coordinates;
}

// Block Arnoldi. Finds the correction D that makes A D closest to V₀, and returns the iterations.
int BlockGmres::find_correction(const System& system, const Matrix& coordinates, int max_iterations) {
    const SolveOptions& options = system.options;
    HessenbergLeastSquares small(v_[0].columns());
    int k = 0;
    for (bool done = false; !done; ++k) {
        if (count(z_) == k) add_basis_block(z_, system);
        if (count(v_) == k + 1) add_basis_block(v_, system);
        Block& w = v_[k + 1];
        system.m(v_[k], z_[k]);                                          // Z_k = M V_k
        apply(system.a, z_[k], w);                                       // W = A Z_k
        Matrix h = project_out(leading(v_, k + 1), w, options.weights);  // H_ik = V_iᵀ W,  W -= Σ V_i H_ik
        h.append_rows(orthonormalize(w, correction_, options.weights));  // W = V_{k+1} H_{k+1,k}
        small.append(h);

        const std::vector<double> left = column_norms(small.residual() * coordinates);
        done = !(*std::max_element(left.begin(), left.end()) > iteration_share * options.tolerance) ||
               k + 1 >= max_iterations || (k + 2) * v_[0].panels() * lanes > max_basis_;
    }
    multiply(leading(z_, k), small.solution(), correction_);  // D = Σ Z_i Y_i
    return k;
}

int BlockGmres::cycle(const System& system, const Skeleton& skeleton, int max_iterations, Measure measure) {
    Matrix coordinates = start_basis(system, skeleton);
    if (v_[0].columns() == 0) return 1;
    const int iterations = find_correction(system, coordinates, max_iterations);
    for (int j = 0; j < coordinates.columns(); ++j) {
        const double scale = numbers(&scale_[skeleton.first_panel])[j];
        for (int i = 0; i < coordinates.rows(); ++i)
            coordinates(i, j) = scale == 0 ? 0 : coordinates(i, j) / scale;
    }
    for_each_panel(skeleton.last_panel - skeleton.first_panel, [&](int p) {
        const int own = skeleton.first_panel + p;
        (this->*measure)(
            system, own,
            product_adder(correction_, coordinates, p * lanes, system.x.panel(own)));  // X += D C
    });
    return iterations;
}

// X += M (B - A X). If M is nearly the inverse and the rank is high, this gains as much as a first
// iteration would, without any of its dense products.
void BlockGmres::correct_directly(const System& system) {
    const int stride = packs_for(system.options.max_width);
    direct_.resize(max_threads());
    for_each_panel(packs_for(system.b.panels(), stride), [&](int piece) {
        Block &rest = direct_[this_thread()][0], &correction = direct_[this_thread()][1];
        const int first = piece * stride;
        rest.reshape(system.b.rows(), std::min(stride * lanes, system.b.columns() - first * lanes));
        for_each_panel(rest.panels(), [&](int p) {
            const Panel r = rest.panel(p);
            if (!keeps_residuals_)
                find_residual(system, system.b.panel(first + p), system.x.panel(first + p), r, no_change);
            for_each_row(count(r), [r, from = keeps_residuals_ ? rest_.panel(first + p) : r,
                                    scale = scale_[first + p]](int i) { r[i] = scale * from[i]; });
        });
        system.m(rest, correction);
        for_each_panel(rest.panels(), [&](int p) {
            const Pack size = scale_[first + p] == 0 ? Pack{} : 1 / scale_[first + p];
            const Panel x = system.x.panel(first + p), z = correction.panel(p);
            measure_panel(system, first + p, [&](int /*part*/, int begin, int end) {
                for (int i = begin; i < end; ++i) x[i] += size * z[i];
            });
        });
    });
}

// A first cycle, if the rank seems low. It leaves the panels that it corrects measured.
void BlockGmres::start_by_estimate(const System& system, SolveResult& result) {
    const SolveOptions& options = system.options;
    for_each_panel(system.b.panels(), [&](int p) {
        scale_[p] =
            options.estimate(system.b.panel(p), system.x.panel(p), residual_panel(p), sketch_.panel(p));
    });
    const std::vector<Skeleton> skeletons =
        find_skeletons(sketch_, dropped_share * options.tolerance, options.max_width);
    if (!is_low(rank_of(skeletons), system.b)) return;
    result.rank = rank_of(skeletons);
    for (const Skeleton& skeleton : skeletons)
        result.iterations = std::max(
            result.iterations, cycle(system, skeleton, options.max_iterations, &BlockGmres::start_panel));
}

SolveResult BlockGmres::solve(const Operator& a, const Preconditioner& m, const Block& b, Block& x,
                              const SolveOptions& options) {
    const System system{a, m, b, x, options};
    scale_.resize(b.panels());
    residuals_.resize(b.columns());
    sketch_.reshape(sketch_rows, b.columns());
    keeps_residuals_ =
        b.panels() <= max_threads() || 1.0 * sizeof(Pack) * b.rows() * b.panels() <= kept_residual_bytes;
    rest_.reshape(b.rows(), keeps_residuals_ ? b.columns() : max_threads() * lanes);
    seed_ = 0;
    max_basis_ = options.max_basis;
    SolveResult result;
    double best = 0;
    bool size_in_doubt = false;  // it was taken from an x that was far off
    const auto start = [&] {
        for_each_panel(b.panels(), [&](int p) {
            if (!started_[p]) start_panel(system, p, no_change);
        });
        started_.assign(b.panels(), 0);
        find_worst(residuals_, result);
        best = std::numeric_limits<double>::infinity();
        size_in_doubt = !options.size_weights.empty() && result.worst_residual > 0.03;
    };
    started_.assign(b.panels(), 0);
    if (options.estimate && !keeps_residuals_) start_by_estimate(system, result);
    start();
    for (int idle_cycles = 0;;) {
        find_worst(residuals_, result);
        if (size_in_doubt && result.worst_residual <= std::max(options.tolerance, 1e-3)) start();
        if (result.worst_residual <= options.tolerance) return result;
        if (result.worst_residual > 0.25 * best)
            max_basis_ = std::max(max_basis_, std::min(2 * max_basis_, options.grown_basis));
        idle_cycles = result.worst_residual < 0.99 * best ? 0 : idle_cycles + 1;
        best = std::min(best, result.worst_residual);
        if (!std::isfinite(result.worst_residual))
            result.stop = Stop::not_finite;
        else if (result.iterations >= options.max_iterations)
            result.stop = Stop::iteration_limit;
        else if (idle_cycles == 4)
            result.stop = Stop::stagnated;
        if (!result.converged()) return result;

        if (idle_cycles > 0) {  // the sketch may have missed a direction, or the restart came too soon
            ++seed_;
            max_basis_ += options.max_basis;
            for_each_panel(b.panels(), [&](int p) { measure_panel(system, p, no_change); });
        }
        const std::vector<Skeleton> skeletons =
            find_skeletons(sketch_, dropped_share * options.tolerance, options.max_width);
        int longest = 1;
        if (result.iterations == 0) result.rank = rank_of(skeletons);
        if (result.iterations == 0 && options.near_inverse && !is_low(result.rank, b))
            correct_directly(system);
        else
            for (const Skeleton& skeleton : skeletons)
                longest =
                    std::max(longest, cycle(system, skeleton, options.max_iterations - result.iterations,
                                            &BlockGmres::measure_panel));
        result.iterations += longest;
    }
}

}  // namespace ensflow
