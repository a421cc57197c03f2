#include "io/case/lookup_table.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>

#include "base/checksum.hpp"
#include "base/limits.hpp"
#include "io/case/keys.hpp"
#include "io/case/member_table.hpp"
#include "io/case/table_layout.hpp"
#include "io/decoding.hpp"
#include "io/escaping.hpp"

namespace ensflow::detail {
namespace {

MemberTable read_two_columns(const Section& section, const Path& case_file) {
    const Entry &file = section.require("file"), *names = section.find("file columns"),
                *chosen = section.find("columns");
    const Path path = path_in(file, case_file);
    const std::string bytes = located(file.where, [&] { return read_file(path); });
    MemberTable table;
    try {
        table = parse_member_table(bytes, path.string(),
                                   names == nullptr ? std::vector<std::string>() : split_list(names->value));
    } catch (const NoHeader&) {  // it is read again below
        if (names != nullptr) throw;
    }
    // A title over rows like 0,1 passes for the header of one column with decimal commas.
    try {
        if (names == nullptr && table.columns.size() < 2)
            table = parse_member_table(bytes, path.string(), {"argument", "value"});
    } catch (const NoHeader&) {
        throw file.error(
            path.string(),
            " has neither a header of two names nor rows of two numbers. If it has more columns, name them "
            "all, with _ for those to skip, as in: file columns = t, _, speed");
    }
    std::erase_if(table.columns, [](const MemberColumn& column) { return column.name == "own_row"; });
    std::vector<std::string> all;
    for (const MemberColumn& column : table.columns) all.push_back(column.name);
    if (chosen != nullptr) {
        std::vector<MemberColumn> two;
        for (const std::string& name : split_list(chosen->value))
            two.push_back(table.columns[choice({"columns", "", name, chosen->where}, all)]);
        table.columns = two;
    }
    if (table.columns.size() != 2)
        throw(chosen != nullptr ? *chosen : file)
            .error("a table needs two columns, and ", path.string(), " has ", join(all),
                   "; pick them with: columns = a, b");
    for (const MemberColumn& column : table.columns)
        if (column.values.empty()) throw InputError(column.why_not_numbers);
    if (table.size < 2) throw file.error("a table needs at least two rows");
    return table;
}

// One cycle may be given with its closing row, which repeats the first value, or without. Rows that lack it
// are evenly spaced, and the step from the last value back to the first is like the others. Where the
// rows leave any doubt, the choice is noted.
double guess_period(const LookupTable& table, std::vector<std::string>& notes) {
    constexpr double noise_share = 0.1;    // of a row's change: ends that differ by less are the same value
    constexpr double steepest_join = 1.5;  // times the largest change of any row: more is a jump
    constexpr double uneven_share = 0.02;  // of the spacing, which allows for rounded arguments
    const std::vector<double>&s = table.arguments, &v = table.values;
    const int last = count(s) - 1;
    const double span = s[last] - s[0], spacing = span / last, gap = std::abs(v[last] - v[0]);
    double largest_change = 0;
    bool even = true;
    for (int k = 1; k <= last; ++k) {
        largest_change = std::max(largest_change, std::abs(v[k] - v[k - 1]));
        even = even && std::abs(s[k] - s[k - 1] - spacing) <= uneven_share * spacing;
    }
    const double change_at_ends = std::min(std::abs(v[1] - v[0]), std::abs(v[last] - v[last - 1]));
    if (gap <= noise_share * change_at_ends + 1e-9 * largest_change) return span;
    const bool open = even && last >= 3 && gap <= steepest_join * largest_change;
    notes.push_back(text(table.where, ": the table ", table.name, " does not end on its first value, so ",
                         open ? "it is taken to lack its closing row" : "it jumps when it repeats",
                         ", and its period is ", open ? span + spacing : span,
                         "; give 'period' to say what is meant"));
    return open ? span + spacing : span;
}

// Returns whether the period is longer than the rows, which then gain one that closes the cycle.
bool close_cycle(const Section& section, LookupTable& table, std::vector<std::string>& notes) {
    const Entry* given = section.find("period");
    if (table.outside != LookupTable::Outside::repeat) {
        if (given != nullptr) throw given->error("this is for a table with outside = repeat");
        return false;
    }
    Expressions constants;
    const double span = table.arguments.back() - table.arguments.front(),
                 period = given != nullptr ? Values(constants).positive(*given) : guess_period(table, notes);
    if (std::abs(period - span) <= 1e-6 * span) return false;
    if (given != nullptr && period < span) throw given->error("the rows span ", span, ", which is more");
    table.arguments.push_back(table.arguments.front() + period);
    table.values.push_back(table.values.front());
    return true;
}

LookupTable read_table(const Keys& section, const Path& case_file, std::vector<std::string>& notes) {
    const std::string name = function_name(section, "a table", "[table profile]");
    const MemberTable read = read_two_columns(section, case_file);
    notes.insert(notes.end(), read.notes.begin(), read.notes.end());
    LookupTable table{name, "_slope_of_" + name, "_slope_of_" + name + "(a)*da", read.columns[0].values,
                      read.columns[1].values};
    table.where = section.where;
    const bool falling = table.arguments.front() > table.arguments.back();
    for (int k = 1; k < read.size; ++k)
        if (!((table.arguments[k] - table.arguments[k - 1]) * (falling ? -1 : 1) > 0))
            throw section.require("file").error("the first column must rise or fall throughout, but its row ",
                                                k + 1, " has ", table.arguments[k], " after ",
                                                table.arguments[k - 1]);
    if (falling) {
        std::reverse(table.arguments.begin(), table.arguments.end());
        std::reverse(table.values.begin(), table.values.end());
    }
    table.outside =
        static_cast<LookupTable::Outside>(choice(section["outside"], {"error", "hold", "repeat"}));
    table.digest =
        text(name, " ", fingerprint_of(bytes_of(table.arguments), fingerprint_of(bytes_of(table.values))),
             " ", static_cast<int>(table.outside));
    if (close_cycle(section, table, notes))
        table.digest += " " + significant(table.arguments.back() - table.arguments.front(), 12);
    table.digest += ';';
    return table;
}

}  // namespace

double LookupTable::at(double s, bool slope) const {
    const double first = arguments.front(), span = arguments.back() - first;
    if (outside == Outside::repeat) s -= span * std::floor((s - first) / span);
    const double inside = std::clamp(s, first, arguments.back());
    if (std::isnan(s) || (outside == Outside::error && std::abs(s - inside) > 1e-9 * span))
        return std::nan("");
    const auto k = std::upper_bound(arguments.begin() + 1, arguments.end() - 1, inside) - arguments.begin();
    const double rate = (values[k] - values[k - 1]) / (arguments[k] - arguments[k - 1]);
    if (slope) return std::abs(s - inside) > 1e-9 * span ? 0 : rate;
    return values[k - 1] + rate * (inside - arguments[k - 1]);
}

double LookupTable::piece(double s) const {
    const double span = arguments.back() - arguments.front();
    const double repeats = outside == Outside::repeat ? std::floor((s - arguments.front()) / span) : 0;
    const auto row =
        std::upper_bound(arguments.begin(), arguments.end(), s - repeats * span) - arguments.begin();
    return repeats * count(arguments) + static_cast<double>(row);
}

std::vector<LookupTable> read_tables(const Ini& ini, std::vector<std::string>& notes) {
    std::vector<LookupTable> tables;
    for (const Section& section : ini.all("table"))
        tables.push_back(read_table(Keys(section), ini.file, notes));
    return tables;
}

bool extends_tables(const std::string& before, const std::string& now) {
    const std::vector<std::string> earlier = split_list(before, ';'), later = split_list(now, ';');
    return std::equal(earlier.begin(), earlier.end(), later.begin(), later.end(),
                      [](const std::string& a, const std::string& b) {
                          const std::vector<std::string> was = split_list(a, ' '), is = split_list(b, ' ');
                          return a == b ||
                                 (was.size() == 3 && is.size() >= 3 && was[0] == is[0] && was[1] == is[1] &&
                                  was[2] == text(static_cast<int>(LookupTable::Outside::error)));
                      });
}

void define_tables(const std::vector<LookupTable>& tables, Expressions& graph) {
    for (const LookupTable& original : tables) {
        const auto table = std::make_shared<const LookupTable>(original);
        located(table->where, [&] {
            graph.define_function({table->name, 1, nullptr, table->derivative,
                                   [table](double s) { return table->at(s, false); },
                                   [table](double s) { return table->piece(s); }});
            graph.define_function(
                {table->slope_name, 1, nullptr, "0", [table](double s) { return table->at(s, true); }});
        });
        if (table->outside == LookupTable::Outside::error)
            graph.nan_hint += text("\nThe table ", table->name, " (", table->where, ") covers only ",
                                   table->arguments.front(), " to ", table->arguments.back(),
                                   "; for arguments beyond, give it outside = hold or repeat");
    }
}

}  // namespace ensflow::detail
