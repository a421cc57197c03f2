#include "physics/periodic_flux.hpp"

#include "ensemble/constraints.hpp"
#include "physics/features.hpp"

namespace ensflow::detail {
namespace {

constexpr const char* flux_name = "periodic flux";

// (e, v), by velocity row. It is a force like any other, so it is summed as the terms of one, which are then
// taken off the model again.
std::vector<double> load_of_unit_force(Model& model, Vector e) {
    const int others = count(model.terms);
    add_force_term(model, force_term(Coefficient(e.x), Coefficient(e.y)));
    TermList terms;
    for (int k = others; k < count(model.terms); ++k) terms.push_back(&model.terms[k]);
    Block load(model.space().velocity_rows(), 1);
    Fault none;
    add_terms(model, -1, terms, {{Combination()}}, panel_members(0, std::array{1.0}), {load.panel(0).data()},
              none);
    model.terms.erase(model.terms.begin() + others, model.terms.end());
    return Combination(load).mean(load.rows(), std::array{0});
}

}  // namespace

const BoundaryCondition* pair_with_flux(const Problem& problem) {
    for (const BoundaryCondition& condition : problem.boundaries)
        if (condition.kind == BoundaryCondition::Kind::periodic && condition.flux) return &condition;
    return nullptr;
}

Vector shift_between(const Mesh& mesh, const BoundaryCondition& pair) {
    return bounding_box(mesh, edges_named(mesh, pair.names[1])).low -
           bounding_box(mesh, edges_named(mesh, pair.names[0])).low;
}

void add_periodic_flux(Model& model) {
    const BoundaryCondition* pair = pair_with_flux(model.d.problem);
    if (pair == nullptr) return;
    const Space& space = model.space();
    const std::vector<Edge> second = edges_named(space.mesh, pair->names[1]);
    const Vector shift = shift_between(space.mesh, *pair);

    Constraint flux{flux_name, "the flux through the periodic sides", 0,
                    load_of_unit_force(model, shift / length(shift))};
    flux.free_load = flux.load;
    model.d.shared.slip.project(flux.free_load);
    for (const int row : model.d.shared.fixed_rows()) flux.free_load[row] = 0;
    flux.measure.resize(space.velocity_rows());
    for (const Edge& edge : second) {
        const std::array<Vector, 3> shares = node_normals(space, edge);
        for (int k = 0; k < 3; ++k) {
            const int row = space.velocity_row[space.nodes_on(edge)[k]];
            flux.measure[row] += shares[k].x;
            flux.measure[row + 1] += shares[k].y;
        }
    }
    flux.wanted = [given = pair->flux.sampler_at({space.mesh.vertices[second[0][0]]}),
                   members = model.members](double t, int j) {
        double value = 0;
        given(t, members[j], {&value, 1});
        return value;
    };
    model.constraints.push_back(std::move(flux));
}

std::vector<double> drives(const Ensemble& ensemble) {
    const auto found = ensemble.method.kept.find(key_of_drives(flux_name));
    return found == ensemble.method.kept.end() ? std::vector<double>(ensemble.size()) : found->second;
}

BoundaryData::Size size_of_boundary_data(const Ensemble& ensemble, int j) {
    BoundaryData::Size size = ensemble.last_step().boundary_sizes[j];
    for (const Constraint& constraint : ensemble.model.constraints)
        if (constraint.name == flux_name) size.flux += 2 * std::abs(constraint.wanted(ensemble.time(), j));
    return size;
}

}  // namespace ensflow::detail
