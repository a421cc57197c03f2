#include "physics/readings.hpp"

#include "ensemble/scheme.hpp"
#include "mesh/slit.hpp"
#include "physics/checks.hpp"
#include "physics/features.hpp"
#include "physics/rates.hpp"
#include "physics/scalar_ensemble.hpp"

namespace ensflow::detail {
namespace {

constexpr int sampled_times = 16;  // of a coefficient that varies in time

// Three on each edge of these boundaries.
std::vector<Point> points_on(const Mesh& mesh, const std::vector<std::string>& names) {
    const Mesh opened = slit(mesh, names);
    std::vector<Point> points;
    for (const std::string& name : names)
        for (const auto& [a, b] : edges_named(opened, name))
            for (const double s : {0.1, 0.5, 0.9})
                points.push_back((1 - s) * opened.vertices[a] + s * opened.vertices[b]);
    return points;
}

// A coefficient, with the scalars at their initial values and the fluid at rest. Where it then has no value
// it is 1, and the run itself says what is wrong.
ScalarField at_rest(const Formula& formula, const Problem& problem) {
    if (!formula.evaluate) return formula ? formula.data[0] : ScalarField();
    std::vector<ScalarField> parts = formula.data;
    for (const auto [field, part] : formula.inputs)
        parts.push_back(field >= Formula::Input::first_scalar && part == Formula::Input::value
                            ? problem.scalars[field - Formula::Input::first_scalar].initial
                            : ScalarField());
    ScalarField result;
    result.varies_in_time = false;
    result.varies_by_member = std::any_of(
        parts.begin(), parts.end(), [](const ScalarField& part) { return part && part.varies_by_member; });
    result.sampler_at =
        [parts, evaluate = formula.evaluate](const std::vector<Point>& points) -> ScalarField::Sampler {
        std::vector<ScalarField::Sampler> samplers(parts.size());
        for (int k = 0; k < count(parts); ++k) samplers[k] = parts[k] ? parts[k].sampler_at(points) : nullptr;
        return [samplers, evaluate](double t, int member, std::span<double> values) {
            std::vector lists(samplers.size(), std::vector<double>(values.size()));
            std::vector<const double*> arguments(lists.size());
            for (int k = 0; k < count(lists); ++k) {
                if (samplers[k]) samplers[k](t, member, lists[k]);
                arguments[k] = lists[k].data();
            }
            evaluate(count(values), arguments, values.data(), nullptr);
            std::replace_if(
                values.begin(), values.end(), [](double c) { return !(c >= 0 && std::isfinite(c)); }, 1);
        };
    };
    return result;
}

}  // namespace

std::vector<std::vector<double>> read_scalars(const Ensemble& ensemble) {
    std::vector<std::vector<double>> columns;
    for (int s = 0; s < count(ensemble.model.scalars); ++s) {
        const ScalarEnsemble& scalar = scalar_of(ensemble.model, s);
        scalar.gauges.read(scalar, columns);
    }
    return columns;
}

std::vector<double> buoyancy_sizes(const Ensemble& ensemble) {
    std::vector<double> sizes(ensemble.size());
    for (int s = 0; s < count(ensemble.model.scalars); ++s) {
        const ScalarEnsemble& scalar = scalar_of(ensemble.model, s);
        const Block& state = scalar.levels.state(0);
        for (int p = 0; p < state.panels() && scalar.given.buoyancy; ++p) {
            Each most{};
            for (const Pack& theta : state.panel(p)) most = max(most, abs(theta));
            const Extent reference = extent_of(ensemble, buoyancy_name(scalar.given), 2, p);
            const Each origin = scalar.origin[{0, p}];
            const Each size = std::sqrt(ensemble.space().measures.area) *
                              strength_of_buoyancy(ensemble, s, p) *
                              (most + max(reference.most - origin, origin - reference.least));
            for (int lane = 0; lane < state.columns_in(p); ++lane) sizes[p * lanes + lane] += size[lane];
        }
    }
    return sizes;
}

void add_scalar_measures(const Ensemble& ensemble, int order, int rows, std::vector<StepMeasures>& measures) {
    for (int s = 0; s < count(ensemble.model.scalars); ++s)
        for (const StepMeasures& own : scalar_of(ensemble.model, s).measures(order, rows))
            measures.push_back(own);
}

double share_of_stable_step(const Ensemble& ensemble) {
    const double typical = mean(ensemble.viscosities());
    double least = typical;
    const auto take = [&](const std::string& name) {
        const BoundTerm* term = ensemble.model.find(name);
        if (term == nullptr) return;
        if (const MemberValues* values = term->data(0))
            least = std::min(least, *std::min_element(values->mean().begin(), values->mean().end()));
        else  // the first member stands for the mean of a formula
            least = std::min(least, extent_of(ensemble, name, 0, 0).least[0]);
    };
    for (const CarriedScalar& scalar : ensemble.model.d.problem.scalars) take(diffusion_name(scalar));
    take(viscosity_name);
    return least / typical;
}

// Counted in panels of one number for each triangle. A scalar has 2.1 rows for a triangle and the flow 4.6; a
// coefficient that varies in space has 7 values.
double physics_memory(const Problem& problem, int group_size, const TimeSettings& time) {
    if (!has_physics(problem)) return 0;
    const double scalars = count(problem.scalars), rows = 4.6 + 2.1 * scalars;
    const FluidLaws& fluid = problem.fluid;
    const bool laws = fluid.is_given();
    const double for_a_panel = scalars * (2.1 * (method_of(time).levels + 3) + 14) + (laws ? 14 : 0);
    const double for_newton = scheme_of(time).independent ? 60 * rows + (fluid.viscosity_law ? 110 : 0) : 0;
    const double operators = 2500 * scalars + (laws ? 3000 : 0);  // bytes
    return count(problem.mesh.triangles) *
           (operators + sizeof(Pack) * (for_a_panel * packs_for(group_size) + for_newton));
}

// Inertia stands beside the drag on the left, so a drag that is weak within one step may differ freely.
std::vector<SharedCoefficient> shared_coefficients(const Problem& problem, const TimeSettings& time) {
    if (!has_physics(problem)) return {};
    const std::vector<Point> inside =
        quadrature_points(quadratic_mesh(problem.mesh, find_topology(problem.mesh)), degree_5_rule);
    std::vector<SharedCoefficient> all = {{"viscosity", viscosity_of(problem.fluid), inside},
                                          {"drag", drag_of(problem.fluid), inside, 1 / time.dt}};
    const auto add = [&](SharedCoefficient coefficient) {
        for (int k = 1; k <= sampled_times && coefficient.field.varies_in_time; ++k)
            coefficient.times.push_back(time.end * k / sampled_times);
        all.push_back(std::move(coefficient));
    };
    add({"viscosity", at_rest(problem.fluid.viscosity_formula, problem), inside});
    add({"drag", at_rest(problem.fluid.drag_formula, problem), inside, 1 / time.dt});
    for (const CarriedScalar& scalar : problem.scalars) {
        all.push_back({"diffusivity of " + scalar.name, diffusivity_of(scalar), inside});
        add({"diffusivity of " + scalar.name, at_rest(scalar.diffusivity_formula, problem), inside});
        add({"capacity of " + scalar.name, at_rest(scalar.capacity, problem), inside});
        for (const ScalarCondition& condition : scalar.boundaries) {
            if (!condition.transfer) continue;
            add({"transfer coefficient of " + scalar.name, transfer_of(scalar, condition),
                 points_on(problem.mesh, condition.names), std::numeric_limits<double>::min()});
        }
    }
    std::erase_if(all, [](const SharedCoefficient& c) { return !c.field || !c.field.varies_by_member; });
    return all;
}

}  // namespace ensflow::detail
