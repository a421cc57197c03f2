#include "ensemble/ensemble.hpp"

#include <numeric>

#include "ensemble/optional_terms.hpp"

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
    return method.spare_level && members >= 512 ? 2 : method.levels;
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
    if (past.empty()) start();
    for (const Snapshot& snapshot : past) {
        if (count(snapshot.flows) != size())
            throw InputError("a snapshot of ", counted(count(snapshot.flows), "member"),
                             " cannot start an ensemble of ", size());
        if (levels_.size() > 0 && !(snapshot.time > time()))
            throw InputError("snapshots must come oldest first");
        Block& state = levels_.blank();
        for (int j = 0; j < size(); ++j) space().set_flow(snapshot.flows[j], state, j);
        accept(snapshot.time);
    }
    profile = {};
}

void Ensemble::start() {
    const Problem& problem = discretization_.problem;
    if ((method.steady || problem.stokes_viscosity) && discretization_.boundary.fixed_nodes().empty())
        throw InputError(
            "a steady flow needs a wall or a given velocity somewhere: without, it may move as a whole at "
            "any speed");
    Block& state = levels_.blank();
    if (problem.stokes_viscosity) {
        const double nu = *problem.stokes_viscosity;
        set_left({.viscosity = nu}, [&](Where, const Trial& u) { return LeftIntegrand{{}, nu * u.grad}; });
        set_loads(0, [&](int, const Prepare& write) { parallel_ranges(space().rows(), write); });
        solve_into(state, 0, std::vector<double>(size(), nu));
    } else if (problem.initial) {
        const VectorField::Sampler initial = problem.initial.sampler_at(space().quadratic.nodes);
        std::vector<Vector> values(space().quadratic.nodes.size());
        for (int j = 0; j < size(); ++j) {
            initial(0, members_[j], values);
            for (int node = 0; node < count(values); ++node) {
                state(space().velocity_row[node], j) = values[node].x;
                state(space().velocity_row[node] + 1, j) = values[node].y;
            }
        }
    }
    accept(0);
}

Flow Ensemble::flow(int j, int age) const {
    if (age < 0 || age >= levels_.size()) throw InputError("the ensemble holds no state of age ", age);
    return space().flow(levels_.state(age), j);
}

BackwardDifference Ensemble::difference(double dt, int order) {
    if (method.steady) return {};
    if ((order == 0 ? method.order : order) == 1 || levels_.size() < 2)
        return BackwardDifference::of(dt, extrapolation_ = 0);
    const double ratio = dt / (levels_.time(0) - levels_.time(1));
    extrapolation_ = std::abs(ratio - 1) < 1e-7 ? 1 : ratio;  // equal steps differ by the clock's rounding
    return BackwardDifference::of(dt, extrapolation_);
}

std::vector<double> Ensemble::extrapolated_mean() const {
    std::vector<double> rows = means_[0];
    for (int i = 0; extrapolation_ != 0 && i < count(rows); ++i)
        rows[i] += extrapolation_ * (rows[i] - means_[1][i]);
    return rows;
}

void Ensemble::add_optional_left() { detail::add_optional_left(*this, wind_); }

const SampledVelocity& Ensemble::sample(std::span<const double> velocity) {
    const Timed timed(profile.seconds[Profile::left_side]);
    discretization_.wind.sample(space(), velocity);
    if (!discretization_.boundary.open().guarded.empty()) wind_.assign(velocity.begin(), velocity.end());
    return discretization_.wind;
}

// Each panel gets its loads and its other terms in one go, while it is in cache.
void Ensemble::set_loads(double t, const std::function<void(int, const Prepare&)>& add_terms) {
    const Timed timed(profile.seconds[Profile::right_side]);
    Block& rhs = discretization_.rhs;
    rhs.reshape(space().rows(), size());
    discretization_.forcing.set_time(t);
    for_each_panel(rhs.panels(), [&](int p) {
        const int first = p * lanes, columns = rhs.columns_in(p);
        add_terms(p, discretization_.forcing.writer(std::span(members_).subspan(first, columns), rhs.panel(p),
                                                    std::span(last_.force_sizes).subspan(first, columns)));
    });
}

void Ensemble::impose(Block& x, double t) {
    const Timed timed(profile.seconds[Profile::right_side]);
    Discretization& d = discretization_;
    for (int k = 0; k < count(d.forces); ++k) last_.forces[k] = d.forces[k].sum(d.rhs);
    d.boundary.open().add_pressures(t, members_, d.rhs, last_.force_sizes);
    last_.boundary_sizes = d.boundary.impose(t, members_, x, d.rhs);
}

void Ensemble::solve_into(Block& x, double t, std::span<const double> viscosities) {
    Discretization& d = discretization_;
    if (levels_.size() > 0) detail::add_optional_right(*this, wind_, extrapolation_);
    impose(x, t);
    const SolveResult result = d.solver.solve(d.rhs, x, profile);
    if (!result.converged())
        throw RunError("no convergence at t = ", t, ": block GMRES ", describe(result.stop), " after ",
                       counted(result.iterations, "iteration"), ", with a relative residual of ",
                       significant(result.worst_residual, 3), " for member ",
                       members_[result.worst_column] + 1);
    last_.iterations = result.iterations;
    profile.iterations += result.iterations;
    profile.rank += result.rank;
    const Timed timed(profile.seconds[Profile::measure]);
    for (int k = 0; k < count(d.forces); ++k)
        last_.forces[k] = d.forces[k](d.shared, x, last_.forces[k], viscosities);
}

void Ensemble::accept(double t) {
    const Timed timed(profile.seconds[Profile::left_side]);
    levels_.accept(t);
    extrapolation_ = 0;
    wind_.clear();
    std::swap(means_[0], means_[1]);
    means_[0].resize(space().velocity_rows());
    row_means(state(), means_[0]);
}

void Ensemble::take_back() {
    levels_.take_back();
    for (int age = 0; age < std::min(2, levels_.size()); ++age) row_means(levels_.state(age), means_[age]);
    --profile.steps;
}

void Ensemble::advance(double t, const std::function<void(Block&)>& find) {
    if (!(t > time())) throw InputError("a time step must be positive");
    const Stopwatch watch;
    Block& x = levels_.guess(t);
    profile.seconds[Profile::guess] += watch.seconds();
    find(x);
    accept(t);
    ++profile.steps;
}

void Ensemble::solve(double t) {
    advance(t, [&](Block& x) { solve_into(x, t, viscosities_); });
}

void Ensemble::solve(double t, const Block& guess) {
    advance(t, [&](Block& x) { solve_into(x = guess, t, viscosities_); });
}

Block Ensemble::trial_solve(double t) {
    Block x;
    levels_.extrapolate(t, x);
    solve_into(x, t, viscosities_);
    return x;
}

void Ensemble::solve_with(double t, const Solve& solver) {
    advance(t, [&](Block& x) {
        impose(x, t);
        profile.iterations += last_.iterations = solver(x, last_.forces);
    });
}

}  // namespace ensflow
