#include <algorithm>
#include <set>

#include "ensemble/boundary_data.hpp"
#include "ensemble/member_values.hpp"
#include "ensemble/scheme.hpp"
#include "io/case/quantity_names.hpp"
#include "io/case/sections.hpp"
#include "io/decoding.hpp"
#include "physics/checks.hpp"
#include "physics/scalar_boundary.hpp"
#include "study/monitor.hpp"

namespace ensflow::detail {
namespace {

// One of the place and the member alone is a Field, which a linear scheme need not assemble again.
void read_coefficient(const Entry* entry, Sign sign, FieldReader& reader, ScalarField& field,
                      Formula& formula) {
    if (entry == nullptr) return;
    const Written written = reader.read(*entry, FieldReader::in_cells);
    if (reader.depends(written, Expressions::on_flow | Expressions::on_time))
        formula = reader.formula(written);
    else
        field = with_sign(reader.scalar(written), sign, written.source);
}

CarriedScalar read_scalar(const Keys& keys, const std::shared_ptr<Formulas>& formulas, Case& c) {
    FieldReader once(formulas, false), driving(formulas, true);
    CarriedScalar scalar{lower_case(keys.argument)};
    read_coefficient(&keys["diffusivity"], Sign::positive, driving, scalar.diffusivity,
                     scalar.diffusivity_formula);
    if (const Entry* entry = keys.find("capacity"))
        scalar.capacity = driving.formula(driving.read(*entry, FieldReader::in_cells));
    scalar.initial = once.scalar(keys.find("initial"));
    if (const Entry* entry = keys.find("source")) {
        const Written source = driving.read(*entry, FieldReader::in_cells);
        if (driving.depends(source, Expressions::on_flow))
            scalar.source_formula = driving.formula(source);
        else
            scalar.source = driving.scalar(source);
    }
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

// Is the formula a + b θ, with a and b free of the solution?
bool is_linear(const Written& formula, Expressions::Id theta, FieldReader& reader) {
    const Expressions& graph = reader.graph();
    const auto of_flow = [&](Expressions::Id id) { return (graph[id].depends & Expressions::on_flow) != 0; };
    for (const Expressions::Id id : graph.needed_for(std::array{formula.id})) {
        if (!of_flow(id) || id == theta) continue;
        const Operation* operation = graph[id].operation;
        if (operation == nullptr || !(operation->is_among({"+", "-", "*", "/"}) ||
                                      (operation->name == "if" && !of_flow(graph[id].operands[0]))))
            return false;
    }
    return !of_flow(reader.slope(formula, theta).id);
}

// At t = 0, in the middle of some edge of these boundaries.
bool is_negative_on(const ScalarField& field, const std::vector<std::string>& names, const Problem& problem) {
    std::vector<Point> middles;
    for (const std::string& name : names)
        for (const auto& [a, b] : edges_named(problem.mesh, name))
            middles.push_back((problem.mesh.vertices[a] + problem.mesh.vertices[b]) / 2);
    const ScalarField::Sampler sample = field.sampler_at(middles);
    std::vector<double> values(middles.size());
    for (int j = 0; j < (field.varies_by_member ? count(problem.viscosity) : 1); ++j) {
        sample(0, j, values);
        if (std::any_of(values.begin(), values.end(), [](double value) { return value < 0; })) return true;
    }
    return false;
}

// Newton's law of cooling, q - h θ, is kept as q and h: they bound the scalar, and decide the groups.
void read_flux(const Entry& entry, int scalar, FieldReader& reader, ScalarCondition& condition, Case& c) {
    Expressions& graph = reader.graph();
    const Written flux = reader.read(entry, FieldReader::on_edges);
    const Expressions::Id theta = graph.input({Formula::Input::first_scalar + scalar, Formula::Input::value});
    if (is_linear(flux, theta, reader)) {
        const Expressions::Id zero = graph.number(0), q = graph.substitute(flux.id, theta, 0),
                              h = graph.apply("-", {zero, reader.slope(flux, theta).id});
        const std::string inward = text(flux.source, ": the flux counts inward, so ");
        if (!is_negative_on(reader.scalar({h, ""}), condition.names, c.problem)) {
            if (q != zero || h == zero) condition.flux = reader.scalar({q, flux.source});
            if (h != zero)
                condition.transfer = with_sign(reader.scalar({h, flux.source}), Sign::not_negative,
                                               inward + "h in q - h*" + entry.name);
            return;
        }
        c.warnings.push_back(text(inward, "this one feeds ", entry.name, " the more, the higher that is"));
    }
    condition.flux_formula = reader.formula(flux);
}

void read_fluid(const Keys& keys, FieldReader reader, FluidLaws& fluid) {
    read_coefficient(keys.find("drag"), Sign::not_negative, reader, fluid.drag, fluid.drag_formula);
    read_coefficient(keys.find("viscosity"), Sign::positive, reader, fluid.viscosity,
                     fluid.viscosity_formula);
    reader.read_formulas(keys.find("stress"), "(xx, xy, yy)", FieldReader::in_cells, fluid.stress);
}

// The flow's reader would refuse such a key too, but could not say what was meant.
void refuse_misspelt_scalars(const Section& section, const std::vector<std::string>& names) {
    for (const Entry& entry : section.entries)
        if (const std::string hint = suggestion(entry.name, names);
            !hint.empty() && !is_reserved_word(entry.name) && find_key("boundary", entry.name) == nullptr &&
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
            located(entry.where, [&] { check_scalar_condition(c.problem.mesh, c.problem, condition); });
            if (entry.argument.empty())
                condition.value = reader.scalar(&entry);
            else if (lower_case(entry.argument) == "flux")
                read_flux(entry, index, reader, condition, c);
            else
                throw entry.error("the keys for this scalar are '", entry.name, "' and '", entry.name,
                                  " flux'");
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
    read_fluid(Keys(ini.section("fluid")), FieldReader(formulas, true), c.problem.fluid);
    c.problem.time_signals = time_signals_of(formulas, c.problem.mesh.vertices[0]);
}

void read_integrals(const Section& section, const std::shared_ptr<Formulas>& formulas, Problem& problem) {
    FieldReader reader(formulas, false);
    std::set<std::string> columns = {"step", "member", "zigzag"};
    for (const std::string& column : history_columns(problem)) columns.insert(as_name(column));
    for (const Scheme& scheme : schemes())
        for (const Scheme::Column& column : scheme.columns) columns.insert(column.name);
    for (const Entry& entry : section.entries) {
        const bool on_boundary = lower_case(entry.argument).starts_with("on ");
        if (as_name(entry.name) != entry.name ||
            std::isdigit(static_cast<unsigned char>(entry.name[0])) != 0 ||
            !(on_boundary || entry.argument.empty()))
            throw entry.error("write NAME = formula, or NAME on BOUNDARY = formula, where NAME is one word");
        if (!columns.insert(entry.name).second)
            throw entry.error("the history has a column of this name already");
        const std::vector<std::string> boundaries = split_list(on_boundary ? entry.argument.substr(3) : "");
        for (const std::string& name : boundaries)
            located(entry.where, [&] { return find_boundaries(problem.mesh, name); });
        const int may =
            (on_boundary ? FieldReader::on_edges : FieldReader::in_cells) | Expressions::on_pressure;
        problem.integrals.push_back({entry.name, reader.formula(reader.read(entry, may)), boundaries});
    }
}

}  // namespace ensflow::detail
