// Lets the pressure bear a force such as gravity on a curved mesh, as it does on a straight one.
//
// A constant force f is the gradient of f·x. On a straight cell that is a discrete pressure, so it moves
// nothing. On a curved cell the discrete pressures are linear in the barycentric coordinates and not in x,
// and the difference would drive a false flow: in water, often a larger one than the true flow. The term
// here supplies that difference. It is of the order of the element's own error, and vanishes with the force.
#include "physics/features.hpp"

namespace ensflow::detail {
namespace {

// The two equations of a cell's node gain (f·arm) direction, with f taken at point q.
struct Lever {
    int q, node;
    Vector arm, direction;
};

std::map<int, std::vector<Lever>> levers_by_cell(const Discretization& d) {
    const Space& space = d.space;
    std::map<int, std::vector<Lever>> levers;
    // In a cell: (f·(x - x̃), ∇·v), where x̃ is the linear interpolant of x between the vertices.
    for (int c = 0; c < count(space.cells); ++c) {
        if (space.curved(c) == nullptr) continue;
        const Triangle& corners = space.mesh.triangles[space.cells[c].triangle];
        const std::array<Place, rule_size> places = places_in(space, c);
        for (int q = 0; q < rule_size; ++q) {
            Vector bulge = places[q].position;
            for (int a = 0; a < 3; ++a) bulge = bulge - places[q].psi[a] * space.mesh.vertices[corners[a]];
            for (int i = 0; i < 6; ++i)
                levers[c].push_back({q, i, bulge, places[q].weight * places[q].grad_phi[i]});
        }
    }
    // On a slip wall the normal turns under a node's basis function, so the pressure's slope pushes the node
    // along the wall, by ∫ f·(x - x_i) φ_i n·t ds. That push is taken off.
    const std::map<int, Vector>& normals = d.boundary.slip_nodes().normals;
    for (const Place& at : d.boundary.slip_places()) {
        const Cell& cell = space.cells[at.cell];
        for (int i = 0; i < 6 && space.curved(at.cell) != nullptr; ++i) {
            if (!normals.contains(cell.velocity[i])) continue;
            const Vector normal = normals.at(cell.velocity[i]),
                         node = space.quadratic.nodes[space.quadratic.triangles[cell.triangle][i]];
            const Vector along_wall = at.normal - dot(at.normal, normal) * normal;
            levers[at.cell].push_back({0, i, at.position - node, -at.weight * at.phi[i] * along_wall});
        }
    }
    return levers;
}

// It calls the force's own term on the curved cells, and puts the levers' work in place of what that gives.
void add_balance(Model& model, Term force) {
    const auto levers = std::make_shared<const std::map<int, std::vector<Lever>>>(levers_by_cell(model.d));
    const auto balanced = [&](const auto& add_force) {
        return [levers, add_force](auto& patch) {
            add_force(patch);
            auto &u = patch.fields[0], &v = patch.fields[1];
            for (const auto& [q, node, arm, direction] : levers->at(patch.cell)) {
                const auto work = arm.x * u.terms[q].times_v + arm.y * v.terms[q].times_v;
                u.integrals[node] += direction.x * work;
                v.integrals[node] += direction.y * work;
            }
            u.terms = v.terms = {};
        };
    };
    force.name += " on curved cells";
    force.values = balanced(force.values);
    force.slopes = balanced(force.slopes);
    for (const auto& [cell, own] : *levers) force.traits.cells.push_back(cell);
    if (!levers->empty()) model.add(std::move(force));
}

}  // namespace

void add_force_term(Model& model, Term force) {
    model.add(force);
    add_balance(model, std::move(force));
}

void add_balance_of_given_force(Model& model) {
    const VectorField& f = model.d.problem.force;
    Term term = force_term(Coefficient(component(f, &Vector::x)), Coefficient(component(f, &Vector::y)));
    term.traits.is_plain = true;
    if (f) add_balance(model, std::move(term));
}

}  // namespace ensflow::detail
