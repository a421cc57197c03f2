#include "io/case/random_sections.hpp"

#include <algorithm>

#include "base/checksum.hpp"
#include "base/limits.hpp"
#include "ensemble/problem_checks.hpp"
#include "io/case/evaluator.hpp"
#include "io/case/sections.hpp"

namespace ensflow::detail {
namespace {

// A field, or one of its derivatives, as an operation. An Operation only points to its texts.
struct FieldFunction {
    std::string name, derivative;
    std::array<int, 2> orders;
    std::uint64_t seed;  // of the field's name
    std::shared_ptr<const RandomField> field;

    // The operands are x, y and the number of the draw, which is the same for all the points of a member.
    void run(int size, const Operation::Operands& operands, double* results) const {
        const auto points = static_cast<std::size_t>(size);
        field->evaluate(seed + static_cast<std::uint64_t>(operands[2][0]), orders, {operands[0], points},
                        {operands[1], points}, {results, points});
    }
};

std::string derivative_name(const std::string& name, int in_x, int in_y) {
    return in_x + in_y == 0 ? name
                            : text("_", std::string(in_x, 'x'), std::string(in_y, 'y'), "_slope_of_", name);
}

void define_field(const std::string& name, const std::shared_ptr<const RandomField>& field,
                  Expressions::Id draw, Expressions& graph) {
    for (int in_x = 0; in_x <= RandomField::highest_derivative; ++in_x) {
        for (int in_y = 0; in_x + in_y <= RandomField::highest_derivative; ++in_y) {
            const auto function = std::make_shared<const FieldFunction>(
                FieldFunction{derivative_name(name, in_x, in_y),
                              derivative_name(name, in_x + 1, in_y) + "(a, b)*da + " +
                                  derivative_name(name, in_x, in_y + 1) + "(a, b)*db",
                              {in_x, in_y},
                              fingerprint_of(name),
                              field});
            graph.define_function(
                {.name = function->name,
                 .arity = 3,
                 .apply = nullptr,
                 .derivative = function->derivative,
                 .field = [function](int size, const Operation::Operands& operands,
                                     double* results) { function->run(size, operands, results); },
                 .implied = draw});
        }
    }
}

RandomField read_field(const Keys& keys, Values& values) {
    RandomField field{values.between(keys["length"], 1e-100, 1e100)};
    const Entry& entry = keys["period"];
    const std::vector<std::string> items = list_items(entry);
    if (items.size() != 1 && items.size() != 2)
        throw entry.error("expected one period, or two: in x and in y");
    field.period = {values.number(entry, items.front()), values.number(entry, items.back())};
    for (const double period : {field.period.x, field.period.y})
        if (period != 0 && !(period >= field.length && period <= 1e12 * field.length))
            throw entry.error("it must be 0, for none, or from 1 to 1e12 times the length ", field.length);
    return field;
}

// Where the calls of a field take it, for each vertex of the mesh: one list for each call and each of the
// first and the last member. In NAME(x/a, y) that is not at the vertex itself.
std::vector<std::vector<Point>> places_of_calls(const std::string& name, const Formulas& formulas,
                                                const Mesh& mesh) {
    const Expressions& graph = formulas.graph;
    std::vector<std::vector<Point>> lists;
    for (Expressions::Id id = 0; id < graph.size(); ++id) {
        if (graph[id].operation != graph.function(name) || (graph[id].depends & Expressions::on_flow) != 0)
            continue;
        try {
            const Evaluator arguments(graph, std::span(graph[id].operands).first(2), mesh.vertices);
            for (const int member : {0, formulas.members.size - 1}) {
                std::vector<Point> places(mesh.vertices.size());
                arguments.evaluate(0, formulas.members.row(member),
                                   [&](int first, int size, std::span<const double* const> results) {
                                       for (int k = 0; k < size; ++k)
                                           places[first + k] = {results[0][k], results[1][k]};
                                   });
                lists.push_back(std::move(places));
            }
        } catch (const std::exception&) {
            continue;  // the arguments may have a value only where the call is used, as on one boundary
        }
    }
    return lists;
}

double median_edge(const Mesh& mesh, const std::vector<Point>& places) {
    std::vector<double> spans;
    for (const Triangle& t : mesh.triangles)
        for (int k = 0; k < 3; ++k)
            if (const double span = length(places[t[k]] - places[t[next(k)]]); !std::isnan(span))
                spans.push_back(span);
    if (spans.empty()) return 0;
    const auto middle = spans.begin() + count(spans) / 2;
    std::nth_element(spans.begin(), middle, spans.end());
    return *middle;
}

// A period that is given as 0 says that a jump in that direction is meant.
bool jumps_across(const std::vector<EdgePair>& seams, const std::vector<Point>& places,
                  const RandomField& field, bool has_period) {
    const auto misses = [&](double shift, double period) {
        constexpr double unseen = 1e-3;  // of the length
        if (period == 0 && has_period) return false;
        return std::abs(period == 0 ? shift : std::remainder(shift, period)) > unseen * field.length;
    };
    return std::any_of(seams.begin(), seams.end(), [&](const EdgePair& pair) {
        const Vector shift = places[pair[0][0]] - places[pair[1][1]];
        return misses(shift.x, field.period.x) || misses(shift.y, field.period.y);
    });
}

}  // namespace

RandomSections::RandomSections(const Ini& ini, MemberTable& members, Expressions& graph) {
    for (const Section& section : ini.all("random")) {
        const std::string name = function_name(section, "a random field", "[random noise]");
        if (fields_.empty())
            members.columns.push_back({"(draw)", {}, {}, "a parameter cannot use a random field"});
        fields_.emplace_back(section, std::make_shared<RandomField>());
        located(section.where, [&] {
            define_field(name, fields_.back().second, graph.add_parameter(count(members.columns) - 1), graph);
        });
    }
}

// In Saltelli's design the fields act as one more factor. So the members that are made from a base point's A
// share its draw, and only its B, the last, has another.
void RandomSections::read(const Ini& ini, Values& values, MemberTable& members) const {
    if (fields_.empty()) return;
    for (const auto& [section, field] : fields_) *field = read_field(Keys(section), values);
    const Section section = ini.section("members");
    const double seed = seed_of(section, values);
    const Design design = design_of(section);
    const int of_base_point = design.kind == Design::Kind::saltelli ? count(design.drawn) + 2 : 1;
    MemberColumn& draws = members.columns.back();
    draws.why_not_numbers.clear();
    draws.values.resize(members.size);
    for (int j = 0; j < members.size; ++j)
        draws.values[j] = seed * max_members + ((j + 1) % of_base_point == 0 ? j : j - j % of_base_point);
}

void RandomSections::warn(const Formulas& formulas, const Problem& problem,
                          std::vector<std::string>& warnings) const {
    if (fields_.empty()) return;
    const std::vector<EdgePair> seams = check_conditions(problem);
    for (const auto& [section, field] : fields_) {
        const bool has_period = section.find("period") != nullptr;
        bool jumps = false;
        double edge = 0;
        for (const std::vector<Point>& places :
             places_of_calls(lower_case(section.argument), formulas, problem.mesh)) {
            jumps = jumps || jumps_across(seams, places, *field, has_period);
            edge = std::max(edge, median_edge(problem.mesh, places));
        }
        const std::string which = text(section.where, ": [", section.title(), "]");
        if (jumps)
            warnings.push_back(
                text(which, has_period ? " has another period than the mesh" : " has no period",
                     ", so it jumps at the periodic sides; period = 0 says that this is meant"));
        if (field->length < edge / 2)
            warnings.push_back(
                text(which, " has the length ", field->length, ", which edges that span about ",
                     significant(edge, 2),
                     " of its arguments cannot follow, so the flow sees another field; refine the mesh"));
    }
}

}  // namespace ensflow::detail
