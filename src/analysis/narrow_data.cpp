#include "analysis/narrow_data.hpp"

#include <numeric>
#include <set>

#include "ensemble/boundary_data.hpp"

namespace ensflow::detail {
namespace {

constexpr double notable_gap = 0.01;  // as a share of the integral of the data's size
// A scalar's own values are taken at the nodes, so any jump in them moves by a part of an edge. Their size is
// how far they are from their mean.
constexpr double notable_gap_in_values = 0.1;
constexpr double most_fine_points = 2e5;  // which keeps the check to a moment on any mesh

struct Rule {
    std::vector<Point> points;
    std::vector<double> weights;
};

// The element's rule, on a triangle that is cut into parts².
std::vector<QuadraturePoint> rule_in_parts(int parts) {
    std::vector<QuadraturePoint> rule;
    for (int i = 0; i < parts; ++i)
        for (int j = 0; i + j < parts; ++j)
            for (const auto& [at, share] : degree_5_rule) {
                const auto add = [&, weight = share / (parts * parts)](double a, double b) {
                    rule.push_back({{1 - (a + b) / parts, a / parts, b / parts}, weight});
                };
                add(i + at[1], j + at[2]);
                if (i + j + 1 < parts) add(i + 1 - at[1], j + 1 - at[2]);
            }
    return rule;
}

Rule rule_in_domain(const QuadraticMesh& mesh, const std::vector<QuadraturePoint>& in_triangle) {
    Rule rule{quadrature_points(mesh, in_triangle), {}};
    for (int t = 0; t < count(mesh.triangles); ++t)
        for (const auto& [at, share] : in_triangle) rule.weights.push_back(share * mesh.geometry(t, at).area);
    return rule;
}

// Gauss's rule of three points, or Simpson's, on each edge cut into parts. Curved edges count as straight.
Rule rule_on_boundary(const Mesh& mesh, const std::vector<std::string>& names, int parts, bool at_nodes) {
    const double reach = at_nodes ? 0.5 : root_15 / 10, outer = at_nodes ? 1.0 / 6 : 5.0 / 18;
    Rule rule;
    for (const std::string& name : names)
        for (const Edge& edge : edges_named(mesh, name))
            for (int i = 0; i < parts; ++i)
                for (const int k : {-1, 0, 1}) {
                    const double share = (i + 0.5 + k * reach) / parts;
                    rule.points.push_back((1 - share) * mesh.vertices[edge[0]] +
                                          share * mesh.vertices[edge[1]]);
                    rule.weights.push_back(edge_length(mesh, edge) / parts *
                                           (k == 0 ? 1 - 2 * outer : outer));
                }
    return rule;
}

// What of a field counts: an amount that adds up; a conductance, whose reciprocal does; or a scalar's own
// value.
enum class DataKind : std::uint8_t { amount, conductance, value };

class IntegralCheck {
  public:
    IntegralCheck(int members, double end) : members_(members), end_(end) {}

    // Adds at most one doubt.
    template <class T>
    void examine(const std::string& what, const Field<T>& field, DataKind kind, const Rule& own,
                 const Rule& fine) {
        if (!field) return;
        const auto on_own = field.sampler_at(own.points), on_fine = field.sampler_at(fine.points);
        std::vector<T> coarse_values(own.points.size()), fine_values(fine.points.size());
        for (int k = 0; k <= (field.varies_in_time ? 2 : 0); ++k) {
            for (const int member : field.varies_by_member ? std::set{0, members_ - 1} : std::set{0}) {
                try {
                    on_own(end_ * k / 2, member, coarse_values);
                    on_fine(end_ * k / 2, member, fine_values);
                } catch (const InputError&) {  // if the run needs that value too, it says so
                    continue;
                }
                const T coarse = integral(own, coarse_values, kind),
                        exact = integral(fine, fine_values, kind);
                if (!(magnitude(coarse - exact) > allowed_gap(fine, fine_values, kind))) continue;
                doubts.push_back(text(what, " adds up to ", rounded(coarse, 4),
                                      " on this mesh, but to about ", rounded(exact, 3),
                                      " in the data (member ", member + 1,
                                      "): it is too narrow, or ends too sharply, for the mesh. Refine the "
                                      "mesh there, or put its edges where the data jump"));
                return;
            }
        }
    }

    std::vector<std::string> doubts;

  private:
    static double magnitude(double value) { return std::abs(value); }
    static double magnitude(Vector value) { return length(value); }
    static std::string rounded(double value, int digits) { return significant(value, digits); }
    static std::string rounded(Vector value, int digits) {
        return text("(", rounded(value.x, digits), ", ", rounded(value.y, digits), ")");
    }
    static double counted_part(double value, DataKind kind) {
        return kind == DataKind::conductance ? 1 / value : value;
    }
    static Vector counted_part(Vector value, DataKind /*kind*/) { return value; }

    template <class T>
    static T integral(const Rule& rule, const std::vector<T>& values, DataKind kind) {
        T sum{};
        for (int i = 0; i < count(values); ++i) sum = sum + rule.weights[i] * counted_part(values[i], kind);
        return sum;
    }

    template <class T>
    static double allowed_gap(const Rule& rule, const std::vector<T>& values, DataKind kind) {
        constexpr double rounding = 1e-9;
        const T whole = integral(rule, values, kind);
        const T level = kind == DataKind::value
                            ? whole / std::accumulate(rule.weights.begin(), rule.weights.end(), 0.0)
                            : T{};
        double size = 0;
        for (int i = 0; i < count(values); ++i)
            size += rule.weights[i] * magnitude(counted_part(values[i], kind) - level);
        return (kind == DataKind::value ? notable_gap_in_values : notable_gap) * size +
               rounding * magnitude(whole);
    }

    int members_;
    double end_;
};

}  // namespace

std::vector<std::string> doubts_about_narrow_data(const Problem& problem, const TimeSettings& time) {
    using enum DataKind;
    constexpr int most_parts = 12, parts_of_edge = 100;
    const FluidLaws& fluid = problem.fluid;
    if (!problem.force && !fluid.drag && !fluid.viscosity && problem.scalars.empty()) return {};
    const Mesh& mesh = problem.mesh;
    const int parts = std::min(
        most_parts, static_cast<int>(std::sqrt(most_fine_points / rule_size / count(mesh.triangles))));
    IntegralCheck check(count(problem.viscosity), time.end);
    if (parts > 1) {
        const QuadraticMesh cells = quadratic_mesh(mesh, find_topology(mesh));
        const Rule own = rule_in_domain(cells, rule_in_parts(1)),
                   fine = rule_in_domain(cells, rule_in_parts(parts)),
                   nodes = rule_in_domain(
                       cells, {{{0.5, 0.5, 0}, 1.0 / 3}, {{0, 0.5, 0.5}, 1.0 / 3}, {{0.5, 0, 0.5}, 1.0 / 3}});
        check.examine("the force", problem.force, amount, own, fine);
        check.examine("the drag", fluid.drag, amount, own, fine);
        check.examine("1 / viscosity", fluid.viscosity, conductance, own, fine);
        for (const CarriedScalar& scalar : problem.scalars) {
            check.examine("the source of " + scalar.name, scalar.source, amount, own, fine);
            check.examine("1 / the diffusivity of " + scalar.name, scalar.diffusivity, conductance, own,
                          fine);
            if (!time.steady)
                check.examine("the start of " + scalar.name, scalar.initial, value, nodes, fine);
        }
    }
    for (const CarriedScalar& scalar : problem.scalars) {
        for (const ScalarCondition& condition : scalar.boundaries) {
            const Rule fine = rule_on_boundary(mesh, condition.names, parts_of_edge, false);
            const std::string where = join(condition.names);
            check.examine(text("the flux of ", scalar.name, " through ", where), condition.flux, amount,
                          rule_on_boundary(mesh, condition.names, 1, false), fine);
            check.examine(text(scalar.name, " on ", where), condition.value, value,
                          rule_on_boundary(mesh, condition.names, 1, true), fine);
        }
    }
    return check.doubts;
}

}  // namespace ensflow::detail
