#include "io/case/flow_sections.hpp"

#include "ensemble/boundary_data.hpp"
#include "ensemble/problem_checks.hpp"
#include "io/case/evaluator.hpp"
#include "io/case/members_section.hpp"
#include "io/case/time_signals.hpp"
#include "io/decoding.hpp"

namespace ensflow {
namespace {

using Id = Expressions::Id;
using Kind = BoundaryCondition::Kind;

// One component of a field, and how to name it in a message.
struct Component {
    Id id;
    std::string source;
};

void store(std::span<const double* const> results, int i, double& value) { value = results[0][i]; }
void store(std::span<const double* const> results, int i, Vector& value) {
    value = {results[0][i], results[1][i]};
}

template <class T>
Field<T> make_field(const std::shared_ptr<const Formulas>& formulas,
                    const std::vector<Component>& components) {
    std::vector<Id> ids;
    int depends = 0;
    for (const Component& component : components)
        depends |= formulas->graph[ids.emplace_back(component.id)].depends;
    Field<T> field;
    field.varies_in_time = (depends & Expressions::on_time) != 0;
    field.varies_by_member = (depends & Expressions::on_member) != 0;
    field.sampler_at = [=](std::vector<Point> points) -> typename Field<T>::Sampler {
        Evaluator compiled(formulas->graph, ids, points);
        return [=, evaluator = std::move(compiled), at = std::move(points)](double t, int member,
                                                                            std::span<T> values) {
            const auto receive = [&](int first, int size, std::span<const double* const> results) {
                for (int c = 0; c < count(components); ++c)
                    if (const double* bad = std::find_if_not(results[c], results[c] + size,
                                                             [](double v) { return is_finite(v); });
                        bad != results[c] + size)
                        throw InputError(components[c].source, " is ", std::isnan(*bad) ? "NaN" : "infinite",
                                         " for member ", member + 1, " at the point ",
                                         at[first + (bad - results[c])], " and t = ", t,
                                         formulas->graph.nan_hint);
                for (int i = 0; i < size; ++i) store(results, i, values[first + i]);
            };
            evaluator.evaluate(
                t, [&](int column) { return formulas->members.columns[column].values[member]; }, receive);
        };
    };
    return field;
}

class FlowReader {
  public:
    explicit FlowReader(const std::shared_ptr<Formulas>& formulas)
        : formulas_(formulas), values_(formulas->graph) {}

    // A component that is not given is zero.
    VectorField vector(const Section& section, const char* x, const char* y) {
        if (section.find(x) == nullptr && section.find(y) == nullptr) return {};
        return make_field<Vector>(formulas_, {component(section.find(x)), component(section.find(y))});
    }

    void read_initial(const Section& section, Problem& problem) {
        section.allow_only({"u", "v", "p", "stokes_nu", "stream", "from", "mode"});
        problem.initial =
            section.find("stream") == nullptr ? vector(section, "u", "v") : with_stream(section);
        if (const Entry* p = section.find("p"))
            problem.initial_pressure = make_field<double>(formulas_, {component(p)});
        if (const Entry* stokes = section.find("stokes_nu")) {
            if (problem.initial || problem.initial_pressure)
                throw stokes->error("give either this or u and v (and p)");
            problem.stokes_viscosity = values_.positive(*stokes);
        }
    }

    BoundaryCondition boundary(const Section& section, const Mesh& mesh) {
        section.allow_only({"u", "v", "type", "p", "backflow", "flux", "tangential"});
        BoundaryCondition condition{split_list(section.argument)};
        if (condition.names.empty())
            throw InputError(section.where, ": name the boundary, as in [boundary inlet]");
        for (const std::string& name : condition.names)
            located(section.where, [&] { return find_boundaries(mesh, name); });
        const Entry *type = section.find("type"), *p = section.find("p"), *flux = section.find("flux"),
                    *backflow = section.find("backflow"), *tangential = section.find("tangential");
        const int components =
            (section.find("u") != nullptr ? 1 : 0) + (section.find("v") != nullptr ? 1 : 0);
        if (type != nullptr || p != nullptr) {
            if (components > 0) throw(type != nullptr ? type : p)->error("give either this or u and v");
            constexpr std::array kinds = {Kind::wall, Kind::outflow, Kind::slip, Kind::slip, Kind::periodic};
            condition.kind = type == nullptr
                                 ? Kind::outflow
                                 : kinds[choice(*type, {"wall", "outflow", "slip", "symmetry", "periodic"})];
        } else if (components < 2) {
            throw InputError(
                section.where, ": [", section.title(),
                "] needs both u and v, or p, or type = wall, outflow, slip, symmetry or periodic");
        }
        for (const Entry* entry : {p, backflow, tangential})
            if (entry != nullptr && condition.kind != Kind::outflow)
                throw entry->error("this is for an open boundary: one with p, or type = outflow");
        if (flux != nullptr && components < 2 && condition.kind != Kind::periodic)
            throw flux->error("this scales a profile, so give u and v too; or it is for type = periodic");
        if (flux != nullptr && (formulas_->graph[component(flux).id].depends & Expressions::on_space) != 0)
            throw flux->error("it cannot depend on x or y");
        condition.velocity = vector(section, "u", "v");
        if (p != nullptr) condition.pressure = make_field<double>(formulas_, {component(p)});
        if (flux != nullptr) condition.flux = make_field<double>(formulas_, {component(flux)});
        condition.backflow = backflow != nullptr && flag(*backflow);
        if (tangential != nullptr && values_.number(*tangential) != 0)
            throw tangential->error("it can only be 0");
        condition.along_normal = tangential != nullptr;
        located(section.where, [&] { return detail::check_condition(mesh, condition); });
        return condition;
    }

    ExactSolution exact(const Section& section) {
        section.allow_only({"u", "v", "p"});
        if (section.entries.empty()) return {};
        const std::vector<Component> velocity = {component(&section.require("u")),
                                                 component(&section.require("v"))};
        const auto derivative = [&](Id coordinate) {
            std::vector<Component> slopes = velocity;
            for (Component& slope : slopes)
                slope = {
                    located(section.where, [&] { return formulas_->graph.derivative(slope.id, coordinate); }),
                    slope.source + ": its gradient"};
            return make_field<Vector>(formulas_, slopes);
        };
        ExactSolution solution{make_field<Vector>(formulas_, velocity),
                               derivative(Expressions::x),
                               derivative(Expressions::y),
                               {}};
        if (const Entry* p = section.find("p"))
            solution.pressure = make_field<double>(formulas_, {component(p)});
        return solution;
    }

    std::vector<Id> formulas_read;

  private:
    // (u + ∂ψ/∂y, v - ∂ψ/∂x)
    VectorField with_stream(const Section& section) {
        const Entry& entry = section.require("stream");
        const Component stream = component(&entry);
        const auto joined = [&](const char* key, const char* sign, Id coordinate) {
            const Component own = component(section.find(key));
            const Id sum = located(entry.where, [&] {
                return formulas_->graph.apply(sign,
                                              {own.id, formulas_->graph.derivative(stream.id, coordinate)});
            });
            return Component{
                sum, own.source + (own.source.empty() ? "" : ", or ") + stream.source + ": its gradient"};
        };
        return make_field<Vector>(formulas_,
                                  {joined("u", "+", Expressions::y), joined("v", "-", Expressions::x)});
    }

    Component component(const Entry* entry) {
        if (entry == nullptr) return {formulas_->graph.number(0), ""};
        const Id id = values_.expression(*entry);
        formulas_read.push_back(id);
        require_numbers(formulas_->members, formulas_->graph, std::array{id}, *entry);
        return {id, text(entry->where, ": ", entry->name, " = ", excerpt(entry->value))};
    }

    std::shared_ptr<Formulas> formulas_;
    Values values_;
};

}  // namespace

ScalarField detail::scalar_field(const std::shared_ptr<const Formulas>& formulas, Expressions::Id id,
                                 const std::string& source) {
    return make_field<double>(formulas, {{id, source}});
}

VectorField detail::vector_field(const std::shared_ptr<const Formulas>& formulas,
                                 std::array<Expressions::Id, 2> ids, const std::string& source) {
    return make_field<Vector>(formulas, {{ids[0], source}, {ids[1], source}});
}

void read_flow_sections(const Ini& ini, const std::shared_ptr<Formulas>& formulas, Problem& problem) {
    for (int k = 0; k < count(formulas->members.columns); ++k)
        if (const MemberColumn& column = formulas->members.columns[k]; !column.values.empty())
            problem.parameters[column.name] = [formulas, k](int member) {
                return formulas->members.columns[k].values[member];
            };
    FlowReader reader(formulas);
    reader.read_initial(ini.section("initial"), problem);
    problem.exact = reader.exact(ini.section("exact"));
    reader.formulas_read.clear();  // those two do not drive the flow
    ini.section("force").allow_only({"x", "y"});
    problem.force = reader.vector(ini.section("force"), "x", "y");
    for (const Section& section : ini.sections)
        if (section.name == "boundary") problem.boundaries.push_back(reader.boundary(section, problem.mesh));
    formulas->drivers = reader.formulas_read;
    problem.time_signals = detail::time_signals_of(formulas, formulas->drivers, problem.mesh.vertices[0]);
    located(ini.section("boundary").where, [&] {
        assign_conditions(problem.mesh, problem.boundaries);
        detail::check_conditions(problem);
    });
}

}  // namespace ensflow
