#include "ensemble/boundary_data.hpp"
#include "ensemble/problem_checks.hpp"
#include "io/case/sections.hpp"

namespace ensflow {
namespace {

using detail::FieldReader;
using detail::Keys;
using detail::Written;
using Kind = BoundaryCondition::Kind;

// Absent if neither component is given.
VectorField read_velocity(const Keys& keys, FieldReader& reader) {
    if (keys.find("u") == nullptr && keys.find("v") == nullptr) return {};
    const Written u = reader.read(keys["u"]);
    return reader.vector(u, reader.read(keys["v"]));
}

// (u + ∂ψ/∂y, v - ∂ψ/∂x)
VectorField read_with_stream(const Keys& keys, FieldReader& reader) {
    const Written stream = reader.read(keys["stream"]);
    const auto joined = [&](const char* key, const char* sign, Expressions::Id coordinate) {
        const Written own = reader.read(keys[key]), slope = reader.slope(stream, coordinate);
        return Written{reader.graph().apply(sign, {own.id, slope.id}),
                       (keys.find(key) == nullptr ? "" : own.source + ", or ") + slope.source};
    };
    return reader.vector(joined("u", "+", Expressions::y), joined("v", "-", Expressions::x));
}

void read_initial(const Keys& keys, FieldReader& reader, Problem& problem) {
    problem.initial =
        keys.find("stream") == nullptr ? read_velocity(keys, reader) : read_with_stream(keys, reader);
    problem.initial_pressure = reader.scalar(keys.find("p"));
    if (const Entry* stokes = keys.find("stokes_nu")) {
        if (problem.initial || problem.initial_pressure)
            throw stokes->error("give either this or u and v (and p)");
        problem.stokes_viscosity = reader.positive(*stokes);
    }
}

// A formula as the sum of what does not read the solution, and the rest.
std::array<Expressions::Id, 2> split_off_data(Expressions& graph, Expressions::Id formula) {
    const Expressions::Id zero = graph.number(0);
    const auto is_data = [&](Expressions::Id id) { return (graph[id].depends & Expressions::on_flow) == 0; };
    std::map<Expressions::Id, std::array<Expressions::Id, 2>> parts;
    for (const Expressions::Id id : graph.needed_for(std::array{formula})) {
        parts[id] = is_data(id) ? std::array{id, zero} : std::array{zero, id};
        const Operation* operation = graph[id].operation;
        const auto [a, b, unused] = graph[id].operands;
        if (is_data(id) || operation == nullptr) continue;
        for (const int k : {0, 1}) {
            if (operation->is_among({"+", "-"}) && (parts[a][0] != zero || parts[b][0] != zero))
                parts[id][k] = graph.apply(operation->name, {parts[a][k], parts[b][k]});
            else if (operation->is_among({"*", "/"}) && is_data(b) && parts[a][0] != zero)
                parts[id][k] = graph.apply(operation->name, {parts[a][k], b});
            else if (operation->name == "*" && is_data(a) && parts[b][0] != zero)
                parts[id][k] = graph.apply("*", {a, parts[b][k]});
        }
    }
    return parts[formula];
}

// Only what reads the solution becomes a term. The data may be large, like gravity, and are balanced with
// care.
void read_force(const Keys& keys, FieldReader& reader, Problem& problem) {
    if (keys.entries.empty()) return;
    std::array force = {reader.read(keys["x"], FieldReader::in_cells),
                        reader.read(keys["y"], FieldReader::in_cells)};
    for (const int k : {0, 1}) {
        if (!reader.depends(force[k], Expressions::on_flow)) continue;
        const auto [data, rest] = split_off_data(reader.graph(), force[k].id);
        problem.fluid.force[k] = reader.formula({rest, force[k].source});
        force[k].id = data;
    }
    problem.force = reader.vector(force[0], force[1]);
}

ExactSolution read_exact(const Keys& keys, FieldReader& reader) {
    if (keys.entries.empty()) return {};
    const Written u = reader.read(keys["u"]), v = reader.read(keys["v"]);
    ExactSolution exact;
    exact.velocity = reader.vector(u, v);
    exact.dx = reader.vector(reader.slope(u, Expressions::x), reader.slope(v, Expressions::x));
    exact.dy = reader.vector(reader.slope(u, Expressions::y), reader.slope(v, Expressions::y));
    exact.pressure = reader.scalar(keys.find("p"));
    return exact;
}

BoundaryCondition read_boundary(const Keys& keys, FieldReader& reader, const Mesh& mesh) {
    BoundaryCondition condition = detail::bare_condition(keys);
    for (const std::string& name : condition.names)
        located(keys.where, [&] { return find_boundaries(mesh, name); });
    const Entry *p = keys.find("p"), *flux = keys.find("flux"), *tangential = keys.find("tangential");
    const bool has_u = keys.find("u") != nullptr, has_v = keys.find("v") != nullptr;
    if (condition.kind != Kind::velocity && (has_u || has_v))
        throw keys[keys.find("type") != nullptr ? "type" : "p"].error("give either this or u and v");
    if (condition.kind == Kind::velocity && !(has_u && has_v))
        throw InputError(keys.where, ": [", keys.title(),
                         "] needs both u and v, or p, or type = wall, outflow, slip, symmetry or periodic");
    for (const Entry* entry : {p, keys.find("backflow"), tangential})
        if (entry != nullptr && condition.kind != Kind::outflow)
            throw entry->error("this is for an open boundary: one with p, or type = outflow");
    if (flux != nullptr && condition.kind != Kind::velocity && condition.kind != Kind::periodic)
        throw flux->error("this scales a profile, so give u and v too; or it is for type = periodic");
    if (keys.find("traction") != nullptr && condition.kind != Kind::slip)
        throw keys["traction"].error("this is for type = slip");
    reader.read_formulas(keys.find("traction"), "(-u/b, 0)", FieldReader::on_edges, condition.traction);
    condition.velocity = read_velocity(keys, reader);
    condition.pressure = reader.scalar(p);
    condition.flux = reader.scalar(flux, Expressions::on_time | Expressions::on_member);
    condition.backflow = flag(keys["backflow"]);
    if (tangential != nullptr && reader.number(*tangential) != 0) throw tangential->error("it can only be 0");
    condition.along_normal = tangential != nullptr;
    located(keys.where, [&] { return detail::check_condition(mesh, condition); });
    return condition;
}

}  // namespace

BoundaryCondition detail::bare_condition(const Section& boundary) {
    constexpr std::array kinds = {Kind::wall, Kind::outflow, Kind::slip, Kind::slip, Kind::periodic};
    BoundaryCondition condition{split_list(boundary.argument)};
    if (condition.names.empty())
        throw InputError(boundary.where, ": name the boundary, as in [boundary inlet]");
    if (boundary.find("p") != nullptr) condition.kind = Kind::outflow;
    if (const Entry* type = boundary.find("type"))
        condition.kind = kinds[choice(*type, {"wall", "outflow", "slip", "symmetry", "periodic"})];
    return condition;
}

void read_flow_sections(const Ini& ini, const std::shared_ptr<Formulas>& formulas, Problem& problem) {
    for (int k = 0; k < count(formulas->members.columns); ++k)
        if (const MemberColumn& column = formulas->members.columns[k]; !column.values.empty())
            problem.parameters[column.name] = [formulas, k](int member) {
                return formulas->members.columns[k].values[member];
            };
    FieldReader once(formulas, false), driving(formulas, true);
    read_initial(Keys(ini.section("initial")), once, problem);
    problem.exact = read_exact(Keys(ini.section("exact")), once);
    read_force(Keys(ini.section("force")), driving, problem);
    for (const Section& section : ini.all("boundary"))
        problem.boundaries.push_back(read_boundary(Keys(section), driving, problem.mesh));
    problem.time_signals = detail::time_signals_of(formulas, problem.mesh.vertices[0]);
    located(ini.section("boundary").where, [&] {
        assign_conditions(problem.mesh, problem.boundaries);
        detail::check_conditions(problem);
    });
}

}  // namespace ensflow
