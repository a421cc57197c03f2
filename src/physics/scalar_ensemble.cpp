#include "physics/scalar_ensemble.hpp"

#include <limits>

#include "ensemble/small_changes.hpp"
#include "physics/checks.hpp"

namespace ensflow::detail {
namespace {

// A scalar that evens out is not followed below this share of its initial spread.
constexpr double least_share_of_spread = 1e-3;

}  // namespace

ScalarEnsemble::ScalarEnsemble(const Ensemble& ensemble, int index, const std::vector<Snapshot>& past)
    : given(ensemble.discretization().problem.scalars[index]),
      space(ensemble.space()),
      members(ensemble.members()),
      diffusivity({{diffusivity_of(given), cell_points(space)}}, members),
      source({{given.source, cell_points(space)}}, members),
      boundary(space, given, members),
      levels(scalar_rows(space), ensemble.size(), ensemble.method.levels),
      shared(space, boundary.fixed_rows),
      right(scalar_rows(space), ensemble.size()),
      inflows(count(boundary.places), ensemble.size()),
      reactions(count(boundary.fixed_rows), ensemble.size()) {
    const ScalarField::Sampler initial =
        given.initial ? given.initial.sampler_at(space.quadratic.nodes) : nullptr;
    // The origin must be the same when a run is resumed, so it owes nothing to a developed start.
    const bool developed = static_cast<bool>(ensemble.discretization().problem.start);
    std::vector<double> middles, spreads;
    for (int j = 0; j < ensemble.size(); ++j) {
        const std::vector<double> nodal = initial_values(initial, j, ensemble.method.steady || developed);
        const auto [least, most] = std::minmax_element(nodal.begin(), nodal.end());
        middles.push_back((*least + *most) / 2);
        spreads.push_back((*most - *least) / 2);
        if (!developed || index >= count(past[0].flows[j].scalars)) continue;
        for (const double theta : past[0].flows[j].scalars[index])
            spreads[j] = std::max(spreads[j], std::abs(theta - middles[j]));
    }
    origin = PerMember(middles);
    spread = PerMember(spreads);

    if (past.empty()) {
        next.set_zero(right.rows(), right.columns());
        for (int j = 0; j < ensemble.size(); ++j)
            set_values(initial_values(initial, j, ensemble.method.steady), j);
        accept(0);
    }
    for (const Snapshot& snapshot : past) {
        next.set_zero(right.rows(), right.columns());
        for (int j = 0; j < ensemble.size(); ++j) {
            const std::vector<std::vector<double>>& scalars = snapshot.flows[j].scalars;
            if (index >= count(scalars) || scalars[index].size() != space.quadratic.nodes.size())
                throw InputError("a snapshot needs a value of ", given.name, " at every node");
            set_values(scalars[index], j);
        }
        accept(snapshot.time);
    }
}

// To a steady run the initial values are only a guess. If none is given, it takes the middle of the boundary
// values, or else the value at which no flux would enter where the transfer is strongest.
std::vector<double> ScalarEnsemble::initial_values(const ScalarField::Sampler& initial, int j,
                                                   bool steady) const {
    std::vector<double> nodal(space.quadratic.nodes.size());
    if (initial) initial(0, members[j], nodal);
    if (initial || !steady) return nodal;
    const int p = j / lanes, lane = j % lanes;
    double guess = (boundary.values.least(p)[lane] + boundary.values.most(p)[lane]) / 2, strongest = 0;
    for (int k = 0; k < count(boundary.places) && boundary.fixed_rows.empty(); ++k) {
        if (boundary.transfer[{k, p}][lane] <= strongest) continue;
        strongest = boundary.transfer[{k, p}][lane];
        guess = boundary.flux[{k, p}][lane] / strongest;
    }
    std::fill(nodal.begin(), nodal.end(), guess);
    return nodal;
}

void ScalarEnsemble::set_values(std::span<const double> nodal, int j) {
    for (int node = 0; node < count(nodal); ++node)
        next(space.velocity_row[node] / 2, j) = nodal[node] - origin[{0, j / lanes}][j % lanes];
}

std::vector<double> ScalarEnsemble::values(int j, int age) const {
    std::vector<double> nodal;
    nodal.reserve(space.velocity_row.size());
    for (const int row : space.velocity_row)
        nodal.push_back(origin[{0, j / lanes}][j % lanes] + levels.state(age)(row / 2, j));
    return nodal;
}

Each ScalarEnsemble::size_of(ConstPanel state, int panel) const {
    return max(norms(state, {}), least_share_of_spread * std::sqrt(count(state)) * spread[{0, panel}]);
}

// Data are rounded before the origin is taken off them.
std::vector<StepMeasures> ScalarEnsemble::measures(int order, int rows) const {
    return step_measures(levels, order, right.rows(), rows, [&](int p) {
        const Each rounding = std::numeric_limits<double>::epsilon() * abs(origin[{0, p}]);
        return VelocitySize{size_of(levels.state(0).panel(p), p), rounding};
    });
}

void ScalarEnsemble::begin_step(double t) {
    source.set_time(t);
    boundary.set_time(t);
    levels.extrapolate(t, next);
    for (int p = 0; p < right.panels(); ++p)
        for (int k = 0; k < count(boundary.fixed_rows); ++k)
            next.panel(p)[boundary.fixed_rows[k]] = boundary.values[{k, p}] - origin[{0, p}];
}

void ScalarEnsemble::solve(double t, const SolverSettings& settings) {
    const std::vector<int>& fixed = boundary.fixed_rows;
    for (int p = 0; p < right.panels(); ++p) {
        for (int k = 0; k < count(fixed); ++k) {
            reactions.panel(p)[k] = -right.panel(p)[fixed[k]];
            right.panel(p)[fixed[k]] = next.panel(p)[fixed[k]];
        }
    }
    const SolveResult result = shared.solve(right, next, settings);
    if (!result.converged())
        throw RunError("no convergence for ", given.name, " at t = ", t, ": block GMRES ",
                       describe(result.stop), " after ", counted(result.iterations, "iteration"),
                       ", with a relative residual of ", significant(result.worst_residual, 3),
                       " for member ", members[result.worst_column] + 1);

    // As for the flow, the error must also be small beside the step's change and the members' differences.
    const std::vector<double> changes = relative_changes(levels.state(0), next, next.rows());
    const double smallest =
        std::min(*std::min_element(changes.begin(), changes.end()), relative_extent(next, next.rows()));
    shared.refine(right, next, std::sqrt(settings.tolerance) * smallest, result);

    for (int p = 0; p < right.panels(); ++p) {
        shared.apply_on_fixed_rows(next.panel(p), right.panel(p));
        for (int k = 0; k < count(fixed); ++k) reactions.panel(p)[k] += right.panel(p)[fixed[k]];
        for (const Place& at : boundary.places)
            inflows.panel(p)[at.where.point] -=
                left_transfer[at.where.point] *
                value_of(gather_scalar(space.cells[at.cell], next.panel(p)), at.phi);
    }
}

}  // namespace ensflow::detail
