#include <algorithm>
#include <optional>
#include <set>

#include "ensemble/member_values.hpp"
#include "ensemble/scheme.hpp"
#include "io/case/evaluator.hpp"
#include "io/case/sections.hpp"
#include "io/decoding.hpp"
#include "physics/checks.hpp"
#include "physics/scalar_boundary.hpp"

namespace ensflow::detail {
namespace {

// An expression as  constant + slope × variable. An absent part is zero.
struct LinearParts {
    std::optional<Expressions::Id> constant, slope;
};

// Nothing if it is not of that form, or if it has another of the flow's variables.
std::optional<LinearParts> split_linear(Expressions& graph, Expressions::Id id, Expressions::Id variable) {
    std::map<Expressions::Id, LinearParts> parts;
    const Expressions::Id zero = graph.number(0);
    for (const Expressions::Id own : graph.needed_for(std::array{id})) {
        const Expressions::Node node = graph[own];
        if (own == variable || (node.depends & Expressions::on_flow) == 0) {
            parts[own] =
                own == variable ? LinearParts{std::nullopt, graph.number(1)} : LinearParts{own, std::nullopt};
            continue;
        }
        const std::string_view operation = node.operation == nullptr ? "" : node.operation->name;
        const auto is_free = [&](int k) { return !parts[node.operands[k]].slope; };
        // The operation is linear in the operands from `first` to `last`, and the others are free of the
        // variable.
        int first = 0, last = 0;
        if (operation == "+" || operation == "-")
            last = 1;
        else if (operation == "*" && is_free(0))
            first = last = 1;
        else if (operation == "if" && is_free(0))
            std::tie(first, last) = std::pair{1, 2};
        else if ((operation != "*" && operation != "/") || !is_free(1))
            return std::nullopt;
        for (const auto part : {&LinearParts::constant, &LinearParts::slope}) {
            std::array<Expressions::Id, 3> operands = node.operands;
            for (int k = first; k <= last; ++k) operands[k] = (parts[node.operands[k]].*part).value_or(zero);
            if (std::count(&operands[first], &operands[last] + 1, zero) <= last - first ||
                part == &LinearParts::slope)
                parts[own].*part = graph.apply(operation, operands);
        }
    }
    return parts[id];
}

ScalarField read_coefficient(const Entry& entry, Sign sign, FieldReader& reader) {
    return with_sign(reader.scalar(&entry, FieldReader::timeless), sign, source_of(entry));
}

CarriedScalar read_scalar(const Keys& keys, const std::shared_ptr<Formulas>& formulas, Case& c) {
    FieldReader once(formulas, false), driving(formulas, true);
    CarriedScalar scalar{lower_case(keys.argument)};
    scalar.diffusivity = read_coefficient(keys["diffusivity"], Sign::positive, driving);
    scalar.initial = once.scalar(keys.find("initial"));
    scalar.source = driving.scalar(keys.find("source"));
    if (const Entry* entry = keys.find("buoyancy")) {
        const std::vector<Written> parts = once.read_tuple(*entry, "(0, 9.81*beta)", FieldReader::timeless);
        scalar.buoyancy = once.vector(parts[0], parts[1]);
    }
    scalar.reference = once.scalar(keys.find("reference"), FieldReader::timeless);
    if (scalar.reference && !scalar.buoyancy)
        c.warnings.push_back(keys["reference"].where + ": reference has no effect without buoyancy");
    if (const Entry* entry = keys.find("exact")) {
        const Written exact = once.read(*entry);
        scalar.exact = once.scalar(exact);
        scalar.exact_gradient =
            once.vector(once.slope(exact, Expressions::x), once.slope(exact, Expressions::y));
    }
    return scalar;
}

void read_flux(const Entry& entry, int scalar, FieldReader& reader, ScalarCondition& condition) {
    Expressions& graph = reader.graph();
    const Written flux = reader.read(entry, FieldReader::anything);
    const std::optional<LinearParts> parts =
        located(entry.where, [&] { return split_linear(graph, flux.id, graph.flow_variable(1 + scalar)); });
    if (!parts)
        throw entry.error("its flux must be linear in it, as h*(20 - ", entry.name,
                          ") is, and cannot depend on another scalar or on the shear");
    if (parts->constant) condition.flux = reader.scalar({*parts->constant, flux.source});
    if (parts->slope)
        condition.transfer = with_sign(
            reader.scalar({graph.apply("-", {graph.number(0), *parts->slope}), flux.source}),
            Sign::not_negative, text(flux.source, ": the flux counts inward, so h in q - h*", entry.name));
}

FluidLaws read_fluid(const Keys& keys, const std::shared_ptr<Formulas>& formulas) {
    FieldReader reader(formulas, true);
    FluidLaws fluid;
    if (const Entry* entry = keys.find("drag"))
        fluid.drag = read_coefficient(*entry, Sign::not_negative, reader);
    const Entry* entry = keys.find("viscosity");
    if (entry == nullptr) return fluid;
    const Written viscosity = reader.read(*entry, FieldReader::timeless | Expressions::on_flow);
    if ((reader.graph()[viscosity.id].depends & Expressions::on_flow) == 0) {
        fluid.viscosity = read_coefficient(*entry, Sign::positive, reader);
        return fluid;
    }
    fluid.viscosity_law = viscosity_law(formulas, viscosity.id);
    fluid.viscosity_law.name = viscosity.source;
    return fluid;
}

// The flow's reader would refuse such a key too, but could not say what was meant.
void refuse_misspelt_scalars(const Section& section, const std::vector<std::string>& names) {
    for (const Entry& entry : section.entries)
        if (const std::string hint = suggestion(entry.name, names);
            !hint.empty() && !is_reserved_word(entry.name) &&
            std::count(names.begin(), names.end(), entry.name) == 0)
            throw InputError(entry.where, ": unknown key '", excerpt(entry.name), "' in [", section.title(),
                             "]", hint);
}

// Reads one scalar's conditions, and warns of those that later ones cover.
void read_conditions(const Ini& ini, FieldReader reader, int index, Case& c) {
    CarriedScalar& scalar = c.problem.scalars[index];
    std::vector<const Entry*> entries;
    for (const Section& section : ini.sections) {
        const Entry* earlier = nullptr;
        for (const Entry& entry : section.entries) {
            if (section.name != "boundary" || entry.name != scalar.name) continue;
            ScalarCondition& condition =
                scalar.boundaries.emplace_back(ScalarCondition{bare_condition(section).names});
            if (entry.argument.empty())
                condition.value = reader.scalar(&entry);
            else if (lower_case(entry.argument) == "flux")
                read_flux(entry, index, reader, condition);
            else
                throw entry.error("the keys for this scalar are '", entry.name, "' and '", entry.name,
                                  " flux'");
            located(entry.where, [&] { check_scalar_condition(c.problem.mesh, c.problem, condition); });
            if (earlier != nullptr)
                throw entry.error("give either its value or its flux; one is at ", earlier->where);
            entries.push_back(earlier = &entry);
        }
    }
    std::set<int> holding;
    for (const auto& [edge, holder] : assign_scalar_conditions(c.problem.mesh, scalar))
        holding.insert(holder);
    for (int k = 0; k < count(entries); ++k)
        if (!holding.contains(k))
            c.warnings.push_back(source_of(*entries[k]) + " has no effect: a later section covers its edges");
}

}  // namespace

ViscosityLaw viscosity_law(const std::shared_ptr<const Formulas>& formulas, Expressions::Id id) {
    ViscosityLaw law;
    law.sampler_at = [formulas, id](const std::vector<Point>& points) -> ViscosityLaw::Sampler {
        return [formulas, evaluator = Evaluator(formulas->graph, std::array{id}, points)](
                   int member, std::span<const std::vector<double>> state, std::span<double> values) {
            evaluator.evaluate(
                0, formulas->members.row(member),
                [&](int first, int size, std::span<const double* const> results) {
                    std::copy_n(results[0], size, &values[first]);
                },
                state);
        };
    };
    return law;
}

void declare_flow_variables(const Ini& ini, const MemberTable& members, Expressions& graph,
                            std::vector<std::string>& notes) {
    const Section definitions = ini.section("define"), fluid = ini.section("fluid");
    if (const Entry* viscosity = fluid.find("viscosity")) {
        if (members.find("shear") == nullptr && definitions.find("shear") == nullptr)
            graph.define("shear", graph.flow_variable(0));
        else
            notes.push_back(viscosity->where +
                            ": 'shear' is a name of this case's own, and so it is not the shear rate");
    }
    int variable = 1;  // after the shear
    for (const Section& section : ini.all("scalar")) {
        located(section.where, [&] {
            check_scalar_name(section.argument);
            graph.define(lower_case(section.argument), graph.flow_variable(variable++));
        });
    }
}

Ini without_scalar_conditions(Ini ini) {
    std::vector<std::string> names;
    for (const Section& section : ini.all("scalar")) names.push_back(lower_case(section.argument));
    std::vector<Section> kept;
    for (Section& section : ini.sections) {
        if (section.name == "boundary") refuse_misspelt_scalars(section, names);
        const auto of_scalar = [&](const Entry& entry) {
            return section.name == "boundary" && std::count(names.begin(), names.end(), entry.name) > 0;
        };
        if (std::erase_if(section.entries, of_scalar) == 0 || !section.entries.empty())
            kept.push_back(std::move(section));
    }
    ini.sections = std::move(kept);
    return ini;
}

void read_physics_sections(const Ini& ini, const std::shared_ptr<Formulas>& formulas, Case& c) {
    for (const Section& section : ini.all("scalar")) {
        c.problem.scalars.push_back(read_scalar(Keys(section), formulas, c));
        read_conditions(ini, FieldReader(formulas, true), count(c.problem.scalars) - 1, c);
        located(section.where, [&] { check_physics(c.problem.mesh, c.problem); });
    }
    c.problem.time_signals = time_signals_of(formulas, c.problem.mesh.vertices[0]);
    c.problem.fluid = read_fluid(Keys(ini.section("fluid")), formulas);
}

}  // namespace ensflow::detail
