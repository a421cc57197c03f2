#include "io/case/values.hpp"

#include <algorithm>

#include "base/limits.hpp"
#include "io/decoding.hpp"

namespace ensflow {

std::vector<std::string> list_items(const Entry& entry) {
    if (entry.value.find(';') != std::string::npos) return split_list(entry.value, ';');
    // 1,2,3 is a list, but 0,5 and 0,5, 1,5 could be decimals.
    const std::vector<std::string> pairs = split_list(entry.value, ' ');
    const auto decimal = [](std::string word) {
        if (word.ends_with(',')) word.pop_back();
        return word.empty() || parse_comma_number(word);
    };
    if (std::all_of(pairs.begin(), pairs.end(), decimal))
        throw entry.error("in '", excerpt(entry.value),
                          "', a comma could mark decimals or separate values; write decimals with a point, "
                          "and a space after each comma");
    return split_list(entry.value);
}

Call as_call(std::string_view value) {
    const std::size_t open = value.find('(');
    if (open == std::string_view::npos || !value.ends_with(')')) return {};
    const std::string_view inside = value.substr(open + 1, value.size() - open - 2);
    int depth = 0;
    for (const char c : inside) {
        if (c == '(') ++depth;
        if (c == ')' && --depth < 0) return {};
    }
    return {lower_case(trim(value.substr(0, open))),
            split_list(inside, inside.find(';') == std::string_view::npos ? ',' : ';')};
}

int choice(const Entry& entry, const std::vector<std::string>& words) {
    const auto found = std::find(words.begin(), words.end(), lower_case(entry.value));
    if (found == words.end())
        throw entry.error("'", excerpt(entry.value), "' is none of ", join(words),
                          suggestion(entry.value, words));
    return static_cast<int>(found - words.begin());
}

bool flag(const Entry& entry) {
    return choice(entry, {"false", "true", "no", "yes", "off", "on", "0", "1"}) % 2 == 1;
}

Path path_in(const Entry& entry, const Path& case_file) {
    std::error_code ignored;
    if (entry.where.starts_with("--set") && std::filesystem::exists(entry.value, ignored)) return entry.value;
    std::string name = entry.value;
    if (!std::filesystem::exists(case_file.parent_path() / name, ignored))
        std::replace(name.begin(), name.end(), '\\', '/');
    return case_file.parent_path() / name;
}

std::string detail::function_name(const Section& section, std::string_view what, std::string_view example) {
    std::string name = lower_case(section.argument);
    const auto fits = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c >= 0x80; };
    if (name.empty() || !std::all_of(name.begin(), name.end(), fits) || (name[0] >= '0' && name[0] <= '9'))
        throw InputError(section.where, ": ", what, "'s name is one word, which starts with a letter, as in ",
                         example);
    return name;
}

Expressions::Id Values::expression(const Entry& entry, std::string source) {
    const Expressions::Id id = law(entry, std::move(source));
    if ((graph_[id].depends & Expressions::on_flow) != 0)
        throw entry.error(
            "it cannot read the solution (u, v, p, speed, shear, a scalar) or the normal. Only [force], "
            "[fluid], "
            "[integrals], a scalar's source, diffusivity, capacity and flux, and a traction can");
    return id;
}

Expressions::Id Values::law(const Entry& entry, std::string source) {
    if (const std::optional<double> value = parse_comma_number(source)) {
        if (looks_grouped(source, ',') && entry.value.find(';') == std::string::npos)
            throw entry.error("in '", source,
                              "' the comma could mark decimals or thousands; write the number with a decimal "
                              "point or with neither");
        source = shortest(*value);
    }
    return located(entry.where + ": " + entry.name, [&] { return graph_.parse(source); });
}

double Values::number(const Entry& entry, const std::string& source) {
    const Expressions::Node node = graph_[expression(entry, source)];
    if (node.depends != 0)
        throw entry.error("'", excerpt(source),
                          "' must be a constant: it cannot depend on x, y, t or a member's parameters");
    if (!std::isfinite(node.value))
        throw entry.error("'", excerpt(source), "' is ", node.value, graph_.nan_hint);
    return node.value;
}

int Values::integer(const Entry& entry, const std::string& source, int least, int most) {
    const double value = number(entry, source);
    if (value != std::round(value) || value < least || value > most)
        throw entry.error("must be a whole number from ", least, " to the limit of ", most, ", not ",
                          significant(value, 12));
    return static_cast<int>(value);
}

double Values::positive(const Entry& entry) {
    const double value = number(entry);
    if (value <= 0) throw entry.error("must be positive, not ", value);
    return value;
}

double Values::between(const Entry& entry, double least, double most) {
    const double value = number(entry);
    if (value < least || value > most)
        throw entry.error("must be from ", least, " to ", most, ", not ", value);
    return value;
}

Point Values::point(const Entry& entry, const std::string& source) {
    const Call pair = as_call(source);
    if (!pair.name.empty() || pair.arguments.size() != 2)
        throw entry.error("expected a point like (0.5, 1), not '", excerpt(source), "'");
    return {number(entry, pair.arguments[0]), number(entry, pair.arguments[1])};
}

std::vector<Point> Values::points(const Entry& entry) {
    std::vector<Point> list;
    for (const std::string& item : split_list(entry.value)) list.push_back(point(entry, item));
    return list;
}

}  // namespace ensflow
