#include "ensemble/linear_share.hpp"

#include <numeric>

#include "ensemble/ensemble.hpp"

namespace ensflow::detail {
namespace {

// Before there is a state, the solve is that of a Stokes start, which has the plain terms alone.
TermList terms_in_solve(const Ensemble& ensemble) {
    TermList terms = ensemble.model.terms_of(flow_alone);
    if (ensemble.levels().size() == 0)
        std::erase_if(terms, [](const BoundTerm* t) { return !t->traits().is_plain; });
    return terms;
}

bool is_fixed_matrix(const BoundTerm& term) {
    return term.traits().shape == TermTraits::Shape::linear && !term.varies_in_time();
}

// The mean only has to be near, and an order above 2 would make it rough.
MeanState mean_state(const Ensemble& ensemble, StepTimes times, std::span<const int> all) {
    const int order = std::min(times.order, 2);
    MeanState about{
        {ensemble.extrapolated_mean(ensemble.backward_difference(times.end - ensemble.time(), order))}};
    for (const OwnCarried& scalar : ensemble.model.scalars)
        about.values.push_back(
            extrapolated(scalar->levels, times.end, order).mean(scalar->levels.state(0).rows(), all));
    return about;
}

// The right sides gain sign × F_j(e(t)).
void add_terms_at(Ensemble& ensemble, const TermList& terms, double sign, double t, int order,
                  std::span<const double> viscosities) {
    if (terms.empty()) return;
    Block& rhs = ensemble.discretization().rhs;
    const State e = extrapolated_state(ensemble, t, order);
    ensemble.model.set_time(t);
    Fault fault;
    for_each_panel(rhs.panels(), [&](int p) {
        add_terms(ensemble.model, sign, terms, e, panel_members(p, viscosities), {rhs.panel(p).data()},
                  fault);
    });
    fault.raise(t);
}

}  // namespace

State extrapolated_state(const Ensemble& ensemble, double t, int order) {
    State state{{extrapolated(ensemble.levels(), t, order)}};
    for (const OwnCarried& scalar : ensemble.model.scalars)
        state.values.push_back(extrapolated(scalar->levels, t, order));
    return state;
}

void LinearShare::add_left(Ensemble& ensemble, StepTimes times) {
    SharedOperator& a = ensemble.discretization().shared;
    const TermList terms = terms_in_solve(ensemble);
    if (ensemble.levels().size() == 0 || matrices_.size() != terms.size()) matrices_.assign(terms.size(), {});
    std::vector<int> all(ensemble.size());
    std::iota(all.begin(), all.end(), 0);
    const bool needs_mean =
        ensemble.levels().size() > 0 && std::any_of(terms.begin(), terms.end(), [](const BoundTerm* t) {
            return t->traits().shape == TermTraits::Shape::any;
        });
    MeanState about = needs_mean ? mean_state(ensemble, times, all) : MeanState{};
    about.team = all;
    about.nu = a.coefficients().viscosity;
    about.lagging = true;
    ensemble.model.set_time(times.centre);
    Fault fault;
    for (int k = 0; k < count(terms); ++k) {
        if (matrices_[k].made_for != about.nu)
            matrices_[k].differentiate(ensemble.model, *terms[k], about, fault);
        if (is_fixed_matrix(*terms[k])) matrices_[k].made_for = about.nu;
        matrices_[k].add_to(a);
    }
    fault.raise(times.centre);
    a.update_scaling();
}

void LinearShare::add_right(Ensemble& ensemble, StepTimes times, std::span<const double> viscosities) const {
    Block& rhs = ensemble.discretization().rhs;
    const Combination e = extrapolated(ensemble.levels(), times.end, times.order);
    const TermList all = terms_in_solve(ensemble);
    TermList terms;
    for (int k = 0; k < count(all); ++k) {
        // If the term is the same matrix for all members, A e and F_j(e) cancel.
        const BoundTerm& term = *all[k];
        if (is_fixed_matrix(term) && !term.varies_by_member() && !term.traits().reads_nu &&
            times.centre == times.end)
            continue;
        terms.push_back(&term);
        for_each_panel(rhs.panels(),
                       [&](int p) { matrices_[k].add_product(ensemble.space(), e, p, rhs.panel(p).data()); });
    }
    add_terms_at(ensemble, terms, -1, times.centre, times.order, viscosities);
}

void move_terms_to_centre(Ensemble& ensemble, StepTimes times) {
    if (times.centre == times.end) return;
    add_terms_at(ensemble, terms_in_solve(ensemble), 1, times.end, times.order, ensemble.viscosities());
    add_terms_at(ensemble, terms_in_solve(ensemble), -1, times.centre, times.order, ensemble.viscosities());
}

}  // namespace ensflow::detail
