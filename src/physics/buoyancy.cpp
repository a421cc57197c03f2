// The force f = b (θ - reference) that a scalar exerts on the flow.
//
// The weight of a layered fluid is borne by a quadratic pressure, and ours is linear. The difference
//
//     q = ½ Σ_a λ_a f_a·(x - x_a),      with f_a the force at vertex a of the cell,
//
// would drive a false flow, and let the transport's skew term feed a wave. So in a layered fluid the force
// has (q, ∇·v) too. It can then rest on any mesh, and its waves keep their energy. In other flows q would
// only add an error of the element's own order, and is left out.
#include <set>

#include "physics/features.hpp"
#include "physics/periodic_flux.hpp"
#include "physics/scalar_boundary.hpp"

namespace ensflow::detail {
namespace {

// A fluid counts as stably layered if a scalar grows along its buoyancy, to within this cosine on average.
constexpr double least_cosine = 0.95;

template <class T>
std::vector<T> sampled_at_start(const Field<T>& field, const std::vector<Point>& points, int member) {
    std::vector<T> values(points.size());
    if (field) field.sampler_at(points)(0, member, values);
    return values;
}

// It is judged by the slopes of the initial values. If those are uniform, it is judged by the differences
// between the values on the boundary, which must grow with the height b·x.
bool is_stably_layered(const Discretization& d, const CarriedScalar& scalar, int member) {
    const Space& space = d.space;
    const std::vector<double> theta = sampled_at_start(scalar.initial, space.mesh.vertices, member);
    const std::vector<Vector> b = sampled_at_start(scalar.buoyancy, space.mesh.vertices, member);
    double along = 0, all = 0;
    for (const Cell& cell : space.cells) {
        const auto [i, j, k] = space.mesh.triangles[cell.triangle];
        const Vector slope =
            (theta[j] - theta[i]) * cell.geometry.grad[1] + (theta[k] - theta[i]) * cell.geometry.grad[2];
        along += cell.geometry.area * length(slope) * dot(b[i], slope);
        all += cell.geometry.area * length(b[i]) * dot(slope, slope);
    }
    if (all > 0) return along > least_cosine * all;

    for (const BoundaryCondition& pair : d.problem.boundaries) {  // no height repeats itself
        if (pair.kind != BoundaryCondition::Kind::periodic) continue;
        const Vector shift = shift_between(space.mesh, pair);
        if (std::abs(dot(b[0], shift)) > 1e-6 * length(b[0]) * length(shift)) return false;
    }
    std::vector<Vector> data;  // heights and values
    for (const auto& [edge, c] : assign_scalar_conditions(space.mesh, scalar))
        if (const Point p = space.quadratic.nodes[space.nodes_on(edge)[1]]; scalar.boundaries[c].value)
            data.push_back(
                {dot(b[edge[0]], p), sampled_at_start(scalar.boundaries[c].value, {p}, member)[0]});
    Vector centre{}, squares{};
    for (const Vector datum : data) centre = centre + (datum - data[0]) / count(data);
    for (const Vector datum : data) {
        const auto [height, value] = datum - data[0] - centre;
        along += height * value;
        squares = squares + Vector{height * height, value * value};
    }
    return along > least_cosine * std::sqrt(squares.x * squares.y);
}

// 1 for each member of the model in which some scalar is stably layered, and else 0. Absent if there is none.
ScalarField layered_members(const Model& model) {
    std::set<int> layered;
    for (const CarriedScalar& scalar : model.d.problem.scalars)
        for (const int member : model.members)
            if (scalar.buoyancy && is_stably_layered(model.d, scalar, member)) layered.insert(member);
    if (layered.empty()) return {};
    return at_start(
        ScalarField([layered](Point, double, int member) { return layered.contains(member) ? 1.0 : 0.0; }));
}

// -(q, ∇·v).  The reference is known at the quadrature points, so at the vertices it is that of a linear fit.
template <class T>
void add_layers_pressure(const Space& space, int s, Patch<T>& patch) {
    const auto corner = [&](int a) {
        return space.mesh.vertices[space.mesh.triangles[space.cells[patch.cell].triangle][a]];
    };
    const auto& [b_x, b_y, reference, is_layered] = patch.coefficients;
    std::array<T, 3> excess;
    for (int a = 0; a < 3; ++a) {
        excess[a] = patch.fields[2 + s].nodal[a];
        for (int q = 0; q < rule_size; ++q)
            excess[a] +=
                degree_5_rule[q].weight * (3 - 12 * degree_5_rule[q].at[a]) * (reference[q] - reference[0]);
    }
    for (int q = 0; q < rule_size; ++q) {
        const Barycentric l = degree_5_rule[q].at;
        const Point x = l[0] * corner(0) + l[1] * corner(1) + l[2] * corner(2);
        const auto moment = [&](int a) { return excess[a] * (0.5 * l[a] * (x - corner(a))); };
        const T pressure = is_layered[q] * dot(Vec2{b_x[q], b_y[q]}, moment(0) + moment(1) + moment(2));
        add_to_flow(patch, q, Integrand{Vec2<T>{}, times_div_v(-pressure)});
    }
}

}  // namespace

void add_buoyancy(Model& model, int s) {
    const CarriedScalar& scalar = model.d.problem.scalars[s];
    const auto f = [s](const auto& at, const auto& x, const auto& y, const auto& reference) {
        return -at.scalar(s, reference).value * Vec2{x, y};
    };
    const Term force =
        flow_term(buoyancy_name(scalar), f, at_start(component(scalar.buoyancy, &Vector::x)),
                  at_start(component(scalar.buoyancy, &Vector::y)), at_start(scalar.reference));
    add_force_term(model, described(force, TermTraits::Shape::load, {s}));
    const ScalarField layered = layered_members(model);
    if (!layered) return;
    const auto add = [s, space = &model.space()](auto& patch) { add_layers_pressure(*space, s, patch); };
    Term weight = patch_term("the weight of its layers", Term::of_flow, add, force.coefficients);
    weight.coefficients.emplace_back(layered);
    weight.traits.reads_cell = true;
    model.add(described(weight, TermTraits::Shape::load, {s}));
}

}  // namespace ensflow::detail
