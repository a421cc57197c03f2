#include "physics/scalar_ensemble.hpp"

#include <limits>
#include <numeric>

#include "ensemble/constraints.hpp"
#include "ensemble/own_state.hpp"
#include "physics/coupled_equations.hpp"
#include "physics/features.hpp"
#include "physics/uniform_slopes.hpp"

namespace ensflow::detail {
namespace {

// A scalar that evens out is not followed below this share of its initial spread.
constexpr double least_share_of_spread = 1e-3;

// A steady scalar whose level is free has a solution only if what enters it adds up to nothing, within this
// share.
constexpr double tolerated_imbalance = 0.01;

// Each row's share of ∫ c, which is the transport term where θ rises at the rate 1 in a fluid at rest.
std::vector<double> shares_of_capacity(const Model& model, int s) {
    constexpr double rounding = 1e-9;
    const CarriedScalar& scalar = model.d.problem.scalars[s];
    const BoundTerm* transport = model.find(transport_name(scalar));
    const AlignedVector<Pack> ones(scalar_rows(model.space()), Pack{} + 1);
    State rising{std::vector<Combination>(1 + model.scalars.size()), std::vector<Combination>(2 + s)};
    rising.rates.back().add(1, ones.data());
    std::vector<double> shares;
    double gap = 0;  // from the first member's
    for (int p = 0; p < packs_for(count(model.members)); ++p) {
        const LaneMembers own = panel_members(p, std::vector<double>(model.members.size()));
        AlignedVector<Pack> rows(ones.size(), Pack{});
        Fault unheeded;
        add_terms(model, 1, {transport}, rising, own, std::vector(2 + s, rows.data()), unheeded);
        const Pack total = std::accumulate(rows.begin(), rows.end(), Pack{});
        for (int i = 0; i < count(rows); ++i) {
            if (p == 0) shares.push_back(rows[i][0] / total[0]);
            for (const int lane : own.in_use) gap += std::abs(rows[i][lane] / total[lane] - shares[i]);
        }
    }
    if (transport->reads_solution() || !(gap < rounding))
        throw InputError(
            "only fluxes are given for ", scalar.name,
            ", so its steady level depends on its capacity, which reads the solution or is laid out "
            "differently in the members. Give it a value on some boundary, or march in time");
    return shares;
}

}  // namespace

ScalarEnsemble::ScalarEnsemble(const Model& model, const Method& method, int s,
                               const std::vector<Snapshot>& past)
    : Carried({scalar_rows(model.space()), count(model.members), method.levels}),
      given(model.d.problem.scalars[s]),
      space(model.space()),
      index(s),
      boundary(space, given, model.members),
      gauges(model, given, boundary) {
    const int size = count(model.members);
    const ScalarField::Sampler initial =
        given.initial ? given.initial.sampler_at(space.quadratic.nodes) : nullptr;
    // The origin must be the same when a run is resumed, so it owes nothing to a developed start.
    const bool developed = static_cast<bool>(model.d.problem.start) && !past.empty();
    std::vector<double> middles, spreads;
    for (int j = 0; j < size; ++j) {
        const std::vector<double> nodal =
            initial_values(initial, model.members[j], j, method.steady || developed);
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
        next.set_zero(scalar_rows(space), size);
        for (int j = 0; j < size; ++j)
            set_values(initial_values(initial, model.members[j], j, method.steady), j);
        levels.accept(0, next);
    }
    for (const Snapshot& snapshot : past) {
        next.set_zero(scalar_rows(space), size);
        for (int j = 0; j < size; ++j) {
            const std::vector<std::vector<double>>& scalars = snapshot.flows[j].scalars;
            if (index >= count(scalars) || scalars[index].size() != space.quadratic.nodes.size())
                throw InputError("a snapshot needs a value of ", given.name, " at every node");
            set_values(scalars[index], j);
        }
        levels.accept(snapshot.time, next);
    }
}

// To a steady run the initial values are only a guess. If none is given, it takes the middle of the boundary
// values, or else the value at which no flux would enter where the transfer is strongest.
std::vector<double> ScalarEnsemble::initial_values(const ScalarField::Sampler& initial, int member, int j,
                                                   bool steady) const {
    std::vector<double> nodal(space.quadratic.nodes.size());
    if (initial) initial(0, member, nodal);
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

Each ScalarEnsemble::size_of(ConstPanel state, const Each& own_spread) const {
    return max(norms(state, {}), least_share_of_spread * std::sqrt(count(state)) * own_spread);
}

// Data are rounded before the origin is taken off them.
std::vector<StepMeasures> ScalarEnsemble::measures(int order, int rows) const {
    return step_measures(levels, order, scalar_rows(space), rows, [&](int p) {
        const Each rounding = std::numeric_limits<double>::epsilon() * abs(origin[{0, p}]);
        return VelocitySize{size_of(levels.state(0).panel(p), spread[{0, p}]), rounding};
    });
}

void ScalarEnsemble::begin_step(double t) {
    boundary.set_time(t);
    levels.extrapolate(t, next);
    for (int p = 0; p < next.panels(); ++p) {
        for (int k = 0; k < count(boundary.fixed_rows); ++k)
            for (int lane = 0; lane < next.columns_in(p); ++lane)
                next.panel(p)[boundary.fixed_rows[k]][lane] =
                    (boundary.values[{k, p}] - origin[{0, p}])[lane];
    }
}

// After a flow that had its own equations, or that a scheme found by its own means, the scalars have theirs.
void ScalarEnsemble::follow(Ensemble& ensemble) {
    const double t = ensemble.time();
    const Ensemble::LastSolve& solve = ensemble.last_solve();
    if (solve.linear) return scalar_step(*this, ensemble);
    if (solved_until != t) solve_scalars_from(ensemble, index);
    require_balance(ensemble);

    State state = state_with(ensemble, t, ensemble.state());
    if (ensemble.method.steady && index + 1 == count(ensemble.model.scalars))
        require_determined_levels(ensemble, state);
    const Slope rate = slope(levels, t, ensemble.method.steady ? 0 : solve.order);
    state.rates.resize(2 + index);
    state.rates.back() = Combination(rate.known).add(rate.of_next, next);
    gauges.measure_fluxes(*this, ensemble, state, {});
}

void ScalarEnsemble::fix_free_level(Model& model) const {
    const auto reads_own_value = [&](const Formula& formula) {
        return std::any_of(formula.inputs.begin(), formula.inputs.end(), [&](Formula::Input input) {
            return input.field == Formula::Input::first_scalar + index && input.part == Formula::Input::value;
        });
    };
    bool is_set = !boundary.fixed_rows.empty() || reads_own_value(given.source_formula);
    for (const auto& [edge, c] : boundary.conditions)
        is_set = is_set || given.boundaries[c].transfer || reads_own_value(given.boundaries[c].flux_formula);
    for (const Term& term : model.d.problem.terms) is_set = is_set || term.scalar == index;
    if (is_set) return;
    const std::vector<double>& shares = gauges.shares();
    const std::vector<double> weights = given.capacity ? shares_of_capacity(model, index) : shares;
    std::vector<double> means(model.members.size());
    for (int j = 0; j < count(means); ++j)
        for (int i = 0; i < count(weights); ++i) means[j] += weights[i] * levels.state(0)(i, j);
    const std::string name = "the level of " + given.name;
    model.constraints.push_back(
        {name, name, 1 + index, shares, shares, weights, [means](double, int j) { return means[j]; }});
}

// The constraint's drive is the uniform source that had to be added. It is compared with all that a uniform
// scalar would gain and lose.
void ScalarEnsemble::require_balance(Ensemble& ensemble) const {
    for (const Constraint& constraint : ensemble.model.constraints) {
        if (constraint.equation != 1 + index) continue;
        State uniform = state_with(ensemble, ensemble.time(), ensemble.state());
        uniform.values[1 + index] = {};
        Fault unheeded;
        for (int p = 0; p < next.panels(); ++p) {
            const LaneMembers own = panel_members(p, ensemble.viscosities());
            AlignedVector<Pack> supply(next.rows());
            add_terms(ensemble.model, -1, ensemble.model.terms_of({1 + index, 2 + index}), uniform, own,
                      std::vector(2 + index, supply.data()), unheeded);
            Each gross{};
            for (const Pack& row : supply) gross += abs(row);
            for (const int lane : own.in_use)
                if (const double net = -drives_of(ensemble, constraint)[p * lanes + lane];
                    gross[lane] > 0 && std::abs(net) > tolerated_imbalance * gross[lane])
                    throw InputError("member ", ensemble.members()[p * lanes + lane] + 1, " has no steady ",
                                     given.name, ": its fluxes and source add up to ", significant(net, 3),
                                     ", and not to 0. Give ", given.name,
                                     " a value on some boundary, or a flux that depends on it");
        }
    }
}

}  // namespace ensflow::detail
