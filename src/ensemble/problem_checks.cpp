#include "ensemble/problem_checks.hpp"

#include <set>

#include "ensemble/slip_walls.hpp"
#include "mesh/slit.hpp"

namespace ensflow {
namespace {

// At the edge of a slipping wedge the exact velocity is zero, but only in a region far smaller than any cell.
std::optional<Point> sharp_slip_wedge(const Problem& problem,
                                      const std::vector<std::pair<Edge, int>>& edges) {
    const std::vector<Point>& at = problem.mesh.vertices;
    std::map<int, Vector> leaving;  // by vertex
    for (const auto& [edge, c] : edges)
        if (problem.boundaries[c].kind == BoundaryCondition::Kind::slip)
            leaving[edge[0]] = at[edge[1]] - at[edge[0]];
    for (const auto& [edge, c] : edges) {
        if (problem.boundaries[c].kind != BoundaryCondition::Kind::slip || !leaving.contains(edge[1]))
            continue;
        const Vector back = at[edge[0]] - at[edge[1]], on = leaving[edge[1]];
        const double solid_angle = std::atan2(cross(back, on), dot(back, on));
        if (solid_angle > detail::tip_angle && solid_angle < corner_angle) return at[edge[1]];
    }
    return std::nullopt;
}

}  // namespace

std::vector<std::string> doubts_about(const Problem& problem, const std::vector<std::string>& labels) {
    const auto label = [&](int c) {
        return c < count(labels) ? labels[c] : "the condition on " + join(problem.boundaries[c].names);
    };
    const std::vector<std::pair<Edge, int>> edges = assign_conditions(problem.mesh, problem.boundaries);
    std::set<int> holding, fixed_vertices;
    int fixed_edges = 0;
    bool enclosed = true;
    for (const auto& [edge, c] : edges) {
        holding.insert(c);
        const BoundaryCondition::Kind kind = problem.boundaries[c].kind;
        enclosed = enclosed && kind != BoundaryCondition::Kind::outflow;
        if (kind != BoundaryCondition::Kind::wall && kind != BoundaryCondition::Kind::velocity) continue;
        fixed_vertices.insert(edge.begin(), edge.end());
        ++fixed_edges;
    }
    std::vector<std::string> doubts;
    for (int c = 0; c < count(problem.boundaries); ++c) {
        if (holding.contains(c) || problem.boundaries[c].names.empty()) continue;
        const Edge edge = edges_named(problem.mesh, problem.boundaries[c].names[0])[0];
        const int winner = std::lower_bound(edges.begin(), edges.end(), std::pair{edge, 0})->second;
        doubts.push_back(text(label(c), " has no effect: its edges also belong to ",
                              join(problem.boundaries[winner].names),
                              ", which wins (a wall always does, else the later condition)"));
    }
    if (const std::optional<Point> edge = sharp_slip_wedge(problem, edges))
        doubts.push_back(
            text("the slip wall has a sharp edge at ", *edge,
                 ", which holds the fluid and so has a drag that falls only very slowly as the mesh is "
                 "refined. Round it off, or make it a thin wall"));
    const int vertices = count(problem.mesh.vertices),
              all_edges = (3 * count(problem.mesh.triangles) + count(edges)) / 2;
    if (2 * (vertices + all_edges - count(fixed_vertices) - fixed_edges) < vertices - (enclosed ? 1 : 0))
        doubts.emplace_back(
            "the mesh is too coarse to determine the pressure: it has more pressures than free velocities. "
            "Refine it");
    return doubts;
}

void detail::open_thin_walls(Problem& problem) {
    std::vector<std::string> names;
    for (const BoundaryCondition& condition : problem.boundaries)
        names.insert(names.end(), condition.names.begin(), condition.names.end());
    problem.mesh = slit(std::move(problem.mesh), names);
}

std::vector<EdgePair> detail::check_condition(const Mesh& mesh, const BoundaryCondition& condition) {
    using enum BoundaryCondition::Kind;
    if ((condition.pressure || condition.backflow || condition.along_normal) && condition.kind != outflow)
        throw InputError("a pressure, backflow and tangential = 0 belong to an open boundary, which ",
                         join(condition.names), " is not");
    if (condition.flux && condition.kind != periodic && !(condition.kind == velocity && condition.velocity))
        throw InputError("a flux scales a velocity, which ", join(condition.names), " has not");
    if (condition.kind != periodic) return {};
    if (condition.names.size() != 2)
        throw InputError("a periodic condition names two boundaries, as in [boundary left, right]");
    return match_sides(mesh, edges_named(mesh, condition.names[0]), edges_named(mesh, condition.names[1]));
}

std::vector<EdgePair> detail::check_conditions(const Problem& problem) {
    std::vector<EdgePair> pairs;
    for (const BoundaryCondition& condition : problem.boundaries)
        for (const EdgePair& pair : check_condition(problem.mesh, condition)) pairs.push_back(pair);
    if (std::count_if(problem.boundaries.begin(), problem.boundaries.end(), [](const BoundaryCondition& c) {
            return c.kind == BoundaryCondition::Kind::periodic && c.flux;
        }) > 1)
        throw InputError(
            "only one periodic pair can have a flux; drive the flow across the other by a force");
    std::set<Edge> periodic;
    for (const EdgePair& pair : pairs) periodic.insert(pair.begin(), pair.end());
    for (const BoundaryCondition& condition : problem.boundaries)
        for (const std::string& name : condition.names)
            for (const Edge& edge : edges_named(problem.mesh, name))
                if (condition.kind != BoundaryCondition::Kind::periodic && periodic.contains(edge))
                    throw InputError("the boundary ", name, " is periodic at ",
                                     problem.mesh.vertices[edge[0]], ", and has another condition too");
    return pairs;
}

// Slip walls stop a rigid motion unless it runs along all of them. A turning one is also stopped by any other
// kind of boundary. The motions are measured by a Gram matrix of their flow through the walls.
void detail::require_held_in_place(const Discretization& d) {
    constexpr double least_share =
        1e-3;  // below it, only the error in the discrete normals would hold the flow
    if (!d.boundary.fixed_nodes().empty()) return;
    const double width = std::sqrt(d.space.measures.area);
    double xx = 0, xy = 0, yy = 0, xr = 0, yr = 0, rr = 0;
    for (int node = 0; node < count(d.space.velocity_row); ++node) {
        const auto found = d.shared.slip.normals.find(d.space.velocity_row[node]);
        if (found == d.shared.slip.normals.end()) continue;
        const Vector n = found->second;
        const double r = cross(d.space.quadratic.nodes[node] - d.space.quadratic.nodes[0], n) / width;
        xx += n.x * n.x, xy += n.x * n.y, yy += n.y * n.y, xr += n.x * r, yr += n.y * r, rr += r * r;
    }
    const double nodes = xx + yy, determinant = xx * yy - xy * xy;
    const bool drifts = !(determinant > least_share * least_share * nodes * nodes);
    const bool only_slip =
        std::all_of(d.problem.boundaries.begin(), d.problem.boundaries.end(),
                    [](const BoundaryCondition& c) { return c.kind == BoundaryCondition::Kind::slip; });
    const bool turns =
        !drifts && only_slip &&
        rr - (yy * xr * xr - 2 * xy * xr * yr + xx * yr * yr) / determinant < least_share * nodes;
    if (drifts || turns)
        throw InputError(
            "a steady flow needs a wall or a given velocity somewhere, or slip walls that stand in its way: "
            "this one may ",
            drifts ? "move" : "turn", " as a whole at any speed");
}

// A term that is not a plain flow's, such as a drag, may hold it.
void detail::require_held_in_place(const Model& model) {
    for (const BoundTerm* term : model.terms_of(flow_alone))
        if (!term->traits().is_plain && !term->traits().is_stress &&
            term->traits().shape != TermTraits::Shape::load)
            return;
    require_held_in_place(model.d);
}

void detail::require_plain_flow(const Model& model) {
    std::vector<std::string> left_out;
    for (const BoundTerm* term : model.terms_of(flow_alone))
        if (!term->traits().is_plain && term->traits().cells.empty()) left_out.push_back(term->term().name);
    for (const Constraint& constraint : model.constraints)
        if (constraint.equation == 0) left_out.push_back(constraint.meaning);
    if (left_out.empty()) return;
    throw InputError("the scheme has solved for the flow by its own means, which leave out ",
                     join(left_out, " and "), ": use solve() or solve_implicit(), or their trials");
}

void detail::require_valid_coefficients(Ensemble& ensemble) {
    const State now = extrapolated_state(ensemble, ensemble.time(), 1);
    Fault fault;
    for (BoundTerm& term : ensemble.model.terms) {
        if (!term.has_formulas()) continue;
        term.set_time(ensemble.time());
        for (int p = 0; p < ensemble.state().panels(); ++p)
            for_each_patch(ensemble.model, term, now, panel_members(p, ensemble.viscosities()), fault,
                           [](int, const Patch<Each>&) {});
    }
    if (!fault.message.empty()) throw InputError(fault.message);
}

std::string detail::doubt_about_flux(const Ensemble& ensemble) {
    constexpr double negligible = 1e-9;   // beside the flow through all boundaries
    constexpr double underflow = 1e-150;  // the square of a smaller speed is lost
    const Discretization& d = ensemble.discretization();
    for (const BoundaryData::Patch& patch : d.boundary.patches()) {
        const std::vector<Place> places = places_on(d.space, patch.edges);
        for (int p = 0; p < ensemble.state().panels(); ++p) {
            Pack discrete{};
            for (const Place& at : places)
                discrete += at.weight *
                            dot(at.normal, velocity_at(d.space, at, ensemble.state().panel(p).data()).value);
            for (int lane = 0; lane < ensemble.state().columns_in(p); ++lane) {
                const int member = ensemble.members()[p * lanes + lane];
                const BoundaryData::Flux data = patch.flux_of_data(ensemble.time(), member);
                if (std::abs(discrete[lane] - data.net) <=
                    0.01 * data.gross + data.curvature_doubt + 1e-3 * data.speed +
                        negligible * ensemble.last_step().boundary_sizes[p * lanes + lane].flux + underflow)
                    continue;
                return text("the flow through ", join(d.problem.boundaries[patch.condition].names), " is ",
                            significant(std::abs(discrete[lane]), 4), " on this mesh, but ",
                            significant(std::abs(data.net), 4), " in the data (member ", member + 1,
                            ", t = ", ensemble.time(),
                            "): a corner takes its neighbour's value, or the mesh is too coarse for the "
                            "profile. Refine it, or give the key 'flux'");
            }
        }
    }
    return "";
}

}  // namespace ensflow
