#include "solver/solver.hpp"

#include <atomic>
#include <bit>

#include "base/limits.hpp"
#include "base/stopwatch.hpp"
#include "solver/pressure_term.hpp"

namespace ensflow {
namespace {

constexpr int patience_with_old_factors = 12;  // iterations
constexpr int long_solve = 100;        // iterations, after which it is rounding that stands in the way
constexpr double krylov_markup = 1.9;  // on the cost of an iteration, for its basis; fitted to the benchmark
constexpr double block_basis_bytes =
    0.9e9;  // what `block` may spend on its two Krylov bases, if short ones stall

bool near(double a, double b) { return std::abs(a - b) <= 0.1 * std::max(a, b); }

std::uint64_t checksum(const SharedOperator& a) {
    std::uint64_t sum = 1;
    const auto add = [&](const double* entries, int size) {
        std::uint64_t own = 0;
        for (int k = 0; k < size; ++k) own += (2 * k + 1) * std::bit_cast<std::uint64_t>(entries[k]);
        sum = std::rotl(sum ^ own, 23) * 0x9e3779b97f4a7c15U;
    };
    for (int c = 0; c < count(a.space().cells); ++c)
        add(numbers(a.matrix(c)[0].data()), sizeof(ElementMatrix) / sizeof(double));
    for (const int c : a.more.cells())
        for (const auto& row : *a.more.find(c)) add(row.data(), count(row));
    return sum;
}

}  // namespace

Solver::Solver(const SharedOperator& a, SolverSettings settings) : a_(a), settings_(settings), sample_(a) {
    if (settings.preconditioner == SolverSettings::Kind::lu)
        lu_.emplace(a);
    else
        block_.emplace(a);
}

// A force that is a gradient fills the right side and moves nothing. So a residual is measured against the
// velocity's share of A x, down to what rounding in the pressure's share allows. The factor 4 leaves the
// right side as the measure wherever the two are alike.
std::span<const double> Solver::size_weights() {
    size_weights_.assign(a_.sizes().begin(), a_.sizes().end());
    const double rounding = 2e-15 / settings_.tolerance;
    for (int i = 0; i < count(size_weights_); ++i)
        size_weights_[i] *= i < a_.space().velocity_rows() ? 4 : rounding;
    return size_weights_;
}

SolveResult Solver::iterate(const Preconditioner& m, const Block& b, Block& x, SolveOptions options,
                            Profile& profile) {
    options.weights = a_.weights();
    options.residual = [&](ConstPanel right, ConstPanel guess, Panel r, const Prepare& prepare) {
        a_.residual(right, guess, r, prepare);
    };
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

SolveResult Solver::solve_with_lu(LuPreconditioner& lu, const Block& b, Block& x, SolveOptions options,
                                  Profile& profile) {
    std::atomic<std::int64_t> cost = 0;  // whole, so that the order of the threads cannot change it
    const Preconditioner m = [&](const Block& r, Block& z) {
        cost += std::llround(krylov_markup * lu.iteration_cost(r.columns()));
        lu.apply(r, z);
    };
    options.estimate = [&, weights = options.size_weights](ConstPanel right, ConstPanel guess, Panel scratch,
                                                           Panel sketch) {
        return sample_.estimate(right, guess, weights, scratch, sketch);
    };
    SolveResult with_old;
    if (!policy_.due() && near(a_.coefficients().mass, factored_.mass) &&
        near(a_.coefficients().viscosity, factored_.viscosity)) {
        SolveOptions briefly = options;
        briefly.max_iterations = patience_with_old_factors;
        with_old = iterate(m, b, x, briefly, profile);
        policy_.solved(static_cast<double>(cost));
        if (with_old.converged()) return with_old;
    }
    if (const std::uint64_t sum = checksum(a_); sum != factored_sum_) {
        update(profile);
        factored_sum_ = sum;
    }
    factored_ = a_.coefficients();
    policy_.factored(lu.update_cost());
    cost = 0;
    options.near_inverse = true;
    SolveResult result = iterate(m, b, x, options, profile);
    policy_.solved(static_cast<double>(cost));
    result.iterations += with_old.iterations;
    return result;
}

void Solver::remove_pressure_mean(Block& x) const {
    if (!a_.enclosed() || detail::has_pressure_term(a_)) return;
    const Space& space = a_.space();
    for_each_panel(x.panels(), [&](int p) {
        const Panel pressure = x.panel(p).subspan(space.velocity_rows());
        Pack integral{};
        for (int i = 0; i < count(pressure); ++i) integral += space.pressure_integrals[i] * pressure[i];
        const Pack mean = integral / space.measures.area;
        for (Pack& row : pressure) row -= mean;
    });
}

void Solver::update(Profile& profile) {
    const Timed timed(profile.seconds[Profile::factor]);
    factored_sum_ = 0;
    if (block_) block_->update();
    if (!lu_) return;
    lu_->update();
    ++profile.factorisations;
}

// Blocks take memory by the panel, so the basis is counted in whole panels.
SolveResult Solver::solve_with_block(const Block& b, Block& x, SolveOptions options, Profile& profile) {
    const double bytes = std::min(block_basis_bytes, detail::available_memory() / 4);
    options.max_width = lanes;
    options.max_basis = 5 * lanes;
    options.grown_basis = static_cast<int>(std::min(bytes / (2.0 * sizeof(Pack) * b.rows()), 200.0)) * lanes;
    return iterate([&](const Block& r, Block& z) { precondition(r, z); }, b, x, options, profile);
}

void Solver::precondition(const Block& r, Block& z) {
    if (block_) block_->apply(r, z);
    if (lu_) lu_->apply(r, z);
}

SolveResult Solver::solve(const Block& b, Block& x, Profile& profile) {
    SolveOptions options{.tolerance = settings_.tolerance, .size_weights = size_weights()};
    const auto attempt = [&] {
        return lu_ ? solve_with_lu(*lu_, b, x, options, profile) : solve_with_block(b, x, options, profile);
    };
    if (block_) {
        update(profile);
        options.max_iterations = settings_.max_iterations;
    }
    SolveResult result = attempt();
    // Either may be at rounding level, if the residual is small beside the right side.
    if (result.stop == Stop::stagnated ||
        (result.stop == Stop::iteration_limit && result.iterations >= long_solve)) {
        const int iterations = result.iterations;
        if (result.stop == Stop::iteration_limit) options.max_iterations = 0;
        options.size_weights = {};
        remove_pressure_mean(x);  // the guess for a flow that dies fast may have left a large one
        result = attempt();
        result.iterations += iterations;
    }
    const Timed timed(profile.seconds[Profile::iterate]);
    remove_pressure_mean(x);
    return result;
}

// Solves on until the residual is below √tolerance × the step's relative change, so that a small disturbance
// still evolves. The errors of the steps add up as their changes do. So the root of the tolerance, 1e-4 by
// default, is about the share by which a small disturbance is wrong for each time that it changes by its own
// size.
int Solver::refine(const Block& b, Block& x, double change, const SolveResult& reached, Profile& profile) {
    constexpr double least_tolerance = 1e-15, margin = 3;  // over a residual at which a solve has stalled
    const double tolerance =
        std::max({std::sqrt(settings_.tolerance) * change, least_tolerance, rounding_level_});
    if (reached.worst_residual <= tolerance) return 0;
    const SolveOptions options{.tolerance = tolerance, .size_weights = size_weights()};
    const SolveResult result =
        lu_ ? solve_with_lu(*lu_, b, x, options, profile) : solve_with_block(b, x, options, profile);
    if (!result.converged()) rounding_level_ = margin * result.worst_residual;
    remove_pressure_mean(x);
    return result.iterations;
}

}  // namespace ensflow
