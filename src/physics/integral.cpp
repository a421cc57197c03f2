#include "physics/integral.hpp"

#include "physics/features.hpp"

namespace ensflow::detail {

Integral::Integral(const Ensemble& ensemble, const Formula& formula, std::vector<Edge> edges)
    : term_(described(patch_term(formula.name, Term::of_flow, [](auto& /*patch*/) {}, {Coefficient(formula)}),
                      TermTraits::Shape::load, {}, std::move(edges)),
            ensemble.space(), ensemble.members()) {}

std::vector<double> Integral::operator()(const Ensemble& ensemble) {
    term_.set_time(ensemble.time());
    const State now = extrapolated_state(ensemble, ensemble.time(), 1);
    std::vector<double> sums(ensemble.size());
    Fault fault;
    for_each_panel(ensemble.state().panels(), [&](int p) {
        const LaneMembers own = panel_members(p, ensemble.viscosities());
        Each sum{};
        for_each_patch(ensemble.model, term_, now, own, fault, [&](int /*k*/, const Patch<Each>& patch) {
            for (int q = 0; q < patch.points; ++q) sum += patch.weights[q] * patch.coefficients[0][q];
        });
        for (const int lane : own.in_use) sums[p * lanes + lane] = sum[lane];
    });
    fault.raise(ensemble.time());
    return sums;
}

}  // namespace ensflow::detail
