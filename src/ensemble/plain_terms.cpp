#include "ensemble/plain_terms.hpp"

namespace ensflow::detail {
namespace {

using Shape = TermTraits::Shape;

Term plain(Term term, Shape shape, std::vector<Edge> edges = {}) {
    term.traits = {
        .shape = shape, .scalars_read = std::vector<int>{}, .is_plain = true, .edges = std::move(edges)};
    return term;
}

// γ (∇·u, ∇·v)
Term grad_div_term(double gamma) {
    const auto f = [gamma](const auto& at) {
        return Integrand{0.0 * at.u.value, times_div_v(gamma * divergence(at.u))};
    };
    return plain(flow_term("grad-div", f), Shape::linear);
}

// ∮ p n·v
Term pressure_term(const ScalarField& pressure, std::vector<Edge> edges) {
    const auto f = [](const auto& at, const auto& p) { return p * at.normal; };
    return plain(flow_term("a given pressure", f, pressure), Shape::load, std::move(edges));
}

// -½ ∮ min(u·n, 0) u·v, after Braack and Mucha. It takes out the energy that entering fluid brings.
Term backflow_term(std::vector<Edge> edges) {
    const auto f = [](const auto& at) {
        return -0.5 * min(at.lagged(dot(at.normal, at.u.value)), 0.0) * at.u.value;
    };
    return plain(flow_term("backflow", f), Shape::any, std::move(edges));
}

}  // namespace

double grad_div(const Method& method) {
    const auto found = method.parameters.find("grad_div");
    return found == method.parameters.end() ? 0 : found->second;
}

// ∮ ν ((∇u)ᵀ n)·v: the part of the stress that ν (∇u, ∇v) leaves out.
Term turning_term(std::vector<Edge> edges) {
    const auto f = [](const auto& at) { return turning_stress(at.normal, at.nu, at.u); };
    Term term = plain(flow_term("the stress of a slip wall", f), Shape::linear, std::move(edges));
    term.traits.reads_nu = true;
    return term;
}

// (∂u/∂t, v) + b(u, u, v) + ν (∇u, ∇v) - (p, ∇·v)
Term navier_stokes_term() {
    const auto f = [](const auto& at) {
        return Integrand{Vec2{at.rate(0), at.rate(1)} + convection(at.lagged(at.u), at.u),
                         at.nu * at.u.grad - times_div_v(at.pressure())};
    };
    Term term = plain(flow_term(navier_stokes_name, f), Shape::any);
    term.traits.reads_nu = term.traits.reads_pressure = true;
    return term;
}

std::vector<Term> plain_terms(const Discretization& d, const Method& method) {
    std::vector<Term> terms;
    if (grad_div(method) > 0) terms.push_back(grad_div_term(grad_div(method)));
    const std::vector<BoundaryCondition>& conditions = d.problem.boundaries;
    for (int c = 0; c < count(conditions); ++c) {
        const std::vector<Edge> edges = d.boundary.edges_of(c);
        if (edges.empty()) continue;
        if (conditions[c].kind == BoundaryCondition::Kind::slip && !method.symmetric_stress)
            terms.push_back(turning_term(edges));
        if (conditions[c].kind != BoundaryCondition::Kind::outflow) continue;
        if (conditions[c].pressure) terms.push_back(pressure_term(conditions[c].pressure, edges));
        if (conditions[c].backflow) terms.push_back(backflow_term(edges));
    }
    return terms;
}

}  // namespace ensflow::detail
