#include "physics/scalar_gauges.hpp"

#include <set>

#include "ensemble/own_state.hpp"
#include "physics/coupled_operator.hpp"
#include "physics/features.hpp"
#include "physics/rates.hpp"
#include "physics/readings.hpp"
#include "physics/scalar_ensemble.hpp"

namespace ensflow::detail {
namespace {

// Fluid counts as entering if this share of ∫|u| ds does, and if that is this share of the diffusivity.
constexpr double entering_share = 0.02, least_peclet_number = 1e-3;

}  // namespace

std::vector<std::string> scalar_columns(const Problem& problem) {
    std::vector<std::string> names;
    for (const CarriedScalar& scalar : problem.scalars) {
        for (int k = 1; k <= count(problem.probes); ++k) names.push_back(text(scalar.name, "_", k));
        names.push_back(scalar.name + "_mean");
        for (const std::string& boundary : problem.flux_boundaries)
            names.push_back(scalar.name + "_flux_" + boundary);
    }
    return names;
}

FluxGauge::FluxGauge(const Model& model, const CarriedScalar& scalar, const ScalarBoundary& boundary,
                     const std::vector<Edge>& all)
    : edges(all.begin(), all.end()) {
    const Space& space = model.space();
    Term term = model.find(diffusion_name(scalar))->term();
    // factor × ∫ κ ∂θ/∂n φ ds over the edge, with φ the basis function of this row, or else 1.
    const auto add_gradient = [&](const Edge& edge, int row, double factor) {
        term.traits.edges.push_back(edge);
        for (const Place& at : places_on(space, {edge})) {
            double phi = 0;
            for (int i = 0; i < 6; ++i)
                phi += row < 0 || space.cells[at.cell].velocity[i] / 2 == row ? at.phi[i] : 0;
            weights.push_back(factor * phi * at.weight);
        }
    };
    std::map<int, std::vector<Edge>> edges_at;  // a row: those on which the value is given
    for (const auto& [edge, c] : boundary.conditions)
        for (const int node : space.nodes_on(edge))
            if (scalar.boundaries[c].value) edges_at[space.velocity_row[node] / 2].push_back(edge);
    for (const auto& [row, around] : edges_at) {
        double own_length = 0, all_length = 0;
        for (const Edge& edge : around) {
            all_length += edge_length(space.mesh, edge);
            if (edges.contains(edge)) own_length += edge_length(space.mesh, edge);
        }
        if (own_length == 0) continue;
        const double share = shares.emplace_back(row, own_length / all_length).second;
        for (const Edge& edge : around)
            if (own_length < all_length) add_gradient(edge, row, (edges.contains(edge) ? 1 : 0) - share);
    }
    for (int c = 0; c < count(model.d.problem.boundaries); ++c)  // a periodic side has no residual
        if (model.d.problem.boundaries[c].kind == BoundaryCondition::Kind::periodic)
            for (const Edge& edge : model.d.boundary.edges_of(c))
                if (edges.contains(edge)) add_gradient(edge, -1, 1);
    if (!weights.empty()) diffusion.emplace(std::move(term), space, model.members);
}

void ScalarGauges::measure_fluxes(const ScalarEnsemble& scalar, const Ensemble& ensemble, const State& e,
                                  std::optional<LinearPart> linear) {
    const Model& model = ensemble.model;
    const int field = 2 + scalar.index, rows = scalar.next.rows();
    const Range equation = {field - 1, field};
    State solved = e;
    solved.values[equation.first] = Combination(scalar.next);
    const Combination change = Combination(scalar.next).add(-1, e.values[equation.first]);
    Fault unheeded;
    for (int p = 0; p < fluxes_.panels() && !gauges_.empty(); ++p) {
        const LaneMembers own = panel_members(p, ensemble.viscosities());
        const AlignedVector<Pack> delta = change.written_out(p, linear ? rows : 0);
        AlignedVector<Pack> residual(rows);
        add_terms(model, 1, model.terms_of(equation), e, own, std::vector(field, residual.data()), unheeded,
                  fixed_cells_);
        for (int k = 0; k < count(fixed_cells_) && linear; ++k)
            linear->a.add_cell(fixed_cells_[k], delta.data(), residual.data());

        for (int g = 0; g < count(gauges_); ++g) {
            FluxGauge& gauge = gauges_[g];
            Each& sum = fluxes_.panel(p)[g] = Each{};
            for (const auto& [row, share] : gauge.shares) sum += share * residual[row];
            for (const BoundTerm* term : model.terms_of(equation)) {
                if (term->traits().edges.empty()) continue;
                for_each_patch(model, *term, e, own, unheeded, [&](int /*k*/, const Patch<Each>& patch) {
                    for (int q = 0; q < patch.points && gauge.edges.contains(patch.edge); ++q)
                        sum -= patch.weights[q] * patch.fields[field].terms[q].times_v;
                });
                const AddBlock add_change = [&](int k, int c, int /*i*/, int /*j*/, const ElementMatrix& a) {
                    for (int n = 0; n < 36 && gauge.edges.contains(term->pieces()[k].edge); ++n)
                        sum -= entry(a, n / 6, n % 6) * delta[rows_of(scalar.space.cells[c], field)[n % 6]];
                };
                if (linear) differentiate_terms(model, {term}, equation, linear->about, unheeded, add_change);
            }
            if (!gauge.diffusion) continue;
            gauge.diffusion->set_time(ensemble.time());
            for_each_patch(model, *gauge.diffusion, solved, own, unheeded,
                           [&](int k, const Patch<Each>& patch) {
                               for (int q = 0; q < patch.points; ++q)
                                   sum += gauge.weights[k * patch.points + q] *
                                          dot(patch.normals[q], patch.fields[field].terms[q].times_grad_v);
                           });
        }
    }
}

ScalarGauges::ScalarGauges(const Model& model, const CarriedScalar& scalar,
                           const ScalarBoundary& own_boundary)
    : shares_(scalar_rows(model.space())),
      fluxes_(count(model.d.problem.flux_boundaries), count(model.members)) {
    const Space& space = model.space();
    const Problem& problem = model.d.problem;
    const std::set<int> fixed(own_boundary.fixed_rows.begin(), own_boundary.fixed_rows.end());
    for (int c = 0; c < count(space.cells); ++c)
        if (const Nodal<int> rows = rows_of(space.cells[c], 2);
            std::any_of(rows.begin(), rows.end(), [&](int row) { return fixed.contains(row); }))
            fixed_cells_.push_back(c);
    for (const Point p : problem.probes) probes_.push_back(locate(space.quadratic, p));
    double area = 0;
    for (int c = 0; c < count(space.cells); ++c) {
        for (int q = 0; q < rule_size; ++q) {
            area += space.weight(c, q);
            for (int i = 0; i < 6; ++i)
                shares_[space.cells[c].velocity[i] / 2] +=
                    space.weight(c, q) * p2_values(degree_5_rule[q].at)[i];
        }
    }
    for (double& share : shares_) share /= area;
    for (const std::string& name : problem.flux_boundaries)
        gauges_.emplace_back(model, scalar, own_boundary, edges_named(space.mesh, name));

    // A flux that depends on the scalar says what enters, as a value does.
    std::set<Edge> bare;
    for (const auto& [edge, c] : assign_conditions(space.mesh, problem.boundaries)) {
        const BoundaryCondition& flow = problem.boundaries[c];
        if (flow.kind != BoundaryCondition::Kind::velocity && flow.kind != BoundaryCondition::Kind::outflow)
            continue;
        if (const auto own = own_boundary.conditions.find(edge); own != own_boundary.conditions.end())
            if (const ScalarCondition& given = scalar.boundaries[own->second];
                given.value || given.transfer || given.flux_formula)
                continue;
        bare.insert(edge);
    }
    for (const Boundary& boundary : space.mesh.boundaries) {
        Opening opening{boundary.label(), {}};
        for (const Edge& edge : boundary.edges)
            if (bare.contains(edge)) opening.edges.push_back(places_on(space, {edge}));
        if (!opening.edges.empty()) bare_openings_.push_back(std::move(opening));
    }
}

void ScalarGauges::read(const ScalarEnsemble& scalar, std::vector<std::vector<double>>& columns) const {
    const Block& state = scalar.levels.state(0);
    const auto add_column = [&](const auto& of_panel) {
        std::vector<double>& values = columns.emplace_back();
        for (int p = 0; p < state.panels(); ++p) {
            const Each own = of_panel(p);
            values.insert(values.end(), numbers(&own), numbers(&own) + state.columns_in(p));
        }
    };
    for (const Location& probe : probes_) {
        const Cell& cell = scalar.space.cells[scalar.space.cell_of[probe.triangle]];
        add_column([&](int p) {
            Each sum{};
            for (int i = 0; i < 6; ++i) sum += p2_values(probe.at)[i] * state.panel(p)[cell.velocity[i] / 2];
            return scalar.origin[{0, p}] + sum;
        });
    }
    add_column([&](int p) {
        const ConstPanel theta = state.panel(p);
        Each sum{};
        for (int i = 0; i < count(theta); ++i) sum += shares_[i] * theta[i];
        return scalar.origin[{0, p}] + sum;
    });
    for (int g = 0; g < count(gauges_); ++g) add_column([&](int p) { return fluxes_.panel(p)[g]; });
}

// Edge by edge, since a wall that slides along a polygon has some u·n, but none in the sum.
std::string ScalarGauges::inlet_without_value(const ScalarEnsemble& scalar, const Ensemble& ensemble) const {
    const Block& flow = ensemble.state();
    for (const Opening& opening : bare_openings_) {
        for (int p = 0; p < flow.panels(); ++p) {
            Each entering{}, moving{};
            for (const std::vector<Place>& edge : opening.edges) {
                Each inward{};
                for (const Place& at : edge) {
                    const Vec2<Each> u = velocity_at(scalar.space, at, flow.panel(p).data()).value;
                    inward -= at.weight * dot(at.normal, u);
                    moving += at.weight * (abs(u.x) + abs(u.y));
                }
                entering += max(inward, 0.0);
            }
            const Each least =
                max(entering_share * moving,
                    least_peclet_number * extent_of(ensemble, diffusion_name(scalar.given), 0, p).least);
            for (int lane = 0; lane < flow.columns_in(p); ++lane)
                if (entering[lane] > least[lane]) return opening.name;
        }
    }
    return "";
}

}  // namespace ensflow::detail
