#include "ensemble/optional_terms.hpp"

#include "ensemble/vocabulary.hpp"

namespace ensflow::detail {

double grad_div(const Method& method) {
    const auto found = method.parameters.find("grad_div");
    return found == method.parameters.end() ? 0 : found->second;
}

void add_optional_left(Ensemble& ensemble) {
    if (const double gamma = grad_div(ensemble.method); gamma > 0)
        add_left(ensemble, [&](Where, const MemberVelocity& u, const Each& /*p*/) {
            return Terms{.times_grad_v = times_div_v(gamma * divergence(u))};  // γ (∇·u', ∇·v)
        });
}

}  // namespace ensflow::detail
