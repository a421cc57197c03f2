#include "ensemble/model.hpp"

#include "ensemble/plain_terms.hpp"

namespace ensflow::detail {

bool needs_physics(const Problem& problem) {
    return !problem.scalars.empty() || problem.fluid.is_given() ||
           std::any_of(problem.boundaries.begin(), problem.boundaries.end(), [](const BoundaryCondition& c) {
               return c.traction[0] || c.traction[1] ||
                      (c.kind == BoundaryCondition::Kind::periodic && c.flux);
           });
}

std::vector<Model::Feature>& Model::features() {
    static std::vector<Feature> all;
    return all;
}

Model::Model(const Discretization& discretization, std::vector<int> chosen, const Method& method,
             const std::vector<Snapshot>& past)
    : d(discretization), members(std::move(chosen)) {
    pose(method, past);
}

bool Model::rebuild_if_changed(const Method& method) {
    if (posed_for_ == std::pair{grad_div(method), method.symmetric_stress}) return false;
    pose(method, {});
    return true;
}

void Model::pose(const Method& method, const std::vector<Snapshot>& past) {
    posed_for_ = {grad_div(method), method.symmetric_stress};
    terms.clear();
    constraints.clear();
    for (Term& term : plain_terms(d, method)) add(std::move(term));
    if (features().empty() && needs_physics(d.problem))
        throw InputError("this problem needs physics/, but the program was built on the core alone");
    for (const Feature feature : features()) feature(*this, method, past);
    for (const Term& term : d.problem.terms) add(term);
    for (Term term : RegisteredTerm::all()) {
        const auto parameter = d.problem.parameters.find(term.name);
        if (parameter == d.problem.parameters.end()) continue;
        ScalarField value = [of = parameter->second](Point, double, int member) { return of(member); };
        value.varies_in_time = false;
        term.coefficients = {Coefficient(value)};
        add(std::move(term));
    }
}

void Model::add(Term term) {
    if (term.scalar >= count(d.problem.scalars))
        throw InputError("the term '", term.name, "' is of scalar number ", term.scalar,
                         ", which the problem lacks");
    for (const std::string& name : term.boundaries)
        for (const Edge& edge : edges_named(space().mesh, name)) term.traits.edges.push_back(edge);
    terms.emplace_back(std::move(term), space(), members);
}

void Model::set_time(double t) {
    for (BoundTerm& term : terms) term.set_time(t);
}

TermList Model::terms_of(Range equations) const {
    TermList list;
    for (const BoundTerm& term : terms)
        if (equations.has(term.equation())) list.push_back(&term);
    return list;
}

const BoundTerm* Model::find(const std::string& name) const {
    const auto found =
        std::find_if(terms.begin(), terms.end(), [&](const BoundTerm& t) { return t.term().name == name; });
    return found == terms.end() ? nullptr : &*found;
}

}  // namespace ensflow::detail
