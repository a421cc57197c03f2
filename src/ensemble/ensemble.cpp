#include "ensemble/ensemble.hpp"

#include <numeric>

#include "ensemble/constraints.hpp"
#include "ensemble/own_state.hpp"
#include "ensemble/problem_checks.hpp"
#include "ensemble/small_changes.hpp"

namespace ensflow {

double mean(std::span<const double> values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / count(values);
}

Flow Ensemble::flow(int j, int age) const {
    if (age < 0 || age >= levels_.size()) throw InputError("the ensemble holds no state of age ", age);
    Flow result = space().flow(levels_.state(age), j);
    for (const detail::OwnCarried& scalar : model.scalars) {
        const double origin = scalar->origin[{0, j / lanes}][j % lanes];
        std::vector<double>& nodal = result.scalars.emplace_back();
        for (const int row : space().velocity_row)
            nodal.push_back(origin + scalar->levels.state(age)(row / 2, j));
    }
    return result;
}

BackwardDifference Ensemble::backward_difference(double dt, int order) const {
    if (method.steady) return {};
    if (order == 0) order = method.order;
    if (order > 2)
        throw InputError("the scheme asks backward_difference() for order ", order,
                         ", but it has only 1 and 2: use levels().slope_weights()");
    if (order == 1 || levels_.size() < 2) return BackwardDifference::of(dt, 0);
    const double ratio = dt / (levels_.time(0) - levels_.time(1));
    const bool equal = std::abs(ratio - 1) < 1e-7;  // equal steps differ by the rounding of the clock
    return BackwardDifference::of(dt, equal ? 1 : ratio);
}

std::vector<double> Ensemble::extrapolated_mean(const BackwardDifference& d) const {
    std::vector<double> rows = means_[0];
    for (int i = 0; d.w != 0 && i < count(rows); ++i) rows[i] += d.w * (rows[i] - means_[1][i]);
    return rows;
}

SampledVelocity Ensemble::sample(std::span<const double> velocity) {
    const Timed timed(profile.seconds[Profile::left_side]);
    SampledVelocity sampled;
    sampled.sample(space(), velocity);
    return sampled;
}

// At first order it makes no difference where in the step a term is taken.
detail::StepTimes Ensemble::times_of_step(double t, int order) const {
    if (order == 0) order = std::max(method.order, last_difference_.w == 0 ? 1 : 2);
    const double margin = 1e-6 * (t - time());
    const bool inside = order > 1 && force_time_ > time() + margin && force_time_ < t - margin;
    return {inside ? force_time_ : t, t, order};
}

// Each panel gets its loads and its other terms in one go, while it is in cache.
void Ensemble::set_loads(double t, const std::function<void(int, const Prepare&)>& add_terms) {
    const Timed timed(profile.seconds[Profile::right_side]);
    calls.right.set();
    force_time_ = t;
    if (model.suit(method)) {
        tractions_ = {model, method};
        share_ = {};
    }
    Block& rhs = discretization_.rhs;
    rhs.reshape(space().rows(), size());
    discretization_.forcing.set_time(t);
    for_each_panel(rhs.panels(), [&](int p) {
        const int first = p * lanes, columns = rhs.columns_in(p);
        add_terms(p, discretization_.forcing.writer(std::span(members_).subspan(first, columns), rhs.panel(p),
                                                    std::span(last_.force_sizes).subspan(first, columns)));
    });
}

// Completes the right sides, and writes the boundary values into them and into x.
void Ensemble::impose(Block& x, detail::StepTimes times) {
    const Timed timed(profile.seconds[Profile::right_side]);
    Discretization& d = discretization_;
    calls.right.use();
    clear_spare_lanes(d.rhs.panel(d.rhs.panels() - 1), d.rhs.columns_in(d.rhs.panels() - 1));
    detail::add_drives(*this, d.rhs);
    for (int k = 0; k < count(d.forces); ++k) last_.forces[k] = d.forces[k].sum(d.rhs);
    last_.boundary_sizes = d.boundary.impose(times.end, members_, x, d.rhs);
}

void Ensemble::solve_into(Block& x, detail::StepTimes times, std::span<const double> viscosities) {
    Discretization& d = discretization_;
    const double t = times.end;
    calls.left.use();
    calls.right.use();
    note_solve({t, times.order, false});
    if (!std::exchange(calls.left.has_model_terms, true)) {
        const Timed timed(profile.seconds[Profile::left_side]);
        share_.add_left(*this, times);
    }
    {
        const Timed timed(profile.seconds[Profile::right_side]);
        share_.add_right(*this, times, viscosities);
    }
    impose(x, times);
    const SolveResult result = d.solver.solve(d.rhs, x, profile);
    if (!result.converged())
        throw RunError("no convergence at t = ", t, ": block GMRES ", describe(result.stop), " after ",
                       counted(result.iterations, "iteration"), ", with a relative residual of ",
                       significant(result.worst_residual, 3), " for member ",
                       members_[result.worst_column] + 1);
    last_.iterations = result.iterations;
    if (levels_.size() > 0) {
        const std::vector<double> changes = detail::relative_changes(state(), x, space().velocity_rows());
        const double smallest = std::min(*std::min_element(changes.begin(), changes.end()),
                                         detail::relative_extent(x, space().velocity_rows()));
        last_.iterations += d.solver.refine(d.rhs, x, smallest, result, profile);
    }
    detail::meet_constraints(*this, t, x, last_.forces);
    profile.iterations += last_.iterations;
    profile.rank += result.rank;
    const Timed timed(profile.seconds[Profile::measure]);
    for (int k = 0; k < count(d.forces); ++k)
        last_.forces[k] = d.forces[k](d.shared, x, last_.forces[k], viscosities);
}

void Ensemble::note_solve(LastSolve solve) {
    last_solve_ = solve;
    for (const detail::OwnCarried& scalar : model.scalars) scalar->solved_until = -1;
}

void Ensemble::accept(double t) {
    const Timed timed(profile.seconds[Profile::left_side]);
    levels_.accept(t);
    calls.right.forget();
    last_difference_ = {};
    std::swap(means_[0], means_[1]);
    means_[0].resize(space().velocity_rows());
    row_means(state(), means_[0]);
}

void Ensemble::take_back() {
    levels_.take_back();
    for (int age = 0; age < std::min(2, levels_.size()); ++age) row_means(levels_.state(age), means_[age]);
    for (const detail::OwnCarried& scalar : model.scalars) scalar->levels.take_back();
    --profile.steps;
}

void Ensemble::forget_past() {
    levels_.forget_past();
    for (const detail::OwnCarried& scalar : model.scalars) scalar->levels.forget_past();
}

void Ensemble::advance(double t, const std::function<void(Block&)>& find) {
    if (!(t > time()))
        throw InputError("a time step must be positive, but the state at t = ", time(),
                         " is to be followed by one at t = ", t,
                         ". solve() takes the new time, not the step");
    const Stopwatch watch;
    Block& x = levels_.guess(t);
    profile.seconds[Profile::guess] += watch.seconds();
    find(x);
    if (!(last_solve_.time > time())) detail::require_plain_flow(model);
    tractions_.add(model, detail::state_with(*this, t, x), t, viscosities_, false, last_.forces);
    detail::add_sizes_of_boundary_loads(*this, last_.force_sizes);
    accept(t);
    ++profile.steps;
    follow_with_scalars();
}

// If a scalar fails, it and the flow go back together, to the last state that they both had.
void Ensemble::follow_with_scalars() {
    const auto accept_all = [&] {
        for (const detail::OwnCarried& scalar : model.scalars) {
            scalar->levels.accept(time(), scalar->next);
            scalar->solved_until = -1;
        }
    };
    try {
        for (const detail::OwnCarried& scalar : model.scalars) scalar->follow(*this);
    } catch (...) {
        accept_all();
        take_back();
        throw;
    }
    accept_all();
}

void Ensemble::solve_step(Block& x, detail::StepTimes times) {
    solve_into(x, times, viscosities_);
    detail::move_pressure_to_end(*this, times, x, last_.forces);
}

void Ensemble::solve(double t, int order) {
    advance(t, [&](Block& x) { solve_step(x, times_of_step(t, order)); });
}

void Ensemble::solve(double t, const Block& guess) {
    advance(t, [&](Block& x) { solve_step(x = guess, times_of_step(t)); });
}

void Ensemble::advance_with(double t, const Solve& solver) {
    if (!calls.right.is_set())
        set_loads(t, [&](int, const Prepare& write) { parallel_ranges(space().rows(), write); });
    advance(t, [&](Block& x) {
        detail::move_terms_to_centre(*this, times_of_step(t));
        impose(x, times_of_step(t));
        profile.iterations += last_.iterations = solver(x, last_.forces);
    });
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
    return trial(t, [&](Block& x) { solve_into(x, times_of_step(t), viscosities_); });
}

Block Ensemble::trial_solve_with(double t, const Solve& solver) {
    return trial(t, [&](Block& x) {
        detail::move_terms_to_centre(*this, times_of_step(t));
        impose(x, times_of_step(t));
        profile.iterations += last_.iterations = solver(x, last_.forces);
    });
}

}  // namespace ensflow
