// The terms that a fluid may have beyond those of Navier and Stokes.
#include "physics/features.hpp"

namespace ensflow::detail {
namespace {

using Shape = TermTraits::Shape;

// What a viscosity ν has over the member's typical one ν₀, which is that of the scheme's term ν₀ (∇u, ∇v).
// Continuation goes from ν₀ to ν geometrically.
template <class T>
T excess_viscosity(const At<T>& at, const T& nu) {
    const auto [thickening, share] = at.easing();
    return (share == 1 ? thickening * nu : at.nu * pow(thickening * nu / at.nu, share)) - at.nu;
}

// (2 (ν - ν₀) D(u), ∇v) + ν₀ (∇·u, ∇·v).  With the scheme's term this makes the stress 2 ν D(u), but for an
// integral over the boundary, which slip walls and forces supply already.
Term viscosity_term(const Coefficient& nu, bool symmetric_stress) {
    const double of_divergence = symmetric_stress ? 0 : 1;
    const auto f = [of_divergence](const auto& at, const auto& own) {
        return Integrand{0.0 * at.u.value, excess_viscosity(at, own) * (at.u.grad + transposed(at.u.grad)) +
                                               times_div_v(of_divergence * at.nu * divergence(at.u))};
    };
    return described(flow_term(viscosity_name, f, nu), Shape::linear);
}

// -∮ (ν - ν₀) ((∇u)ᵀ n)·v.  It keeps the condition ν ∂u/∂n = p n, which lets a developed flow leave
// undisturbed.
Term open_viscosity_term(const Coefficient& nu, std::vector<Edge> open) {
    const auto f = [](const auto& at, const auto& own) {
        return -turning_stress(at.normal, excess_viscosity(at, own), at.u);
    };
    return described(flow_term("its part on open boundaries", f, nu), Shape::linear, {}, std::move(open));
}

// (s u, v)
Term drag_term(const Coefficient& s) {
    return described(flow_term(
                         drag_name, [](const auto& at, const auto& own) { return own * at.u.value; }, s),
                     Shape::linear);
}

// (σ, ∇v), and -∮ σ n·v over the open boundaries, so that their condition stays as it is.
std::array<Term, 2> stress_terms(const std::array<Formula, 3>& s, std::vector<Edge> open) {
    const auto inside = [](const auto& at, const auto& xx, const auto& xy, const auto& yy) {
        return Integrand{0.0 * at.u.value, Vec2{Vec2{xx, xy}, Vec2{xy, yy}}};
    };
    const auto on_edge = [inside](const auto& at, const auto&... sigma) {
        return -dot(at.normal, inside(at, sigma...).times_grad_v);
    };
    return {described(flow_term("the stress", inside, s[0], s[1], s[2]), Shape::load),
            described(flow_term("its part on open boundaries", on_edge, s[0], s[1], s[2]), Shape::load, {},
                      std::move(open))};
}

// -∮ (g·τ) τ·v, with τ the tangent of a slip wall.
Term traction_term(const std::array<Formula, 2>& g, std::vector<Edge> edges) {
    const auto f = [](const auto& at, const auto& x, const auto& y) {
        const Vector tangent{-at.normal.y, at.normal.x};
        return -dot(tangent, Vec2{x, y}) * tangent;
    };
    return described(flow_term("the traction", f, g[0], g[1]), Shape::load, {}, std::move(edges));
}

void add_viscosity(Model& model, const Method& method, const std::vector<Edge>& open) {
    const FluidLaws& fluid = model.d.problem.fluid;
    const Formula law = fluid.viscosity_law ? formula_of(fluid.viscosity_law, count(model.d.problem.scalars))
                                            : fluid.viscosity_formula;
    if (!law && !fluid.viscosity) return;
    const Coefficient nu = coefficient_of(viscosity_name, law, at_start(fluid.viscosity), Sign::positive);
    std::vector<Term> terms = {viscosity_term(nu, method.symmetric_stress)};
    if (!open.empty() && !method.symmetric_stress) terms.push_back(open_viscosity_term(nu, open));
    for (Term& term : terms) {
        term.traits.reads_nu = true;
        term.traits.is_law = !law.inputs.empty();
        model.add(std::move(term));
    }
}

}  // namespace

// -(f, v)
Term force_term(const Coefficient& f_x, const Coefficient& f_y) {
    const auto f = [](const auto& /*at*/, const auto& x, const auto& y) { return -Vec2{x, y}; };
    return described(flow_term("the force", f, f_x, f_y), Shape::load);
}

void add_fluid(Model& model, const Method& method) {
    const FluidLaws& fluid = model.d.problem.fluid;
    std::vector<Edge> open;
    for (const OpenBoundaries::Opening& opening : model.d.boundary.open().openings())
        open.insert(open.end(), opening.edges.begin(), opening.edges.end());

    add_viscosity(model, method, open);
    if (fluid.drag || fluid.drag_formula)
        model.add(drag_term(
            coefficient_of(drag_name, fluid.drag_formula, at_start(fluid.drag), Sign::not_negative)));
    if (fluid.force[0] || fluid.force[1])
        add_force_term(model, force_term(Coefficient(fluid.force[0]), Coefficient(fluid.force[1])));
    if (fluid.stress[0] || fluid.stress[1] || fluid.stress[2]) {
        const auto [inside, on_edges] = stress_terms(fluid.stress, open);
        model.add(inside);
        if (!open.empty()) model.add(on_edges);
    }
    const std::vector<BoundaryCondition>& conditions = model.d.problem.boundaries;
    for (int c = 0; c < count(conditions); ++c) {
        if (!conditions[c].traction[0] && !conditions[c].traction[1]) continue;
        if (const std::vector<Edge> edges = model.d.boundary.edges_of(c); !edges.empty())
            model.add(traction_term(conditions[c].traction, edges));
    }
}

}  // namespace ensflow::detail
