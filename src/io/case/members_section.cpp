// [members]: lists, ranges, laws and tables become one table of parameters.
#include <algorithm>
#include <limits>
#include <map>
#include <numeric>

#include "analysis/sampling.hpp"
#include "base/checksum.hpp"
#include "base/limits.hpp"
#include "io/case/sections.hpp"
#include "io/decoding.hpp"

namespace ensflow {
namespace {

using detail::Design;

bool is_setting(const Entry& entry) {
    return entry.name == "file" || entry.name == "count" || entry.name == "seed" || entry.name == "sampling";
}

// The index in: uniform, normal, lognormal (as in Law::Kind), linspace, geomspace; or -1.
constexpr int linspace = 3, geomspace = 4;
int generator_of(const Entry& entry) {
    constexpr std::array<std::string_view, 5> names = {"uniform", "normal", "lognormal", "linspace",
                                                       "geomspace"};
    const auto* const found = std::find(names.begin(), names.end(), as_call(entry.value).name);
    return found == names.end() ? -1 : static_cast<int>(found - names.begin());
}

// All keys that fix the number of members must agree.
int count_members(const Section& section, Values& values, int table_rows) {
    const Entry* first = nullptr;
    int size = 1;
    for (const Entry& entry : section.entries) {
        int own = 0;
        if (entry.name == "file")
            own = table_rows;
        else if (entry.name == "count")
            own = values.integer(entry, 1, max_members);
        else if (const Call call = as_call(entry.value);
                 generator_of(entry) >= linspace && call.arguments.size() == 3)
            own = values.integer(entry, call.arguments[2], 1, max_members);
        else if (const int items = is_setting(entry) ? 0 : count(list_items(entry)); items > 1)
            own = items;
        if (own == 0) continue;
        if (own > max_members) throw entry.error("more than the limit of ", max_members, " members");
        if (first != nullptr && own != size)
            throw entry.error("gives ", counted(own, "member"), ", but '", first->name, "' (", first->where,
                              ") gives ", size);
        first = first == nullptr ? &entry : first;
        size = own;
    }
    for (const Entry& entry : section.entries)
        if (first == nullptr && generator_of(entry) >= 0)
            throw entry.error(as_call(entry.value).name, " needs the key 'count' in [members]");
    return size;
}

// How many values an entry has along its axis of a grid.
int axis_size(const Entry& entry, const Section& section, Values& values) {
    if (is_setting(entry)) return 1;
    const int generator = generator_of(entry);
    if (generator < 0) return std::max(1, count(list_items(entry)));
    if (generator < linspace)
        throw entry.error("sampling = grid combines lists and ranges, and cannot draw from a law");
    const Call call = as_call(entry.value);
    return call.arguments.size() == 3 ? values.integer(entry, call.arguments[2], 1, max_members)
                                      : values.integer(section.require("count"), 1, max_members);
}

// The number of members, if the design fixes it; else 0.
int count_designed(const Section& section, Values& values, const Design& design) {
    if (design.kind != Design::Kind::grid && design.kind != Design::Kind::saltelli) return 0;
    const Entry& sampling = section.require("sampling");
    if (section.find("file") != nullptr)
        throw sampling.error("a table has its own rows; give either this or 'file'");
    double size = 1;
    for (const Entry& entry : section.entries) {
        if (design.kind == Design::Kind::grid)
            size *= axis_size(entry, section, values);
        else if (!is_setting(entry) &&
                 (generator_of(entry) >= linspace || list_items(entry).size() > 1 || entry.name == "weight"))
            throw entry.error(
                "with sampling = saltelli, a parameter has a law, a value or a formula, and there are no "
                "weights");
    }
    if (design.kind == Design::Kind::saltelli) {
        if (design.drawn.empty())
            throw sampling.error("saltelli needs parameters with a law, like uniform(0, 1)");
        size = (2.0 + count(design.drawn)) * values.integer(section.require("count"), 2, max_members);
    }
    if (size > max_members) throw sampling.error("gives ", size, " members; the limit is ", max_members);
    return static_cast<int>(size);
}

// What all the laws of [members] have in common.
struct Drawing {
    Design design;
    int seed;
    int factor = 0;  // the laws that have been drawn from so far
};

std::vector<double> draw_in_design(const Entry& entry, Law law, Drawing& drawing, int size) {
    const std::uint64_t own_seed = fingerprint_of(text(drawing.seed, " ", entry.name));
    const Design& design = drawing.design;
    const int factors = count(design.drawn), factor = drawing.factor++;
    if (design.kind == Design::Kind::halton) return draw_halton(law, size, factor, own_seed);
    if (design.kind == Design::Kind::saltelli)
        return draw_saltelli(law, size / (factors + 2), factor, factors, own_seed);
    return draw(law, size, design.kind == Design::Kind::latin, own_seed);
}

// The third argument of a law is its lower bound, and the fourth its upper.
detail::BoundedLaw with_bounds(const Entry& entry, Law law, Values& values) {
    constexpr double least_share = 1e-6;  // further out in a tail, the quantiles lose their digits
    // Read as a list, normal(0,5, 0,1) is refused for its decimal commas, and not taken to have bounds.
    const std::size_t start = entry.value.find('(') + 1;
    const std::vector<std::string> arguments =
        list_items({entry.name, "", entry.value.substr(start, entry.value.size() - start - 1), entry.where});
    const auto bound = [&](int k) {
        const std::string word = k < count(arguments) ? lower_case(arguments[k]) : "inf";
        return word == "inf" ? HUGE_VAL : word == "-inf" ? -HUGE_VAL : values.number(entry, word);
    };
    const detail::BoundedLaw bounded{law, bound(2), bound(3)};
    if (!(bounded.low < bounded.high)) throw entry.error("the bounds must go from low to high");
    if (bounded.share() < least_share)
        throw entry.error(
            "less than a millionth of the law lies between ", bounded.low, " and ", bounded.high,
            law.kind == Law::Kind::lognormal ? "; they bound the value, not its logarithm" : "");
    return bounded;
}

std::vector<double> generate(const Entry& entry, Drawing& drawing, Values& values, int size) {
    const int generator = generator_of(entry);
    const Call call = as_call(entry.value);
    const bool has_bounds = call.name == "normal" || call.name == "lognormal";
    const int most_arguments = has_bounds ? 4 : generator < linspace ? 2 : 3;
    if (count(call.arguments) < 2 || count(call.arguments) > most_arguments)
        throw entry.error(call.name, " takes two numbers",
                          has_bounds ? ", and then at most a lower and an upper bound" : "");
    const double a = values.number(entry, call.arguments[0]), b = values.number(entry, call.arguments[1]);
    if (generator < linspace) {
        const Law law{static_cast<Law::Kind>(generator), a, b};
        if (b < (law.kind == Law::Kind::uniform ? a : 0))
            throw entry.error(law.kind == Law::Kind::uniform ? "the range must go from low to high"
                                                             : "a standard deviation cannot be negative");
        if (call.arguments.size() == 2) return draw_in_design(entry, law, drawing, size);
        const detail::BoundedLaw bounded = with_bounds(entry, law, values);
        std::vector<double> drawn = draw_in_design(entry, {Law::Kind::uniform, 0, 1}, drawing, size);
        for (double& value : drawn) value = bounded.quantile(value);
        return drawn;
    }
    if (generator == geomspace && !(a > 0 && b > 0))
        throw entry.error("geomspace takes two positive numbers");
    std::vector<double> spaced(size, a);
    for (int j = 1; j < size; ++j) {
        const double s = static_cast<double>(j) / (size - 1);
        spaced[j] = generator == linspace || j + 1 == size ? std::lerp(a, b, s) : a * std::pow(b / a, s);
    }
    return spaced;
}

// One expression for all members, or each in turn for `stride` members. They may use the parameters above
// them.
std::vector<double> evaluate_list(const Entry& entry, Values& values, const MemberTable& table, int stride) {
    const std::vector<std::string> items = list_items(entry);
    if (items.empty()) throw entry.error("the value is missing");
    std::vector<double> result(table.size);
    for (int i = 0; i < count(items); ++i) {
        const auto after = [&](int j) {
            return j + 1 + ((j + 1) % stride == 0 ? (count(items) - 1) * stride : 0);
        };
        if (const std::optional<double> plain = parse_number(items[i]); plain && count(items) > 1) {
            for (int j = i * stride; j < table.size; j = after(j)) result[j] = *plain;
            continue;
        }
        const std::array id{values.expression(entry, items[i])};
        if ((values.graph()[id[0]].depends & ~Expressions::on_member) != 0)
            throw entry.error("a parameter cannot depend on x, y or t; put this under [define]");
        require_numbers(table, values.graph(), id, entry);
        const std::vector<Expressions::Id> needed = values.graph().needed_for(id);
        for (int j = i * stride; j < table.size; j = after(j))
            result[j] = values.graph().values_at(needed, {}, 0, table.row(j)).back();
    }
    return result;
}

void check_table(const Section& section, const MemberTable& table) {
    const auto source = [&](const std::string& name) -> const Entry& {
        return section.find(name) != nullptr ? section.require(name) : section.require("file");
    };
    for (const MemberColumn& column : table.columns) {
        if ((column.name == "nu" || column.name == "weight") && column.values.empty())
            throw InputError(column.why_not_numbers);
        for (int j = 0; j < count(column.values); ++j)
            if (const double value = column.values[j];
                !std::isfinite(value) || (column.name == "nu" && value <= 0))
                throw InputError(source(column.name).where, ": ", column.name, " must be ",
                                 std::isfinite(value) ? "positive" : "finite", ", but it is ", value,
                                 " for member ", j + 1,
                                 as_call(source(column.name).value).name == "normal"
                                     ? "; normal(mean, std, low) has a lower bound"
                                     : "");
    }
    const std::vector<double> weights = table.weights();
    if (!(std::accumulate(weights.begin(), weights.end(), 0.0) > 0))
        throw InputError(source("weight").where, ": the weights must have a positive sum");
}

}  // namespace

Design detail::design_of(const Section& members) {
    using enum Design::Kind;
    Design design;
    design.kind = std::array{random, latin, latin, halton, saltelli, grid}[choice(
        given_or_default(members, "sampling"), {"random", "latin", "lhs", "halton", "saltelli", "grid"})];
    for (const Entry& entry : members.entries)
        if (generator_of(entry) >= 0 && generator_of(entry) < linspace) design.drawn.push_back(entry.name);
    return design;
}

int detail::seed_of(const Section& members, Values& values) {
    return values.integer(given_or_default(members, "seed"), 0, std::numeric_limits<int>::max());
}

MemberTable declare_members(const Section& section, const Path& case_file, Expressions& graph) {
    MemberTable table;
    if (const Entry* file = section.find("file")) {
        const Path path = path_in(*file, case_file);
        const Entry* names = section.find("file columns");
        table = parse_member_table(located(file->where, [&] { return read_file(path); }), path.string(),
                                   names == nullptr ? std::vector<std::string>() : split_list(names->value));
        for (int c = 0; c < count(table.columns); ++c)
            located(file->where, [&] { graph.define(table.columns[c].name, graph.add_parameter(c)); });
    }
    for (const Entry& entry : section.entries) {
        if (&entry == section.find("file columns")) {
            section.require("file");
            continue;
        }
        if (!entry.argument.empty() || entry.name == "member" || entry.name == "group")
            throw entry.error("a parameter's name is one word, and neither 'member' nor 'group'");
        if (is_setting(entry)) continue;
        located(entry.where, [&] { graph.define(entry.name, graph.add_parameter(count(table.columns))); });
        table.columns.push_back({entry.name, {}, {}, {}});
    }
    if (table.find("nu") == nullptr) {
        std::vector<std::string> names;
        for (const MemberColumn& column : table.columns) names.push_back(excerpt(column.name));
        throw InputError(section.where, ": [members] needs the viscosity 'nu', as a key or a column",
                         names.empty() ? "" : "; it has " + join(names));
    }
    return table;
}

void fill_members(const Section& section, Values& values, MemberTable& table) {
    const Design design = detail::design_of(section);
    const int designed = count_designed(section, values, design);
    table.size = designed > 0 ? designed : count_members(section, values, table.size);
    require_memory(detail::bytes_of_parameter * table.size * count(table.columns),
                   text(section.where, ": ", counted(table.size, "member"), " with ",
                        counted(count(table.columns), "parameter"), " are too many"));
    int run = table.size;  // on a grid: the members in a row that agree in the parameters so far
    Drawing drawing{design, design.drawn.empty() ? 0 : detail::seed_of(section, values)};
    std::map<std::string, MemberColumn*> columns;
    for (MemberColumn& column : table.columns) columns[column.name] = &column;
    for (const Entry& entry : section.entries) {
        if (is_setting(entry)) continue;
        MemberColumn& column = *columns.at(entry.name);
        const bool grid = design.kind == Design::Kind::grid;
        const int size = grid ? axis_size(entry, section, values) : table.size,
                  stride = grid ? run /= size : 1;
        if (generator_of(entry) < 0) {
            column.values = evaluate_list(entry, values, table, stride);
            continue;
        }
        const std::vector<double> own = generate(entry, drawing, values, size);
        column.values.resize(table.size);
        for (int j = 0; j < table.size; ++j) column.values[j] = own[j / stride % size];
    }
    check_table(section, table);
}

}  // namespace ensflow
