// The terms of a scalar θ that the flow carries:  c (∂θ/∂t + u·∇θ) - ∇·(κ ∇θ) = s.
#include "physics/features.hpp"
#include "physics/scalar_boundary.hpp"

namespace ensflow::detail {
namespace {

// (c ∂θ/∂t + c u·∇θ, v) + ½ Σ_a (c (∇·u) λ_a (θ - θ_a), v + v_a).  The λ_a are the barycentric coordinates,
// and θ_a and v_a are values at vertex a of the cell, so this term is given its whole cell.
//
// The discrete u has some divergence, which only the linear functions cannot see. The sum is the flow's skew
// term ½((∇·u) θ, v), changed so that with a uniform c all three of these hold:
//   - a constant θ gives 0, so that adding a constant to θ changes nothing else;
//   - v = 1 gives ∮ θ u·n, so that no θ is made or lost inside;
//   - v = θ gives ½ ∮ θ² u·n, so that transport cannot make θ grow.
Term transport_term(const CarriedScalar& scalar, int s) {
    const auto add = [s](auto& patch) __attribute__((flatten)) {
        auto& theta = patch.fields[2 + s];
#pragma GCC unroll 7
        for (int q = 0; q < rule_size; ++q) {
            const At at(patch, q);
            const auto& c = patch.coefficients[0][q];
            auto sum = c * (at.rate(2 + s) + dot(at.u.value, theta.at[q].grad));
            const auto skew = 0.5 * c * divergence(at.u);
            for (int a = 0; a < 3; ++a) {
                const auto part = degree_5_rule[q].at[a] * skew * (theta.at[q].value - theta.nodal[a]);
                theta.integrals[a] += patch.weights[q] * part;
                sum += part;
            }
            theta.terms[q].times_v += sum;
        }
    };
    const Coefficient c = scalar.capacity ? coefficient_of("the capacity of " + scalar.name, scalar.capacity,
                                                           {}, Sign::positive)
                                          : Coefficient(1.0);
    return described(patch_term(transport_name(scalar), s, add, {c}), TermTraits::Shape::linear);
}

// (κ ∇θ, ∇v)
Term diffusion_term(const CarriedScalar& scalar, int s) {
    const auto f = [s](const auto& at, const auto& kappa) {
        return Integrand{0.0 * kappa, at.easing().thickening * kappa * at.scalar(s).grad};
    };
    const Coefficient kappa = coefficient_of(diffusion_name(scalar), scalar.diffusivity_formula,
                                             at_start(scalar.diffusivity), Sign::positive);
    return described(scalar_term(s, diffusion_name(scalar), f, kappa), TermTraits::Shape::linear);
}

// -(s, v), or -∮ q v over some edges.
Term supply_term(const std::string& name, int s, const Coefficient& supply, std::vector<Edge> edges = {}) {
    const auto f = [](const auto& /*at*/, const auto& value) { return -value; };
    return described(scalar_term(s, name, f, supply), TermTraits::Shape::load, {}, std::move(edges));
}

// ∮ h θ v
Term transfer_term(const std::string& name, int s, const ScalarField& h, std::vector<Edge> edges) {
    const auto f = [s](const auto& at, const auto& value) { return value * at.scalar(s).value; };
    return described(scalar_term(s, name, f, coefficient_of(name, {}, h, Sign::not_negative)),
                     TermTraits::Shape::linear, {}, std::move(edges));
}

}  // namespace

void add_scalar_terms(Model& model, int s) {
    const CarriedScalar& scalar = model.d.problem.scalars[s];
    model.add(transport_term(scalar, s));
    model.add(diffusion_term(scalar, s));
    if (scalar.source || scalar.source_formula)
        model.add(supply_term(source_name(scalar), s,
                              coefficient_of(source_name(scalar), scalar.source_formula, scalar.source)));
    if (scalar.buoyancy) add_buoyancy(model, s);

    std::map<int, std::vector<Edge>> edges_of;  // each condition
    for (const auto& [edge, c] : assign_scalar_conditions(model.space().mesh, scalar))
        edges_of[c].push_back(edge);
    const std::string flux = "the flux of " + scalar.name;
    for (const auto& [c, edges] : edges_of) {
        const ScalarCondition& given = scalar.boundaries[c];
        if (given.flux || given.flux_formula)
            model.add(supply_term(flux, s, coefficient_of(flux, given.flux_formula, given.flux), edges));
        if (given.transfer)
            model.add(transfer_term("the transfer coefficient of " + scalar.name, s, given.transfer, edges));
    }
}

}  // namespace ensflow::detail
