#include "io/case/physics_sections.hpp"

#include <algorithm>
#include <optional>
#include <set>

#include "ensemble/scheme.hpp"
#include "io/case/evaluator.hpp"
#include "io/case/members_section.hpp"
#include "io/case/time_signals.hpp"
#include "io/decoding.hpp"
#include "physics/checks.hpp"
#include "physics/member_values.hpp"
#include "physics/scalar_boundary.hpp"

namespace ensflow::detail {
namespace {

// Flow variable 0 is the shear, and the scalars follow in the order of their sections.
std::vector<std::string> scalar_names_in(const Ini& ini) {
    std::vector<std::string> names;
    for (const Section& section : ini.sections)
        if (section.name == "scalar") names.push_back(lower_case(section.argument));
    return names;
}

std::string source_of(const Entry& entry) {
    return text(entry.where, ": ", trim(entry.name + " " + entry.argument), " = ", excerpt(entry.value));
}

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

class PhysicsReader {
  public:
    PhysicsReader(const std::shared_ptr<Formulas>& formulas, Case& c)
        : formulas_(formulas), graph_(formulas->graph), values_(graph_), case_(c) {}

    CarriedScalar scalar(const Section& section) {
        section.allow_only({"diffusivity", "initial", "source", "exact", "buoyancy", "reference"});
        CarriedScalar result{lower_case(section.argument)};
        result.diffusivity = coefficient(section.require("diffusivity"), Sign::positive);
        if (const Entry* entry = section.find("initial"))
            result.initial = make(*entry, values_.expression(*entry));
        if (const Entry* entry = section.find("source"))
            result.source = driver(*entry, values_.expression(*entry));
        if (const Entry* entry = section.find("buoyancy")) result.buoyancy = buoyancy(*entry);
        if (const Entry* entry = section.find("reference")) {
            result.reference = make(*entry, timeless(*entry, values_.expression(*entry)));
            if (!result.buoyancy)
                case_.warnings.push_back(entry->where + ": reference has no effect without buoyancy");
        }
        if (const Entry* entry = section.find("exact")) {
            const Expressions::Id id = values_.expression(*entry);
            result.exact = make(*entry, id);
            const auto slope = [&](Expressions::Id along) {
                return located(entry->where, [&] { return graph_.derivative(id, along); });
            };
            result.exact_gradient = vector_field(formulas_, {slope(Expressions::x), slope(Expressions::y)},
                                                 source_of(*entry) + ": its gradient");
        }
        return result;
    }

    ScalarCondition condition(const Section& section, const Entry& entry, int scalar) {
        ScalarCondition result{split_list(section.argument)};
        if (result.names.empty())
            throw InputError(section.where, ": name the boundary, as in [boundary inlet]");
        if (entry.argument.empty())
            result.value = driver(entry, values_.expression(entry));
        else if (lower_case(entry.argument) == "flux")
            read_flux(entry, scalar, result);
        else
            throw entry.error("the keys for this scalar are '", entry.name, "' and '", entry.name, " flux'");
        located(entry.where, [&] { check_scalar_condition(case_.problem.mesh, case_.problem, result); });
        return result;
    }

    FluidLaws fluid(const Section& section) {
        section.allow_only({"viscosity", "drag"});
        FluidLaws result;
        if (const Entry* entry = section.find("drag")) result.drag = coefficient(*entry, Sign::not_negative);
        const Entry* entry = section.find("viscosity");
        if (entry == nullptr) return result;
        const Expressions::Id id = timeless(*entry, values_.law(*entry));
        if ((graph_[id].depends & Expressions::on_flow) == 0) {
            result.viscosity = coefficient(*entry, Sign::positive);
            return result;
        }
        result.viscosity_law = law(*entry, id);
        if (!scheme_of(case_.time).independent) throw law_needs_implicit(result);
        return result;
    }

  private:
    ScalarField make(const Entry& entry, Expressions::Id id) {
        require_numbers(formulas_->members, graph_, std::array{id}, entry);
        return scalar_field(formulas_, id, source_of(entry));
    }
    ScalarField driver(const Entry& entry, Expressions::Id id) {
        return make(entry, formulas_->drivers.emplace_back(id));
    }

    Expressions::Id timeless(const Entry& entry, Expressions::Id id) const {
        if ((graph_[id].depends & Expressions::on_time) != 0)
            throw entry.error("it cannot depend on the time t");
        return id;
    }

    ScalarField coefficient(const Entry& entry, Sign sign) {
        return with_sign(make(entry, timeless(entry, values_.expression(entry))), sign, source_of(entry));
    }

    VectorField buoyancy(const Entry& entry) {
        const Call pair = as_call(entry.value);
        if (!pair.name.empty() || pair.arguments.size() != 2)
            throw entry.error("expected a vector like (0, 9.81*beta), not '", excerpt(entry.value), "'");
        const std::array ids = {timeless(entry, values_.expression(entry, pair.arguments[0])),
                                timeless(entry, values_.expression(entry, pair.arguments[1]))};
        require_numbers(formulas_->members, graph_, ids, entry);
        return vector_field(formulas_, ids, source_of(entry));
    }

    void read_flux(const Entry& entry, int scalar, ScalarCondition& result) {
        const Expressions::Id id = values_.law(entry);
        const std::optional<LinearParts> parts =
            located(entry.where, [&] { return split_linear(graph_, id, graph_.flow_variable(1 + scalar)); });
        if (!parts)
            throw entry.error("its flux must be linear in it, as h*(20 - ", entry.name,
                              ") is, and cannot depend on another scalar or on the shear");
        if (parts->constant) result.flux = driver(entry, *parts->constant);
        if (parts->slope)
            result.transfer = with_sign(
                driver(entry, graph_.apply("-", {graph_.number(0), *parts->slope})), Sign::not_negative,
                text(source_of(entry), ": the flux counts inward, so h in q - h*", entry.name));
    }

    ViscosityLaw law(const Entry& entry, Expressions::Id id) {
        require_numbers(formulas_->members, graph_, std::array{id}, entry);
        ViscosityLaw result = viscosity_law(formulas_, id);
        result.name = source_of(entry);
        return result;
    }

    std::shared_ptr<Formulas> formulas_;
    Expressions& graph_;
    Values values_;
    Case& case_;
};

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
void read_conditions(const Ini& ini, PhysicsReader& reader, int index, Case& c) {
    CarriedScalar& scalar = c.problem.scalars[index];
    std::vector<const Entry*> entries;
    for (const Section& section : ini.sections) {
        const Entry* earlier = nullptr;
        for (const Entry& entry : section.entries) {
            if (section.name != "boundary" || entry.name != scalar.name) continue;
            scalar.boundaries.push_back(reader.condition(section, entry, index));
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
                0, [&](int column) { return formulas->members.columns[column].values[member]; },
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
    int variable = 1;
    for (const Section& section : ini.sections) {
        if (section.name != "scalar") continue;
        located(section.where, [&] {
            check_scalar_name(section.argument);
            graph.define(lower_case(section.argument), graph.flow_variable(variable++));
        });
    }
}

Ini without_scalar_conditions(Ini ini) {
    const std::vector<std::string> names = scalar_names_in(ini);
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
    PhysicsReader reader(formulas, c);
    for (const Section& section : ini.sections) {
        if (section.name != "scalar") continue;
        c.problem.scalars.push_back(reader.scalar(section));
        read_conditions(ini, reader, count(c.problem.scalars) - 1, c);
        located(section.where, [&] { check_physics(c.problem.mesh, c.problem, c.time.steady); });
    }
    c.problem.time_signals = time_signals_of(formulas, formulas->drivers, c.problem.mesh.vertices[0]);
    c.problem.fluid = reader.fluid(ini.section("fluid"));
}

}  // namespace ensflow::detail
