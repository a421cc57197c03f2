#include "study/blow_up.hpp"

#include "ensemble/scheme.hpp"
#include "study/inflow.hpp"

namespace ensflow::detail {
namespace {

double last_energy(const GroupRecord& record, int j) {
    return record.history.row(record.history.steps(), j)[History::energy];
}

// A formula or a term of the user's may read the solution, and can then feed in any energy.
bool is_driven_by_formulas(const Problem& problem) {
    const auto any = [](const auto& formulas) {
        return std::any_of(formulas.begin(), formulas.end(),
                           [](const Formula& f) { return static_cast<bool>(f); });
    };
    return !problem.terms.empty() || any(problem.fluid.force) || any(problem.fluid.stress) ||
           std::any_of(problem.boundaries.begin(), problem.boundaries.end(),
                       [&](const BoundaryCondition& condition) { return any(condition.traction); });
}

// A member with no data of its own moves only if the scheme lets the others drive it, so it gets their bound.
SizeBound bound_of(const Ensemble& ensemble, const GroupRecord& record, int j) {
    if (ensemble.method.changes_equations || is_driven_by_formulas(ensemble.discretization().problem))
        return SizeBound::none();
    if (record.bounds[j].total() > 0) return record.bounds[j];
    return *std::max_element(record.bounds.begin(), record.bounds.end(),
                             [](const SizeBound& a, const SizeBound& b) { return a.total() < b.total(); });
}

// The names of the terms that are not linear.
std::vector<std::string> terms_from_the_past(const Ensemble& ensemble) {
    std::vector<std::string> names;
    for (const BoundTerm& term : ensemble.model.terms) {
        const Term& own = term.term();
        if (term.traits().is_plain || term.traits().shape != TermTraits::Shape::any ||
            !term.traits().cells.empty())
            continue;
        const bool named = !own.coefficients.empty() && !own.coefficients[0].formula.name.empty();
        const std::string& name = named ? own.coefficients[0].formula.name : own.name;
        if (std::count(names.begin(), names.end(), name) == 0) names.push_back(name);
    }
    return names;
}

std::string cause_inside(const Ensemble& ensemble, const TimeSettings& time) {
    const std::string warning = deviation_warning(ensemble.members(), ensemble.viscosities(), time);
    if (!warning.empty()) return warning + ". Set solver.groups = auto, or time.scheme = implicit.";
    if (ensemble.size() == 1 || !scheme_of(time).step_condition)
        return text("a mesh or step too coarse for this viscosity. Take a smaller time.dt",
                    scheme_of(time).independent ? "." : ", or set time.scheme = implicit.");
    return text(
        "the time-step condition, which limits dt when members differ much from their mean. ",
        time.adaptive ? "Raise time.stability_constant" : "Set time.adaptive = true, or a smaller time.dt",
        ", or use more groups, or set time.scheme = implicit.");
}

}  // namespace

std::string advice_on_terms(const Ensemble& ensemble, const TimeSettings& time) {
    const std::vector<std::string> names = terms_from_the_past(ensemble);
    if (names.empty() || scheme_of(time).independent) return "";
    return text("This scheme takes a part of ", join(names, ", and of "),
                " from the past, which may be unstable: set time.scheme = implicit. Or else: ");
}

std::string likely_cause(const Ensemble& ensemble, const TimeSettings& time) {
    return advice_on_inflow(ensemble) + advice_on_terms(ensemble, time) +
           "Likely cause: " + cause_inside(ensemble, time);
}

bool is_sound(const Ensemble& ensemble, const GroupRecord& record) {
    constexpr double slack =
        1.5;  // the bound is for the exact flow, and the discrete one may pass it a little
    for (int j = 0; j < ensemble.size(); ++j)
        if (!(std::sqrt(2 * last_energy(record, j)) <= slack * bound_of(ensemble, record, j).total()))
            return false;
    return true;
}

void check_size(const Inspection& step, const Observers& drivers) {
    if (step.time.steady) return;
    const Ensemble& ensemble = step.ensemble;
    Ensemble::LastStep data = ensemble.last_step();
    for (const Observer& driver : drivers)
        if (driver.add_data_sizes) driver.add_data_sizes(ensemble, data);
    for (int j = 0; j < ensemble.size(); ++j)
        step.record.bounds[j].add_step(ensemble.space(), step.dt, data.force_sizes[j],
                                       data.boundary_sizes[j]);
    const auto energy = [&](int j) { return last_energy(step.record, j); };
    int worst = -1;
    for (int j = 0; j < ensemble.size(); ++j)
        if (energy(j) != 0 && bound_of(ensemble, step.record, j).blown_up(std::sqrt(2 * energy(j))) &&
            (worst < 0 || energy(j) > energy(worst)))
            worst = j;
    if (worst >= 0)
        throw BlowUp(text("member ", ensemble.members()[worst] + 1, " blew up at t = ", ensemble.time(),
                          ": its energy of ", significant(energy(worst), 3),
                          " is over 100 times what its data can supply. ", likely_cause(ensemble, step.time)),
                     ensemble.members()[worst]);
}

}  // namespace ensflow::detail
