#include "ensemble/optional_terms.hpp"

#include "ensemble/slip_walls.hpp"
#include "ensemble/vocabulary.hpp"

namespace ensflow::detail {

namespace {

double shared_backflow(const Space& space, const Place& at, std::span<const double> wind) {
    return wind.empty() ? 0 : backflow_factor(at, velocity_at(space, at, wind.data()).value);
}

}  // namespace

double grad_div(const Method& method) {
    const auto found = method.parameters.find("grad_div");
    return found == method.parameters.end() ? 0 : found->second;
}

void add_optional_left(Ensemble& ensemble, std::span<const double> wind) {
    Discretization& d = ensemble.discretization();
    const auto add = [&](const std::vector<Place>& places, const GeneralIntegrand& terms) {
        for (const Place& at : places) add_matrix({&at, 1}, terms, d.shared.more[at.cell]);
    };
    const Each nu = Each{} + d.shared.coefficients().viscosity;
    add(d.boundary.slip_places(), [&](const Place& at, const MemberVelocity& u, const Each&) {
        return Terms{turning_stress(at, nu, u)};
    });
    add(d.boundary.open().guarded, [&](const Place& at, const MemberVelocity& u, const Each&) {
        return Terms{shared_backflow(d.space, at, wind) * u.value};
    });
    if (const double gamma = grad_div(ensemble.method); gamma > 0)
        add_left(ensemble, [&](Where, const MemberVelocity& u, const Each& /*p*/) {
            return Terms{.times_grad_v = times_div_v(gamma * divergence(u))};  // γ (∇·u', ∇·v)
        });
}

void add_optional_right(Ensemble& ensemble, std::span<const double> wind, double w) {
    Discretization& d = ensemble.discretization();
    if (d.boundary.slip_places().empty() && d.boundary.open().guarded.empty()) return;
    const PerMember nu(ensemble.viscosities());
    for_each_panel(d.rhs.panels(), [&](int p) {
        const auto add = [&](const std::vector<Place>& places, const auto& term) {
            const auto terms = [&](const Place& at, const MemberVelocity& u, const Each&) {
                return Terms{-term(
                    at,
                    (1 + w) * u - w * velocity_at(d.space, at, ensemble.levels().state(1).panel(p).data()))};
            };
            add_vector(d.space, places, terms, p, ensemble.state().panel(p).data(), d.rhs.columns_in(p),
                       d.rhs.panel(p).data());
        };
        add(d.boundary.slip_places(), [&](const Place& at, const MemberVelocity& e) {
            return turning_stress(at, nu[at.where] - d.shared.coefficients().viscosity, e);
        });
        add(d.boundary.open().guarded, [&](const Place& at, const MemberVelocity& e) {
            return (backflow_factor(at, e.value) - shared_backflow(d.space, at, wind)) * e.value;
        });
    });
}

void subtract_boundary_terms(const Discretization& d, const Each& nu, const Pack* x, Pack* r) {
    add_vector(
        d.space, d.boundary.slip_places(),
        [&](const Place& at, const MemberVelocity& u, const Each&) {
            return Terms{-turning_stress(at, nu, u)};
        },
        0, x, lanes, r);
    add_vector(
        d.space, d.boundary.open().guarded,
        [&](const Place& at, const MemberVelocity& u, const Each&) {
            return Terms{-backflow_factor(at, u.value) * u.value};
        },
        0, x, lanes, r);
}

}  // namespace ensflow::detail
