#include "linalg/block_gmres.hpp"

#include <cmath>
#include <limits>

#include "base/limits.hpp"
#include "linalg/block_products.hpp"
#include "linalg/least_squares.hpp"

namespace ensflow {
namespace {

// The first so many, for the products with several blocks.
std::vector<const Block*> leading(const std::deque<Block>& blocks, int size) {
    std::vector<const Block*> list(size);
    for (int i = 0; i < size; ++i) list[i] = &blocks[i];
    return list;
}

}  // namespace

// As wide as it can ever be, so that it never has to move.
void BlockGmres::add_basis_block(std::deque<Block>& basis, const System& system) {
    basis.emplace_back().reshape(system.b.rows(), std::min(system.options.max_width, system.b.columns()));
}

// Makes V₀ an orthonormal basis of the scaled residuals, and returns their coordinates in it.
Matrix BlockGmres::start_basis(const System& system, const Skeleton& skeleton) {
    while (count(v_) < 2) add_basis_block(v_, system);
    Matrix to_basis = skeleton.to_basis;
    for (int k = 0; k < to_basis.rows(); ++k)
        for (double& entry : to_basis.row(k)) entry *= numbers(scale_.data())[skeleton.columns[k]];
    combine_residuals(system, skeleton.columns, to_basis);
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

// The skeleton is a few columns that span all the residuals. This corrects its panels, given their residuals'
// coordinates in V₀.
int BlockGmres::cycle(const System& system, const Skeleton& skeleton, Matrix coordinates,
                      int max_iterations) {
    if (v_[0].columns() == 0) return 1;
    const int iterations = find_correction(system, coordinates, max_iterations);
    for (int j = 0; j < coordinates.columns(); ++j) {
        const double scale = numbers(&scale_[skeleton.first_panel])[j];
        for (int i = 0; i < coordinates.rows(); ++i)
            coordinates(i, j) = scale == 0 ? 0 : coordinates(i, j) / scale;
    }
    for_each_panel(skeleton.last_panel - skeleton.first_panel, [&](int p) {
        const int own = skeleton.first_panel + p;
        measure_panel(system, own,
                      product_adder(correction_, coordinates, p * lanes, system.x.panel(own)));  // X += D C
    });
    return iterations;
}

SolveResult BlockGmres::solve(const Operator& a, const Preconditioner& m, const Block& b, Block& x,
                              const SolveOptions& options) {
    const System system{a, m, b, x, options};
    make_room(b);
    seed_ = 0;
    max_basis_ = options.max_basis;
    SolveResult result;
    double best = 0;
    bool size_in_doubt = false;  // it was taken from an x that was far off
    const auto start = [&] {
        for_each_panel(b.panels(), [&](int p) {
            if (scaled_[p] == 0) measure_panel(system, p, prepare_nothing);
        });
        find_worst(residuals_, result);
        best = std::numeric_limits<double>::infinity();
        size_in_doubt = !options.size_weights.empty() && result.worst_residual > 0.03;
    };
    if (options.estimate && !keeps_residuals_) start_by_estimate(system, result);
    start();
    for (int idle_cycles = 0;;) {
        find_worst(residuals_, result);
        if (size_in_doubt && result.worst_residual <= std::max(options.tolerance, 1e-3)) {
            scaled_.assign(b.panels(), 0);
            start();
        }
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
            for_each_panel(b.panels(), [&](int p) { measure_panel(system, p, prepare_nothing); });
        }
        const std::vector<Skeleton> skeletons =
            find_skeletons(sketch_, dropped_share * options.tolerance, options.max_width);
        int longest = 1;
        if (result.iterations == 0) result.rank = rank_of(skeletons);
        if (result.iterations == 0 && options.near_inverse && !is_low(result.rank, b))
            correct_directly(system);
        else
            for (const Skeleton& skeleton : skeletons)
                longest = std::max(longest, cycle(system, skeleton, start_basis(system, skeleton),
                                                  options.max_iterations - result.iterations));
        result.iterations += longest;
    }
}

}  // namespace ensflow
