#include "io/case/random_sections.hpp"

#include <algorithm>
#include <limits>

#include "base/checksum.hpp"
#include "base/limits.hpp"
#include "io/case/design.hpp"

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

RandomField read_field(const Section& section, Values& values) {
    section.allow_only({"length", "period"});
    RandomField field{values.between(section.require("length"), 1e-100, 1e100)};
    const Entry* entry = section.find("period");
    if (entry == nullptr) return field;
    const std::vector<std::string> items = list_items(*entry);
    if (items.size() != 1 && items.size() != 2)
        throw entry->error("expected one period, or two: in x and in y");
    field.period = {values.number(*entry, items.front()), values.number(*entry, items.back())};
    for (const double period : {field.period.x, field.period.y})
        if (period != 0 && !(period >= field.length && period <= 1e12 * field.length))
            throw entry->error("it must be 0, for none, or from 1 to 1e12 times the length ", field.length);
    return field;
}

// With other arguments, as in NAME(t, 0), a field's length and period are not those of the mesh's plane.
bool is_called_on_the_plane(const Ini& ini, const std::string& name) {
    for (const Section& section : ini.sections) {
        for (const Entry& entry : section.entries) {
            std::string formula = lower_case(entry.value);
            std::erase(formula, ' ');
            if (formula.find(name + "(x,y)") != std::string::npos) return true;
        }
    }
    return false;
}

}  // namespace

RandomSections::RandomSections(const Ini& ini, MemberTable& members, Expressions& graph) {
    for (const Section& section : ini.sections) {
        if (section.name != "random") continue;
        const std::string name = lower_case(section.argument);
        if (name.empty() ||
            name.find_first_not_of("abcdefghijklmnopqrstuvwxyz_0123456789") != std::string::npos ||
            name[0] <= '9')
            throw InputError(section.where, ": a random field's name is one word, as in [random noise]");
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
    for (const auto& [section, field] : fields_) *field = read_field(section, values);
    const Section section = ini.section("members");
    const Entry* given = section.find("seed");
    const double seed = given == nullptr ? 1 : values.integer(*given, 0, std::numeric_limits<int>::max());
    const Design design = design_of(section);
    const int of_base_point = design.kind == Design::Kind::saltelli ? count(design.drawn) + 2 : 1;
    MemberColumn& draws = members.columns.back();
    draws.why_not_numbers.clear();
    draws.values.resize(members.size);
    for (int j = 0; j < members.size; ++j)
        draws.values[j] = seed * max_members + ((j + 1) % of_base_point == 0 ? j : j - j % of_base_point);
}

void RandomSections::warn(const Ini& ini, const Mesh& mesh, std::vector<std::string>& warnings) const {
    const bool periodic = std::any_of(ini.sections.begin(), ini.sections.end(), [](const Section& section) {
        const Entry* type = section.find("type");
        return section.name == "boundary" && type != nullptr && lower_case(type->value) == "periodic";
    });
    for (const auto& [section, field] : fields_) {
        if (!is_called_on_the_plane(ini, lower_case(section.argument))) continue;
        const std::string which = text(section.where, ": [", section.title(), "]");
        if (periodic && section.find("period") == nullptr)
            warnings.push_back(
                which +
                " has no period, so it jumps at the periodic sides; period = 0 says that this is meant");
        if (const double edge = std::sqrt(2 * measure_mesh(mesh).area / count(mesh.triangles));
            field->length < edge / 2)
            warnings.push_back(text(which, " has the length ", field->length, ", which edges of about ",
                                    significant(edge, 2),
                                    " cannot follow, so the flow sees another field; refine the mesh"));
    }
}

}  // namespace ensflow::detail
