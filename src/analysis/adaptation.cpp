// A triangle's part in a quantity's error is taken to be the flow's roughness there, with a weight. Without
// one, the triangles go to far vortices that no force feels. A steady quantity has its adjoint flow for that;
// otherwise the weight falls with the distance from where the quantity is measured. Edges f times shorter
// divide the part by f⁴, and cost f² triangles. The cheapest way to a given sum is then f ∝ part^(1/6),
// wherever that is above 1.
#include "analysis/adaptation.hpp"

#include <numeric>
#include <utility>

#include "analysis/adjoint.hpp"
#include "ensemble/problem_checks.hpp"
#include "mesh/local_refinement.hpp"

namespace ensflow::detail {
namespace {

// A round aims at this share of the error allowed, since a near miss costs another round.
constexpr double aim = 0.8;

// The weight by distance is (1 + distance / extent of the site)^-falloff. Of the powers from 1.5 to 5, this
// gave the best lift for the unknowns, both behind a shedding cylinder and on a steady one.
constexpr double falloff = 3;

// An unsteady round costs several sweeps, and a coarse mesh's errors partly cancel, so that they seem smaller
// than they are. Such a round therefore cuts a mesh error so many times more than it seems to need.
constexpr double unsteady_margin = 2.5;

// Errors on a coarse mesh say little of a much finer one, so one round cuts a mesh error, an edge and the
// step by at most these factors.
constexpr double most_steady_cut = 10, most_unsteady_cut = 30, most_edge_factor = 8, most_step_factor = 4;

// An unsteady round multiplies the triangles by at most this, so that a wild estimate does not overshoot. All
// the rounds before the last then still cost less than it does.
constexpr double most_growth = 2.65;

constexpr double near_miss = 2;           // times the error that is allowed
constexpr double even_edge_factor = 1.3;  // which cuts each triangle about once

// The factors for an error that has no estimate, or one that does not converge yet.
constexpr double blind_error_factor = 4, blind_edge_factor = 1.5, blind_step_factor = 2;

double distance_to(const std::vector<Point>& points, Point p) {
    double least = points.empty() ? 0 : HUGE_VAL;
    for (const Point other : points) least = std::min(least, length(other - p));
    return least;
}

// For each vertex, the mean over its triangles.
std::vector<double> at_vertices(const Mesh& mesh, const std::vector<double>& by_triangle) {
    std::vector<double> sums(mesh.vertices.size()), triangles(mesh.vertices.size());
    for (int t = 0; t < count(mesh.triangles); ++t) {
        for (const int v : mesh.triangles[t]) {
            sums[v] += by_triangle[t];
            ++triangles[v];
        }
    }
    for (int v = 0; v < count(sums); ++v) sums[v] /= triangles[v];
    return sums;
}

// The edge factors that divide the sum of the parts by `error_factor`.
std::vector<double> cheapest_factors(const std::vector<double>& parts, double error_factor) {
    constexpr double notch = 0.95;  // of the search for the part above which a vertex is refined
    const double total = std::accumulate(parts.begin(), parts.end(), 0.0);
    std::vector<double> factors(parts.size(), total > 0 ? 1 : blind_edge_factor);
    double threshold = *std::max_element(parts.begin(), parts.end());
    for (double left = total; left > total / error_factor;) {
        threshold *= notch;
        left = 0;
        for (int v = 0; v < count(parts); ++v) {
            factors[v] = std::clamp(std::pow(parts[v] / threshold, 1.0 / 6), 1.0, most_edge_factor);
            left += parts[v] / std::pow(factors[v], 4);
        }
    }
    return factors;
}

// Each vertex's part in the error at a site, where no adjoint gives it.
std::vector<double> parts_by_distance(const ErrorStudy& study, const HistoryColumn& site,
                                      const std::vector<double>& roughness) {
    const std::vector<Point> points = points_of(site, study.problem.mesh);
    const double extent = extent_of(site, study.problem.mesh);
    std::vector<double> parts = at_vertices(study.shape, roughness);
    for (int v = 0; v < count(parts); ++v)
        parts[v] *= std::pow(1 + distance_to(points, study.shape.vertices[v]) / extent, -falloff);
    return parts;
}

// A value at a point also has the error of its own triangle, which for the pressure is of order 2.
void refine_at(const Mesh& mesh, Point probe, double error_factor, std::vector<double>& factors) {
    const QuadraticMesh quadratic = quadratic_mesh(mesh, find_topology(mesh));
    for (const int v :
         mesh.triangles[nearest_location(quadratic, probe, 0, count(mesh.triangles)).first.triangle])
        factors[v] = std::max(factors[v], std::sqrt(error_factor));
}

// By how much the two errors of a quantity must fall. Each gets half of what is allowed, and whatever the
// other does not need.
struct Cuts {
    double mesh = 1, step = 1;
};

Cuts cuts_for(const QuantityError& e, double within) {
    const double mesh = e.share(e.mesh), step = e.share(e.step), allowed = aim * within;
    if (!std::isfinite(mesh + step)) return {blind_error_factor, blind_error_factor};
    if (mesh + step <= within)
        return {mesh >= step ? blind_error_factor : 1, mesh < step ? blind_error_factor : 1};
    return {std::max(1.0, mesh / std::max(allowed / 2, allowed - step)),
            std::max(1.0, step / std::max(allowed / 2, allowed - mesh))};
}

// By how much a round cuts a mesh error that must fall by `needed`. Steady rounds are cheap, so the first go
// half the way, and the last overshoots less. Many rounds point to a sharp corner, where a cut gains less
// than it should. After an unsteady first round the estimates are good, and need no margin.
double cut_in_round(double needed, const TimeSettings& time, int round) {
    if (time.steady || needed == 1) return std::pow(needed, std::max(0.5, 0.5 * (round - 4)));
    return round == 1 ? unsteady_margin * needed : std::pow(needed, round - 1);
}

Mesh refined_shape(const ErrorStudy& study, const std::vector<double>& factors) {
    std::vector<EdgePair> periodic;
    for (const BoundaryCondition& condition : study.problem.boundaries)
        for (const EdgePair& pair : check_condition(study.shape, condition)) periodic.push_back(pair);
    return refine_locally(study.shape, factors, periodic);
}

// For each vertex, the largest factor that any quantity of any member asks for.
std::vector<double> all_factors(const ErrorStudy& study, const ErrorEstimate& estimate, double within,
                                int round, double most_cut) {
    const std::vector<HistoryColumn> sites = columns_of(study.problem);
    const std::vector<QuantityRules::Rule>& rules = study.quantities.rules;
    std::vector<double> factors(study.shape.vertices.size(), 1);
    std::optional<ErrorParts> by_adjoint;
    for (int member = -1; const QuantityError& e : estimate.errors) {
        const double cut = std::min(cut_in_round(cuts_for(e, within).mesh, study.time, round), most_cut);
        if (cut == 1) continue;
        const auto rule =
            std::find_if(rules.begin(), rules.end(), [&](const auto& r) { return r.name == e.quantity; });
        const bool has_adjoint = study.time.steady && !rule->reads_mode;
        if (has_adjoint && std::exchange(member, e.member) != e.member)
            by_adjoint.emplace(study, member, estimate.flows.at(member));
        for (const int column : rule->columns) {
            const HistoryColumn& site = sites[column];
            std::vector<double> parts = has_adjoint ? by_adjoint->of(site) : std::vector<double>();
            // The adjoint sees the error of a probe's own triangle, unless it is that of the linear pressure.
            const bool adds_own = site.probe && (parts.empty() || site.is_stress());
            parts = parts.empty() ? parts_by_distance(study, site, estimate.roughness.at(e.member))
                                  : at_vertices(study.shape, parts);
            std::vector<double> own = cheapest_factors(parts, cut);
            if (adds_own) refine_at(study.shape, *site.probe, cut, own);
            for (int v = 0; v < count(own); ++v) factors[v] = std::max(factors[v], own[v]);
        }
    }
    return factors;
}

double step_factor_for(const TimeSettings& time, double cut) {
    return time.steady ? 1 : std::min(most_step_factor, std::pow(cut, 1.0 / time.order));
}

// If the mesh leaves the step some room in every quantity, the step alone is shortened. The mesh then needs
// no second check, which is most of a round's cost. That takes a step which is nearly right already: a far
// longer one may damp away the very features that the mesh cannot resolve.
std::optional<double> cut_of_step_alone(const ErrorEstimate& estimate, double within) {
    double cut = 1;
    for (const QuantityError& e : estimate.errors) {
        const double room = within - e.share(e.mesh);
        if (e.doubt > QuantityError::unsettled || e.share(e.step) > within || !(room >= (1 - aim) * within))
            return std::nullopt;
        cut = std::max(cut, e.share(e.step) / (aim * room));
    }
    return cut;
}

// Even refinement divides an error at least by the growth of the triangles, so their product should not rise.
// One rise may be only the end of a cancellation, and a near miss is given more time.
bool has_not_paid(const std::vector<double>& costs, bool near) {
    return count(costs) > (near ? 6 : 2) && costs.back() > std::max(costs.end()[-2], costs.end()[-3]);
}

}  // namespace

Proposal Proposer::operator()(const ErrorStudy& study, const ErrorEstimate& estimate, double within,
                              int round) {
    if (const std::optional<double> cut = cut_of_step_alone(estimate, within))
        return {study.shape, step_factor_for(study.time, *cut), true};
    double step_cut = 1, worst = 0;
    for (const QuantityError& e : estimate.errors) {
        step_cut = std::max(step_cut, cuts_for(e, within).step);
        if (cuts_for(e, within).mesh > 1) worst = std::max(worst, e.share(e.mesh));
    }
    costs_.push_back(worst * count(study.shape.triangles));
    if (has_not_paid(costs_, worst < near_miss * within)) {
        costs_.clear();
        return {refined_shape(study, std::vector(study.shape.vertices.size(), even_edge_factor)),
                step_factor_for(study.time, step_cut)};
    }
    constexpr double notch = 0.95;
    Mesh mesh = refined_shape(study, all_factors(study, estimate, within, round,
                                                 study.time.steady ? most_steady_cut : most_unsteady_cut));
    for (double most = notch * most_unsteady_cut;
         !study.time.steady && most > 1 && count(mesh.triangles) > most_growth * count(study.shape.triangles);
         most *= notch)
        mesh = refined_shape(study, all_factors(study, estimate, within, round, most));
    return {std::move(mesh), step_factor_for(study.time, step_cut)};
}

Proposal propose_blindly(const ErrorStudy& study) {
    return {refined_shape(study, std::vector<double>(study.shape.vertices.size(), blind_edge_factor)),
            study.time.steady ? 1 : blind_step_factor};
}

}  // namespace ensflow::detail
