#include "linalg/block_cg.hpp"

#include <cmath>
#include <limits>

#include "linalg/block_products.hpp"

namespace ensflow {

int BlockCg::iterate(const Operator& a, const Preconditioner& m, Block& x,
                     const std::function<bool(int)>& done) {
    m(r_, z_);
    for (int iterations = 1;; ++iterations) {
        std::swap(p_, z_);
        orthonormalize(p_, z_);  // P = orth(Z)
        if (p_.columns() == 0) return iterations;
        apply(a, p_, q_);  // Q = A P
        const Matrix root = factor_gram(inner(p_, q_), 1e-7).right_inverse;
        const Matrix inverse = root * transpose(root);  // (Pᵀ A P)⁻¹
        const Matrix alpha = inverse * inner(p_, r_);
        add_product(p_, alpha, x);    // X += P α
        add_product(q_, -alpha, r_);  // R -= Q α
        if (done(iterations)) return iterations;
        m(r_, z_);                                        // Z = M R
        add_product(p_, -(inverse * inner(q_, z_)), z_);  // Z -= P (Pᵀ A P)⁻¹ Qᵀ Z
    }
}

void BlockCg::approximate(const Operator& a, const Preconditioner& m, const Block& b, Block& x,
                          int iterations) {
    r_ = b;
    x.set_zero(r_.rows(), r_.columns());
    iterate(a, m, x, [&](int so_far) { return so_far >= iterations; });
}

SolveResult BlockCg::solve(const Operator& a, const Preconditioner& m, const Block& b, Block& x,
                           const SolveOptions& options) {
    const std::vector<double> sizes = column_norms(b, options.weights);
    for (int j = 0; j < b.columns(); ++j)
        for (int i = 0; sizes[j] == 0 && i < b.rows(); ++i) x(i, j) = 0;

    SolveResult result;
    const auto measure = [&] {
        std::vector<double> relative = column_norms(r_, options.weights);
        for (int j = 0; j < b.columns(); ++j) relative[j] /= sizes[j] == 0 ? 1 : sizes[j];
        find_worst(relative, result);
        return result.worst_residual;
    };
    // The recurrence for R drifts, so a solution is accepted on the recomputed residual only.
    for (double previous = std::numeric_limits<double>::infinity();;) {
        residual(a, b, x, r_);
        const double worst = measure();
        if (worst <= options.tolerance) return result;
        if (!std::isfinite(worst))
            result.stop = Stop::not_finite;
        else if (result.iterations >= options.max_iterations)
            result.stop = Stop::iteration_limit;
        else if (worst >= previous)
            result.stop = Stop::stagnated;
        if (!result.converged()) return result;
        previous = worst;
        result.iterations += iterate(a, m, x, [&](int so_far) {
            return result.iterations + so_far >= options.max_iterations ||
                   !(measure() > options.tolerance / 2);
        });
    }
}

}  // namespace ensflow
