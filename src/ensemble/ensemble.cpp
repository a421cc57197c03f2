#include "ensemble/ensemble.hpp"

#include <numeric>

#include "ensemble/developed_start.hpp"
#include "ensemble/known_tractions.hpp"
#include "ensemble/optional_terms.hpp"
#include "ensemble/own_state.hpp"
#include "ensemble/periodic_flux.hpp"
#include "ensemble/problem_checks.hpp"
#include "ensemble/small_changes.hpp"

namespace ensflow {
namespace {

std::vector<int> all_if_none(std::vector<int> members, const Problem& problem) {
    if (!members.empty()) return members;
    members.resize(problem.viscosity.size());
    std::iota(members.begin(), members.end(), 0);
    return members;
}

// At first order a third level only improves the guess. A very large group is spared its memory: the rank of
// its residuals is low either way.
int levels_for(const Method& method, int members) {
    constexpr int very_large = 512;
    return method.spare_level && members >= very_large ? 2 : method.levels;
}

// Writes a field at some points into the rows that belong to them. A vector takes two rows.
template <class T>
void interpolate(const Field<T>& field, const std::vector<Point>& points, std::span<const int> rows,
                 std::span<const int> members, Block& state) {
    if (!field) return;
    const typename Field<T>::Sampler sampler = field.sampler_at(points);
    std::vector<T> values(points.size());
    for (int j = 0; j < count(members); ++j) {
        sampler(0, members[j], values);
        for (int k = 0; k < count(values); ++k) {
            if constexpr (std::is_same_v<T, Vector>) {
                state(rows[k], j) = values[k].x;
                state(rows[k] + 1, j) = values[k].y;
            } else {
                state(rows[k], j) = values[k];
            }
        }
    }
}

}  // namespace

double mean(std::span<const double> values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / count(values);
}

Ensemble::Ensemble(Discretization& discretization, std::vector<int> members)
    : Ensemble(discretization, std::move(members), {}) {}

Ensemble::Ensemble(Discretization& discretization, std::vector<int> members,
                   const std::vector<Snapshot>& past, Method chosen)
    : method(std::move(chosen)),
      discretization_(discretization),
      members_(all_if_none(std::move(members), discretization.problem)),
      levels_(space().rows(), size(), levels_for(method, size())) {
    const std::vector<double>& viscosity = discretization.problem.viscosity;
    for (const int member : members_) {
        if (member < 0 || member >= count(viscosity))
            throw InputError("the problem has no member with the index ", member);
        viscosities_.push_back(viscosity[member]);
    }
    last_ = {0,
             std::vector<double>(size()),
             std::vector<BoundaryData::Size>(size()),
             {discretization.forces.size(), std::vector<Vector>(size())}};
    discretization.solver.reset();
    discretization.nonlinear.reset();
    discretization.periodic_flux.reset();
    if (past.empty() && method.steady && !discretization.problem.fluid.drag)
        detail::require_held_in_place(discretization);
    const std::vector<Snapshot> developed =
        past.empty() ? detail::developed_start(discretization, members_) : std::vector<Snapshot>();
    const std::vector<Snapshot>& known = past.empty() ? developed : past;
    if (known.empty()) start();
    for (const Snapshot& snapshot : known) {
        if (count(snapshot.flows) != size())
            throw InputError("a snapshot of ", counted(count(snapshot.flows), "member"),
                             " cannot start an ensemble of ", size());
        if (levels_.size() > 0 && !(snapshot.time > time()))
            throw InputError("snapshots must come oldest first");
        Block& state = levels_.blank();
        for (int j = 0; j < size(); ++j) space().set_flow(snapshot.flows[j], state, j);
        accept(snapshot.time);
    }
    extension.reset(detail::make_extension(*this, known).release());
    profile = {};
}

void Ensemble::start() {
    const Problem& problem = discretization_.problem;
    Block& state = levels_.blank();
    if (problem.stokes_viscosity) {
        detail::require_held_in_place(discretization_);
        const double nu = *problem.stokes_viscosity;
        set_left({.viscosity = nu}, [&](Where, const Trial& u) { return LeftIntegrand{{}, nu * u.grad}; });
        set_loads(0, [&](int, const Prepare& write) { parallel_ranges(space().rows(), write); });
        const std::vector<double> viscosities(size(), nu);
        solve_into(state, {0, 0, 1}, viscosities);
        detail::add_known_tractions(*this, 0, state, viscosities, last_.forces);
        calls.left.forget();
    } else {
        interpolate(problem.initial, space().quadratic.nodes, space().velocity_row, members_, state);
        interpolate(problem.initial_pressure, space().mesh.vertices, space().pressure_row, members_, state);
    }
    accept(0);
}

Flow Ensemble::flow(int j, int age) const {
    if (age < 0 || age >= levels_.size()) throw InputError("the ensemble holds no state of age ", age);
    Flow result = space().flow(levels_.state(age), j);
    if (extension) extension->add_scalars(result, j, age);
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
    Block& rhs = discretization_.rhs;
    rhs.reshape(space().rows(), size());
    discretization_.forcing.set_time(t);
    for_each_panel(rhs.panels(), [&](int p) {
        const int first = p * lanes, columns = rhs.columns_in(p);
        add_terms(p, discretization_.forcing.writer(std::span(members_).subspan(first, columns), rhs.panel(p),
                                                    std::span(last_.force_sizes).subspan(first, columns)));
    });
}

// Completes the right sides with the case's terms, and writes the boundary values into them and into x.
void Ensemble::impose(Block& x, detail::StepTimes times) {
    const Timed timed(profile.seconds[Profile::right_side]);
    Discretization& d = discretization_;
    calls.right.use();
    if (times.centre != times.end) detail::move_optional_terms_to_centre(*this, times);
    clear_spare_lanes(d.rhs.panel(d.rhs.panels() - 1), d.rhs.columns_in(d.rhs.panels() - 1));
    d.boundary.open().add_pressures(times.centre, members_, d.rhs, last_.force_sizes);
    detail::add_drive(*this, d.rhs);
    for (int k = 0; k < count(d.forces); ++k) last_.forces[k] = d.forces[k].sum(d.rhs);
    last_.boundary_sizes = d.boundary.impose(times.end, members_, x, d.rhs);
}

void Ensemble::solve_into(Block& x, detail::StepTimes times, std::span<const double> viscosities) {
    Discretization& d = discretization_;
    const double t = times.end;
    calls.left.use();
    calls.right.use();
    if (!optional_wind_) {
        const Timed timed(profile.seconds[Profile::left_side]);
        detail::add_optional_left(*this, optional_wind_.emplace(detail::optional_wind(*this, times)));
    }
    if (levels_.size() > 0) detail::add_optional_right(*this, *optional_wind_, times);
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
    detail::correct_to_flux(*this, t, x, last_.forces);
    profile.iterations += last_.iterations;
    profile.rank += result.rank;
    const Timed timed(profile.seconds[Profile::measure]);
    for (int k = 0; k < count(d.forces); ++k)
        last_.forces[k] = d.forces[k](d.shared, x, last_.forces[k], viscosities);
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
    if (extension) extension->take_back();
    --profile.steps;
}

void Ensemble::forget_past() {
    levels_.forget_past();
    if (extension) extension->forget_past();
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
    detail::add_known_tractions(*this, t, x, viscosities_, last_.forces);
    accept(t);
    ++profile.steps;
    if (extension) extension->follow(*this);
}

void Ensemble::solve_step(Block& x, detail::StepTimes times) {
    solve_into(x, times, viscosities_);
    if (times.centre != times.end) detail::move_pressure_to_end(*this, times, x, last_.forces);
}

void Ensemble::solve(double t, int order) {
    advance(t, [&](Block& x) { solve_step(x, times_of_step(t, order)); });
}

void Ensemble::solve(double t, const Block& guess) {
    advance(t, [&](Block& x) { solve_step(x = guess, times_of_step(t)); });
}

void Ensemble::solve_with(double t, const Solve& solver) {
    if (!calls.right.is_set())
        set_loads(t, [&](int, const Prepare& write) { parallel_ranges(space().rows(), write); });
    advance(t, [&](Block& x) {
        impose(x, times_of_step(t));
        const std::vector<std::vector<Vector>> loads = last_.forces;
        profile.iterations += last_.iterations = solver(x, last_.forces);
        if (last_.forces == loads) last_.forces = detail::forces_of_state(*this, t, x);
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
        impose(x, times_of_step(t));
        profile.iterations += last_.iterations = solver(x, last_.forces);
    });
}

}  // namespace ensflow
