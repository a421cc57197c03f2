#include "solver/solver.hpp"

#include <atomic>

#include "base/stopwatch.hpp"

namespace ensflow {
namespace {

constexpr int patience_with_old_factors = 12;  // iterations
constexpr double block_basis_bytes = 0.9e9;    // what `block` may spend on its two Krylov bases

bool near(double a, double b) { return std::abs(a - b) <= 0.1 * std::max(a, b); }

}  // namespace

Solver::Solver(const SharedOperator& a, SolverSettings settings) : a_(a), settings_(settings) {
    if (settings.preconditioner == SolverSettings::Kind::lu)
        lu_.emplace(a);
    else
        block_.emplace(a);
}

SolveResult Solver::iterate(const Preconditioner& m, const Block& b, Block& x, SolveOptions options,
                            Profile& profile) {
    options.tolerance = settings_.tolerance;
    options.weights = a_.weights();
    options.max_iterations = std::min(options.max_iterations, settings_.max_iterations);
    double preconditioning = 0;
    const Preconditioner timed_m = [&](const Block& r, Block& z) {
        const Stopwatch watch;
        m(r, z);
        if (this_thread() == 0) preconditioning += watch.seconds();
    };
    const Stopwatch watch;
    const SolveResult result =
        gmres_.solve([&](ConstPanel in, Panel out) { a_.apply(in, out); }, timed_m, b, x, options);
    profile.seconds[Profile::precondition] += preconditioning;
    profile.seconds[Profile::iterate] += watch.seconds() - preconditioning;
    return result;
}

SolveResult Solver::solve_with_lu(LuPreconditioner& lu, const Block& b, Block& x, Profile& profile) {
    std::atomic<std::int64_t> cost = 0;  // whole, so that the order of the threads cannot change it
    const Preconditioner m = [&](const Block& r, Block& z) {
        cost += std::llround(lu.iteration_cost(r.columns()));
        lu.apply(r, z);
    };
    SolveResult with_old;
    if (!policy_.due() && near(a_.coefficients().mass, factored_.mass) &&
        near(a_.coefficients().viscosity, factored_.viscosity)) {
        with_old = iterate(m, b, x, {.max_iterations = patience_with_old_factors}, profile);
        policy_.solved(static_cast<double>(cost));
        if (with_old.converged()) return with_old;
    }
    {
        const Timed timed(profile.seconds[Profile::factor]);
        lu.update();
    }
    ++profile.factorisations;
    factored_ = a_.coefficients();
    policy_.factored(lu.update_cost());
    cost = 0;
    SolveResult result = iterate(m, b, x, {.near_inverse = true}, profile);
    policy_.solved(static_cast<double>(cost));
    result.iterations += with_old.iterations;
    return result;
}

void Solver::remove_pressure_mean(Block& x) const {
    const Space& space = a_.space();
    for_each_panel(x.panels(), [&](int p) {
        const Panel pressure = x.panel(p).subspan(space.velocity_rows());
        Pack integral{};
        for (int i = 0; i < count(pressure); ++i) integral += space.pressure_integrals[i] * pressure[i];
        const Pack mean = integral / space.measures.area;
        for (Pack& row : pressure) row -= mean;
    });
}

SolveResult Solver::solve(const Block& b, Block& x, Profile& profile) {
    SolveResult result;
    if (lu_) {
        result = solve_with_lu(*lu_, b, x, profile);
    } else if (block_) {
        {
            const Timed timed(profile.seconds[Profile::factor]);
            block_->update();
        }
        // Blocks take memory by the panel, so the basis is counted in whole panels.
        const int panels =
            static_cast<int>(std::clamp(block_basis_bytes / (2.0 * sizeof(Pack) * b.rows()), 6.0, 100.0));
        result = iterate(
            [&](const Block& r, Block& z) { block_->apply(r, z); }, b, x,
            {.max_iterations = settings_.max_iterations, .max_width = lanes, .max_basis = panels * lanes},
            profile);
    }
    const Timed timed(profile.seconds[Profile::iterate]);
    if (a_.enclosed()) remove_pressure_mean(x);
    return result;
}

}  // namespace ensflow
