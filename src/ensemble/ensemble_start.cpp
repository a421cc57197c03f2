// How an ensemble gets its first state.
#include <numeric>

#include "ensemble/ensemble.hpp"
#include "ensemble/own_state.hpp"
#include "ensemble/problem_checks.hpp"

namespace ensflow {
namespace {

std::vector<int> all_if_none(std::vector<int> members, const Problem& problem) {
    for (const int member : members)
        if (member < 0 || member >= count(problem.viscosity))
            throw InputError("the problem has no member with the index ", member);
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

// The flows that the problem gives in place of rest, with its initial velocity added. There may be none.
std::vector<Snapshot> given_start(const Discretization& d, const std::vector<int>& members) {
    if (!d.problem.start) return {};
    std::vector<Snapshot> start = {{0, d.problem.start(d, members)}};
    if (!d.problem.initial) return start;
    const VectorField::Sampler perturbation = d.problem.initial.sampler_at(d.space.quadratic.nodes);
    std::vector<Vector> values(d.space.quadratic.nodes.size());
    for (int j = 0; j < count(members); ++j) {
        perturbation(0, members[j], values);
        for (int node = 0; node < count(values); ++node) {
            start[0].flows[j].u[node] += values[node].x;
            start[0].flows[j].v[node] += values[node].y;
        }
    }
    return start;
}

const std::vector<Snapshot>& checked_past(const std::vector<Snapshot>& past, int size) {
    for (int k = 0; k < count(past); ++k) {
        if (count(past[k].flows) != size)
            throw InputError("a snapshot of ", counted(count(past[k].flows), "member"),
                             " cannot start an ensemble of ", size);
        if (k > 0 && !(past[k].time > past[k - 1].time)) throw InputError("snapshots must come oldest first");
    }
    return past;
}

}  // namespace

Ensemble::Ensemble(Discretization& discretization, std::vector<int> members)
    : Ensemble(discretization, std::move(members), {}) {}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the signature is released
Ensemble::Ensemble(Discretization& discretization, std::vector<int> members,
                   const std::vector<Snapshot>& past, Method chosen)
    : Ensemble(
          discretization, std::move(chosen), all_if_none(members, discretization.problem),
          past.empty() ? given_start(discretization, all_if_none(members, discretization.problem)) : past) {}

Ensemble::Ensemble(Discretization& discretization, Method chosen, std::vector<int> members,
                   const std::vector<Snapshot>& past)
    : method(std::move(chosen)),
      discretization_(discretization),
      members_(std::move(members)),
      levels_(space().rows(), size(), levels_for(method, size())),
      model(discretization, members_, method, checked_past(past, size())),
      tractions_(model, method) {
    for (const int member : members_) viscosities_.push_back(discretization.problem.viscosity[member]);
    last_ = {0,
             std::vector<double>(size()),
             std::vector<BoundaryData::Size>(size()),
             {discretization.forces.size(), std::vector<Vector>(size())}};
    discretization.solver.reset();
    discretization.nonlinear.reset();
    if (method.steady) detail::require_held_in_place(model);
    past.empty() ? start() : start_from(past);
    detail::require_valid_coefficients(*this);
    last_solve_ = {.order = method.order};
    profile = {};
}

void Ensemble::start_from(const std::vector<Snapshot>& past) {
    for (const Snapshot& snapshot : past) {
        Block& state = levels_.blank();
        for (int j = 0; j < size(); ++j) space().set_flow(snapshot.flows[j], state, j);
        accept(snapshot.time);
    }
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
        solve_linear(state, {0, 0, 1}, viscosities);
        tractions_.add(model, detail::state_with(*this, 0, state), 0, viscosities, true, last_.forces);
        added_terms_ = {};
        calls.left.forget();
    } else {
        interpolate(problem.initial, space().quadratic.nodes, space().velocity_row, members_, state);
        interpolate(problem.initial_pressure, space().mesh.vertices, space().pressure_row, members_, state);
    }
    accept(0);
}

}  // namespace ensflow
