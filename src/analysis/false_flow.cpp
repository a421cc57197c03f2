#include "analysis/false_flow.hpp"

#include "analysis/roughness.hpp"

namespace ensflow::detail {
namespace {

// Of ‖∇·u‖ / ‖∇u‖. A false flow has 0.7 to 0.9, and a true one on a coarse mesh up to 0.4.
constexpr double doubtful_divergence = 0.5;
// A uniform stream has no gradient to compare with. So some cell must also have a ‖∇·u‖, which is a speed, of
// this share of the mean speed. Its flow is then off by about 5%.
constexpr double notable_speed = 0.2;
// A stream along layers can break up on the scale of the mesh, and its own shear then hides that from the
// test above. Such a disturbance fills the domain, as a sharp corner's does not. So with layers, this smaller
// share is doubted if it also holds when the cells are counted by their area.
constexpr double doubtful_in_bulk = 0.1;
constexpr int steps_of_start = 32;  // in which a sudden start may still be too sharp for the mesh

// Of the stream's own pressure, which is U² and a channel's loss 12 ν U / width. It is bent by about a
// quarter of this share.
constexpr double notable_imbalance = 0.1;

struct Slopes {
    double divergence = 0, gradient = 0;  // in the L² norm
    double in_bulk = 0;                   // their ratio, in the L¹ norm
    bool is_notable = false;              // some cell's divergence is, beside the flow and beside rounding
};

// For each member. All are 0 unless the divergence as a whole is notable.
std::vector<Slopes> slopes_of(const Ensemble& ensemble) {
    const Space& space = ensemble.space();
    const Block& state = ensemble.state();
    std::vector<Slopes> norms(ensemble.size());
    for_each_panel(state.panels(), [&](int p) {
        Each divergences{}, gradients{}, worst{};  // the last is of one cell, and is the square of a speed
        Each bulk_divergence{}, bulk_gradient{};
        for (int c = 0; c < count(space.cells); ++c) {
            const auto u = sample_cell(space, c, state.panel(p).data());
            Each own{}, gradient{};
            for (int q = 0; q < rule_size; ++q) {
                own += space.weight(c, q) * divergence(u[q]) * divergence(u[q]);
                gradient +=
                    space.weight(c, q) * (dot(u[q].grad.x, u[q].grad.x) + dot(u[q].grad.y, u[q].grad.y));
            }
            divergences += own;
            gradients += gradient;
            bulk_divergence += sqrt(space.cells[c].geometry.area * own);
            bulk_gradient += sqrt(space.cells[c].geometry.area * gradient);
            worst = max(worst, own);
        }
        const VelocitySize size =
            velocity_size(space, ensemble.discretization().shared.coefficients(), state.panel(p));
        const Each least = size.noise + notable_speed * size.flow / std::sqrt(space.velocity_rows() / 2);
        for (int lane = 0, j = p * lanes; lane < state.columns_in(p); ++lane, ++j)
            if (std::sqrt(divergences[lane]) > least[lane])
                norms[j] = {std::sqrt(divergences[lane]), std::sqrt(gradients[lane]),
                            bulk_divergence[lane] / bulk_gradient[lane],
                            std::sqrt(worst[lane]) > least[lane]};
    });
    return norms;
}

// What the mesh leaves out of the pressure, over the divergence that it causes, is the viscosity that now
// holds the false flow back. The cure is a γ far above that. A far larger one still would lock the true flow.
double curing_grad_div(const Space& space, const Flow& flow, double divergence) {
    constexpr double margin = 100;  // the roughness is itself some ten times what is left out
    const std::vector<double> roughness = roughness_of(space, flow.p);
    double square = 0;
    for (const Cell& cell : space.cells) square += cell.geometry.area * roughness[cell.triangle];
    return std::pow(10, std::round(std::log10(margin * std::sqrt(square) / divergence)));
}

// The buoyancy of a member at these places, which lie at these points.
std::vector<Vector> buoyancy_at(const Ensemble& ensemble, int j, const std::vector<Place>& places,
                                const std::vector<Point>& points) {
    const Space& space = ensemble.space();
    const Flow flow = ensemble.flow(j);
    std::vector<Vector> forces(places.size()), b(places.size());
    for (int s = 0; s < count(flow.scalars); ++s) {
        const CarriedScalar& scalar = ensemble.discretization().problem.scalars[s];
        if (!scalar.buoyancy) continue;
        std::vector<double> reference(places.size());
        scalar.buoyancy.sampler_at(points)(0, ensemble.members()[j], b);
        if (scalar.reference) scalar.reference.sampler_at(points)(0, ensemble.members()[j], reference);
        for (int k = 0; k < count(places); ++k) {
            const Location where{space.cells[places[k].cell].triangle, places[k].psi};
            forces[k] = forces[k] + (value_at(space.quadratic, flow.scalars[s], where) - reference[k]) * b[k];
        }
    }
    return forces;
}

// The buoyancy along an outlet that its pressure does not balance, added up, over the stream's own. It is
// 0 for an opening that as much fluid enters as leaves: that stands for a room, whose pressure is meant.
double imbalance_along(const BoundaryCondition& outlet, const std::vector<Place>& places,
                       const Ensemble& ensemble, int j) {
    std::vector<Point> points(places.size());
    for (int k = 0; k < count(places); ++k) points[k] = places[k].position;
    const std::vector<Vector> forces = buoyancy_at(ensemble, j, places, points);
    std::vector<double> p(places.size());
    if (outlet.pressure) outlet.pressure.sampler_at(points)(ensemble.time(), ensemble.members()[j], p);
    double imbalance = 0, buoyancy = 0, width = 0, net = 0, gross = 0;
    for (int k = 0; k < count(places); ++k) {
        const Place& at = places[k];
        const int first = k - k % 3, middle = first + 1, last = first + 2;  // on the same edge
        const Vector along = places[last].position - places[first].position;
        buoyancy += at.weight * std::abs(dot(forces[middle], along)) / length(along);
        imbalance += at.weight * std::abs(dot(forces[middle], along) - (p[last] - p[first])) / length(along);
        const Vec2<Each> u =
            velocity_at(ensemble.space(), at, ensemble.state().panel(j / lanes).data()).value;
        const double outward = dot(at.normal, u)[j % lanes];
        width += at.weight;
        net += at.weight * outward;
        gross += at.weight * std::abs(outward);
    }
    if (!(net > gross / 10)) return 0;
    return std::min(imbalance, buoyancy) / (net * (net + 12 * ensemble.viscosities()[j]) / (width * width));
}

// Does the normal of a slip wall turn under the basis function of a node? The weight of layers then pushes
// that node along the wall, and the flow which follows has no divergence to show it.
bool has_turning_slip_wall(const Discretization& d) {
    const std::map<int, Vector>& normals = d.boundary.slip_nodes().normals;
    for (const Place& at : d.boundary.slip_places())
        for (int i = 0; i < 6; ++i)
            if (const auto own = normals.find(d.space.cells[at.cell].velocity[i]);
                own != normals.end() && std::abs(at.phi[i] * cross(at.normal, own->second)) > 1e-6)
                return true;
    return false;
}

bool has_layers(const Model& model) { return model.find("the weight of its layers") != nullptr; }

// A force that reads a scalar may be the buoyancy of layers too.
bool may_have_layers(const Model& model) {
    const Problem& problem = model.d.problem;
    return has_layers(model) ||
           (!problem.scalars.empty() && (problem.fluid.force[0] || problem.fluid.force[1]));
}

}  // namespace

double least_diffusivity(const Problem& problem, const Mesh& mesh, int scalar, int member) {
    const ScalarField& field = problem.scalars[scalar].diffusivity;
    std::vector<double> kappa(mesh.vertices.size(), problem.viscosity[member]);
    if (field) field.sampler_at(mesh.vertices)(0, member, kappa);
    return *std::min_element(kappa.begin(), kappa.end());
}

double speed_of_diffusion(const Problem& problem, const Mesh& mesh, int member) {
    double least = HUGE_VAL;
    for (int s = 0; s < count(problem.scalars); ++s)
        if (problem.scalars[s].buoyancy || problem.fluid.force[0] || problem.fluid.force[1])
            least = std::min(least, least_diffusivity(problem, mesh, s, member));
    return least == HUGE_VAL ? 0 : least / std::sqrt(measure_mesh(mesh).area);
}

void check_false_flow(const Inspection& step) {
    const History& history = step.record.history;
    const Ensemble& ensemble = step.ensemble;
    const Space& space = ensemble.space();
    const auto norm = [&](int j, int column) {
        return std::sqrt(2 * history.row(history.steps(), j)[column]);
    };
    const auto speed = [&](int j) { return norm(j, History::energy) / std::sqrt(space.measures.area); };
    // A wave stands still now and then, and a stream may be shut off. So the gradient counts as no less than
    // the recent vorticity or speed. That fades like 1 / t, so the start is soon forgotten.
    std::vector<double>& recent = step.record.watch.followed["recent motion"];
    recent.resize(ensemble.size());
    for (int j = 0; j < ensemble.size(); ++j)
        recent[j] =
            std::max({recent[j] * (1 - step.dt / ensemble.time()), norm(j, History::enstrophy), speed(j)});
    if (!step.at_end() && !(step.is_due() && history.steps() > steps_of_start)) return;
    if (step.record.watch.has_warned_of(zigzag_doubt)) return;  // an unstable scheme is the cause then
    const Discretization& d = ensemble.discretization();
    const auto carries = [&](int j) {
        return speed(j) > speed_of_diffusion(d.problem, space.mesh, ensemble.members()[j]);
    };
    for (int j = 0; j < ensemble.size() && has_layers(ensemble.model); ++j)
        step.warn_once("the slip along layers", [&]() -> std::string {
            if (!has_turning_slip_wall(d) || !carries(j)) return "";
            return "a layered fluid drifts by itself along a slip wall that is not straight, so some of this "
                   "flow may be false. Refine the mesh along that wall, and check the answer with 'ensflow "
                   "errors'";
        });
    const std::vector<Slopes> slopes = slopes_of(ensemble);
    std::vector<double> shares(slopes.size());
    for (int j = 0; j < ensemble.size(); ++j) {
        const double gradient = std::max(slopes[j].gradient, recent[j]);
        const double share = slopes[j].divergence / gradient;
        const bool in_bulk =
            may_have_layers(ensemble.model) && std::min(share, slopes[j].in_bulk) > doubtful_in_bulk;
        if ((in_bulk || (slopes[j].is_notable && share > doubtful_divergence)) && carries(j))
            shares[j] = share;
    }
    step.distrust("false flow", shares, step.at_end() ? 1 : 2, [&](int j) {
        return text(step.when(), ": much of its flow is false, for its divergence is ",
                    significant(100 * shares[j], 2),
                    "% of its gradient. On this mesh the pressure cannot balance the forces, as in a layered "
                    "fluid or at the edge of a porous region. If the data jump, put the mesh's edges there. "
                    "Otherwise refine it, or set scheme.grad_div = ",
                    curing_grad_div(space, ensemble.flow(j), slopes[j].divergence));
    });
}

void check_layered_outlets(const Inspection& step) {
    const Discretization& d = step.ensemble.discretization();
    if (d.problem.scalars.empty() || !step.at_end()) return;
    for (int c = 0; c < count(d.problem.boundaries); ++c) {
        const BoundaryCondition& outlet = d.problem.boundaries[c];
        if (outlet.kind != BoundaryCondition::Kind::outflow) continue;
        const std::vector<Place> places = places_on(d.space, d.boundary.edges_of(c));
        std::vector<double> excess(step.ensemble.size());
        for (int j = 0; j < count(excess); ++j)
            excess[j] = imbalance_along(outlet, places, step.ensemble, j) - notable_imbalance;
        step.distrust("the outlet " + join(outlet.names), excess, 1, [&](int /*j*/) {
            return text(" near the outlet ", join(outlet.names),
                        ": buoyancy acts along it, but its pressure is not hydrostatic, and that bends the "
                        "stream. Give it a p whose slope along it is the buoyancy, or move it further away");
        });
    }
}

}  // namespace ensflow::detail
