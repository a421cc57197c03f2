#include "physics/checks.hpp"

#include <set>

#include "ensemble/boundary_data.hpp"
#include "physics/readings.hpp"
#include "physics/scalar_boundary.hpp"

namespace ensflow::detail {
namespace {

ScalarField coefficient(const ScalarField& field, Sign sign, const std::string& what) {
    ScalarField checked = with_sign(field, sign, what);
    checked.varies_in_time = false;
    return checked;
}

}  // namespace

bool is_reserved_word(const std::string& word) {
    const std::set<std::string> taken = {
        "x",    "y",    "pi",       "u",          "v",        "p",        "nu",        "shear",
        "type", "flux", "backflow", "tangential", "velocity", "pressure", "vorticity", "speed",
        "fx",   "fy",   "torque",   "flow",       "hole",     "file"};
    return taken.contains(word);
}

void check_scalar_name(const std::string& name) {
    const auto is_letter = [](char c) {
        return (c >= 'a' && c <= 'z') || static_cast<unsigned char>(c) >= 0x80;
    };
    const std::string word = lower_case(name);
    if (word.empty() || !is_letter(word[0]) || !std::all_of(word.begin(), word.end(), [&](char c) {
            return is_letter(c) || c == '_' || (c >= '0' && c <= '9');
        }))
        throw InputError(
            "a scalar needs a name of one word, which starts with a letter, as in [scalar heat]");
    if (word == "t")
        throw InputError("a scalar cannot be named T, since t is the time and letter case does not count");
    if (is_reserved_word(word))
        throw InputError("a scalar cannot be named '", name, "': that word has a meaning already");
}

void check_scalar_condition(const Mesh& mesh, const Problem& problem, const ScalarCondition& condition) {
    if (condition.value && (condition.flux || condition.transfer || condition.flux_formula))
        throw InputError("give either a scalar's value or its flux on ", join(condition.names));
    std::set<Edge> periodic;
    for (const BoundaryCondition& other : problem.boundaries)
        for (const std::string& name : other.names)
            if (other.kind == BoundaryCondition::Kind::periodic)
                for (const Edge& edge : edges_named(mesh, name)) periodic.insert(edge);
    for (const std::string& name : condition.names)
        for (const Edge& edge : edges_named(mesh, name))
            if (periodic.contains(edge))
                throw InputError("the boundary ", name,
                                 " is periodic, for the scalars too, and takes no condition");
}

void check_physics(const Mesh& mesh, const Problem& problem) {
    std::set<std::string> names;
    for (const CarriedScalar& scalar : problem.scalars) {
        check_scalar_name(scalar.name);
        if (!names.insert(lower_case(scalar.name)).second)
            throw InputError("two scalars are named '", scalar.name, "'");
        if (!scalar.diffusivity && !scalar.diffusivity_formula)
            throw InputError("the scalar ", scalar.name, " needs a diffusivity");
        if (scalar.exact && !scalar.exact_gradient)
            throw InputError("the exact ", scalar.name, " needs its gradient");
        for (const ScalarCondition& condition : scalar.boundaries)
            check_scalar_condition(mesh, problem, condition);
    }
    std::set<std::string> columns;
    for (const std::string& column : scalar_columns(problem))
        if (!columns.insert(column).second)
            throw InputError("two scalars would both have the column '", column, "': rename one");
    if (problem.fluid.viscosity && problem.fluid.viscosity_law)
        throw InputError("give the fluid either a viscosity or a viscosity law");
}

ScalarField diffusivity_of(const CarriedScalar& scalar) {
    return coefficient(scalar.diffusivity, Sign::positive, "the diffusivity of " + scalar.name);
}
ScalarField transfer_of(const CarriedScalar& scalar, const ScalarCondition& condition) {
    return with_sign(condition.transfer, Sign::not_negative, "the transfer coefficient of " + scalar.name);
}
ScalarField viscosity_of(const FluidLaws& fluid) {
    return coefficient(fluid.viscosity, Sign::positive, "the viscosity");
}
ScalarField drag_of(const FluidLaws& fluid) {
    return coefficient(fluid.drag, Sign::not_negative, "the drag");
}

}  // namespace ensflow::detail
