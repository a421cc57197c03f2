// The further ways to take a step: from a guess, with trial solves, or with a solver of the scheme's own.
#include "ensemble/ensemble.hpp"

namespace ensflow {

void Ensemble::solve(double t, const Block& guess) {
    advance(t, [&](Block& x) { solve_step(x = guess, times_of_step(t)); });
}

void Ensemble::solve_by(const Solve& solver, double t, Block& x) {
    detail::move_terms_to_centre(*this, times_of_step(t));
    impose(x, times_of_step(t));
    profile.iterations += last_.iterations = solver(x, last_.forces);
}

void Ensemble::advance_with(double t, const Solve& solver) {
    if (!calls.right.is_set())
        set_loads(t, [&](int, const Prepare& write) { parallel_ranges(space().rows(), write); });
    advance(t, [&](Block& x) { solve_by(solver, t, x); });
}

// A solve writes into the right sides, so they are put back afterwards.
Block Ensemble::trial(double t, const std::function<void(Block&)>& find) {
    Block x, rhs = discretization_.rhs;
    const std::vector<double> force_sizes = last_.force_sizes;
    levels_.extrapolate(t, x);
    find(x);
    std::swap(discretization_.rhs, rhs);
    last_.force_sizes = force_sizes;
    return x;
}

Block Ensemble::trial_solve(double t) {
    return trial(t, [&](Block& x) { solve_linear(x, times_of_step(t), viscosities_); });
}

Block Ensemble::trial_solve_with(double t, const Solve& solver) {
    return trial(t, [&](Block& x) { solve_by(solver, t, x); });
}

}  // namespace ensflow
