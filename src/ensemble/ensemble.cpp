#include "ensemble/ensemble.hpp"

#include <numeric>

namespace ensflow {
namespace {

std::vector<int> all_if_none(std::vector<int> members, const Problem& problem) {
    if (!members.empty()) return members;
    members.resize(problem.viscosity.size());
    std::iota(members.begin(), members.end(), 0);
    return members;
}

}  // namespace

double mean(std::span<const double> values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / count(values);
}

Ensemble::Ensemble(Discretization& discretization, std::vector<int> members)
    : Ensemble(discretization, std::move(members), {}) {}

Ensemble::Ensemble(Discretization& discretization, std::vector<int> members,
                   const std::vector<Snapshot>& past)
    : discretization_(discretization),
      members_(all_if_none(std::move(members), discretization.problem)),
      levels_(space().rows(), size()) {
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
    if (past.empty()) start();
    for (const Snapshot& snapshot : past) {
        Block& state = levels_.blank();
        for (int j = 0; j < size(); ++j) space().set_flow(snapshot.flows[j], state, j);
        accept(snapshot.time);
    }
    profile = {};
}

void Ensemble::start() {
    const Problem& problem = discretization_.problem;
    Block& state = levels_.blank();
    if (problem.stokes_viscosity) {
        const double nu = *problem.stokes_viscosity;
        set_left({.viscosity = nu}, [&](Where, const Trial& u) { return LeftIntegrand{{}, nu * u.grad}; });
        set_loads(0, [](int) {});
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

const SampledVelocity& Ensemble::sample(std::span<const double> velocity) {
    const Timed timed(profile.seconds[Profile::left_side]);
    discretization_.wind.sample(space(), velocity);
    return discretization_.wind;
}

// Each panel gets its loads and its other terms in one go, while it is in cache.
void Ensemble::set_loads(double t, const std::function<void(int)>& add_terms) {
    const Timed timed(profile.seconds[Profile::right_side]);
    Block& rhs = discretization_.rhs;
    rhs.reshape(space().rows(), size());
    discretization_.forcing.set_time(t);
    for_each_panel(rhs.panels(), [&](int p) {
        const int first = p * lanes, columns = rhs.columns_in(p);
        discretization_.forcing.write(std::span(members_).subspan(first, columns), rhs.panel(p),
                                      std::span(last_.force_sizes).subspan(first, columns));
        add_terms(p);
    });
}

void Ensemble::solve_into(Block& x, double t, std::span<const double> viscosities) {
    Discretization& d = discretization_;
    for (int k = 0; k < count(d.forces); ++k) last_.forces[k] = d.forces[k].sum(d.rhs);
    {
        const Timed timed(profile.seconds[Profile::right_side]);
        last_.boundary_sizes = d.boundary.impose(t, members_, x, d.rhs);
    }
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
    std::swap(means_[0], means_[1]);
    means_[0].resize(space().velocity_rows());
    row_means(state(), means_[0]);
}

void Ensemble::solve(double t) {
    if (!(t > time())) throw InputError("a time step must be positive");
    const Stopwatch watch;
    Block& x = levels_.guess(t);
    profile.seconds[Profile::guess] += watch.seconds();
    solve_into(x, t, viscosities_);
    accept(t);
    ++profile.steps;
}

}  // namespace ensflow
