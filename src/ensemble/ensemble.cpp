// What follows set_left(), set_right() and solve() in a step, in that order. The paper's problem has no added
// terms and no constraints, so there the lines with `model`, `added_terms_` and `tractions_` do nothing.
#include "ensemble/ensemble.hpp"

#include "ensemble/constraints.hpp"
#include "ensemble/own_state.hpp"
#include "ensemble/problem_checks.hpp"
#include "ensemble/small_changes.hpp"

namespace ensflow {

// The left side: set_left() has made the shared operator. It gains the added terms once, however many solves
// use it.
void Ensemble::complete_left(detail::StepTimes times) {
    const Timed timed(profile.seconds[Profile::left_side]);
    calls.left.use();
    if (!std::exchange(calls.left.has_model_terms, true)) added_terms_.add_left(*this, times);
}

// The right sides: each panel of members gets its force and the scheme's terms in one go, while it is in
// cache.
void Ensemble::set_loads(double t, const std::function<void(int, const Prepare&)>& add_terms) {
    const Timed timed(profile.seconds[Profile::right_side]);
    calls.right.set();
    force_time_ = t;
    if (model.rebuild_if_changed(method)) {
        tractions_ = {model, method};
        added_terms_ = {};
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

void Ensemble::complete_right(detail::StepTimes times, std::span<const double> viscosities) {
    const Timed timed(profile.seconds[Profile::right_side]);
    calls.right.use();
    added_terms_.add_right(*this, times, viscosities);
}

// Writes the boundary values into the right sides and into x. The force on a boundary is what the equations
// leave over there, so the right sides are summed along it first.
void Ensemble::impose(Block& x, detail::StepTimes times) {
    const Timed timed(profile.seconds[Profile::right_side]);
    Discretization& d = discretization_;
    calls.right.use();
    clear_spare_lanes(d.rhs.panel(d.rhs.panels() - 1), d.rhs.columns_in(d.rhs.panels() - 1));
    detail::add_drives(*this, d.rhs);  // the constraints' Lagrange multipliers, as the last step left them
    for (int k = 0; k < count(d.forces); ++k) last_.forces[k] = d.forces[k].sum(d.rhs);
    last_.boundary_sizes = d.boundary.impose(times.end, members_, x, d.rhs);
}

// The solve: block GMRES takes the guess x to the solution, for all members at once.
void Ensemble::solve_linear(Block& x, detail::StepTimes times, std::span<const double> viscosities) {
    Discretization& d = discretization_;
    note_solve({.order = times.order, .linear = true});
    complete_left(times);
    complete_right(times, viscosities);
    impose(x, times);

    const SolveResult result = d.solver.solve(d.rhs, x, profile);
    if (!result.converged())
        throw RunError("no convergence at t = ", times.end, ": block GMRES ", describe(result.stop),
                       " after ", counted(result.iterations, "iteration"), ", with a relative residual of ",
                       significant(result.worst_residual, 3), " for member ",
                       members_[result.worst_column] + 1);
    last_.iterations = result.iterations;
    if (levels_.size() > 0)  // a small change, or a small spread of the members, needs a tighter tolerance
        last_.iterations += d.solver.refine(
            d.rhs, x, detail::smallest_change(state(), x, space().velocity_rows()), result, profile);
    detail::meet_constraints(*this, times.end, x, last_.forces);
    profile.iterations += last_.iterations;
    profile.rank += result.rank;

    const Timed timed(profile.seconds[Profile::measure]);
    for (int k = 0; k < count(d.forces); ++k)
        last_.forces[k] = d.forces[k](d.shared, x, last_.forces[k], viscosities);
}

// The added terms go with the time that the scheme passes to set_right(), if that lies inside the step. At
// first order it makes no difference where they are taken.
detail::StepTimes Ensemble::times_of_step(double t, int order) const {
    if (order == 0) order = std::max(method.order, declared_order_);
    const double margin = 1e-6 * (t - time());
    const bool inside = order > 1 && force_time_ > time() + margin && force_time_ < t - margin;
    return {inside ? force_time_ : t, t, order};
}

void Ensemble::solve_step(Block& x, detail::StepTimes times) {
    solve_linear(x, times, viscosities_);
    detail::move_pressure_to_end(*this, times, x, last_.forces);  // if the terms were taken inside the step
}

// Extrapolates a guess to the time t, lets `find` turn it into the new state, and accepts that.
void Ensemble::advance(double t, const std::function<void(Block&)>& find) {
    if (!(t > time()))
        throw InputError("a time step must be positive, but the state at t = ", time(),
                         " is to be followed by one at t = ", t,
                         ". solve() takes the new time, not the step");
    const Stopwatch watch;
    Block& x = levels_.guess(t);
    profile.seconds[Profile::guess] += watch.seconds();
    find(x);
    if (!calls.has_solved) detail::require_plain_flow(model);
    tractions_.add(model, detail::state_with(*this, t, x), t, viscosities_, false, last_.forces);
    detail::add_sizes_of_boundary_loads(*this, last_.force_sizes);
    accept(t);
    ++profile.steps;
    follow_with_scalars();
}

void Ensemble::solve(double t, int order) {
    advance(t, [&](Block& x) { solve_step(x, times_of_step(t, order)); });
}

}  // namespace ensflow
