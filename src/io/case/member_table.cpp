#include "io/case/member_table.hpp"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "base/error.hpp"
#include "base/limits.hpp"
#include "io/case/table_layout.hpp"
#include "io/decoding.hpp"

namespace ensflow {
namespace {

// What the file as a whole says about 1,250 and 1.250.
struct Decimals {
    bool points = false, commas = false;  // seen in a number that can be read in one way only

    Decimals(std::span<const CsvRow> rows, char separator) {
        for (const CsvRow& row : rows) {
            for (const std::string& cell : row.cells) {
                points = points || (cell.find('.') != std::string::npos && parse_number(cell) &&
                                    !looks_grouped(cell, '.'));
                commas =
                    commas || (parse_comma_number(cell) && (!looks_grouped(cell, ',') || separator == ';'));
            }
        }
    }

    bool ambiguous(const std::string& cell) const {
        return (looks_grouped(cell, ',') && (points || !commas)) || (looks_grouped(cell, '.') && commas);
    }
};

MemberColumn read_column(std::string name, int index, std::span<const CsvRow> rows, const Decimals& decimals,
                         const std::string& file) {
    MemberColumn column{std::move(name), {}, {}, {}};
    for (const CsvRow& row : rows) {
        const std::string& cell =
            column.labels.emplace_back(index < count(row.cells) ? row.cells[index] : "");
        const std::optional<double> value = detail::number_in(cell);
        if (value && !decimals.ambiguous(cell))
            column.values.push_back(*value);
        else if (column.why_not_numbers.empty())
            column.why_not_numbers = text(file, ":", row.line, ": column '", excerpt(column.name),
                                          "': ", cell.empty() ? "an empty cell" : "'" + excerpt(cell) + "'",
                                          value ? " could have a decimal or a thousands separator; save the "
                                                  "table without thousands separators"
                                                : " is not a number");
    }
    if (column.why_not_numbers.empty())
        column.spelling = std::exchange(column.labels, {});
    else
        column.values.clear();
    return column;
}

}  // namespace

const MemberColumn* MemberTable::find(std::string_view name) const {
    const auto found = std::find_if(columns.begin(), columns.end(),
                                    [&](const MemberColumn& column) { return column.name == name; });
    return found == columns.end() ? nullptr : &*found;
}

std::vector<double> MemberTable::weights() const {
    const MemberColumn* column = find("weight");
    return column != nullptr ? column->values : std::vector<double>(size, 1);
}

MemberTable parse_member_table(std::string_view bytes, const std::string& file,
                               const std::vector<std::string>& names) {
    MemberTable table;
    const detail::TableLayout layout = detail::find_table(bytes, file, names, table.notes);
    const Decimals decimals(layout.rows, layout.separator);
    table.size = count(layout.rows);
    const bool ours = layout.names.size() > 2 && layout.names[0] == "member" && layout.names[1] == "group";
    for (int c = ours ? 2 : 0; c < count(layout.names); ++c) {  // a members.csv numbers its rows and groups
        const std::string name = detail::column_name(layout.names[c]);
        const bool reserved = name.empty() || name == "member" || name == "group";
        if (name == "_" || (name.empty() && c > 0)) continue;
        const std::string own = reserved ? "own_" + (name.empty() ? "row" : name) : name;
        if (table.find(own) != nullptr)
            throw InputError(file, ":", layout.header_line, ": two columns are named '", excerpt(own), "'");
        MemberColumn& column = table.columns.emplace_back(read_column(own, c, layout.rows, decimals, file));
        if (reserved) column.fingerprint_name = "-";
        if (c == 0 && !layout.header_marker.empty()) column.fingerprint_name = layout.header_marker + name;
    }
    std::vector<std::string> words;
    for (const MemberColumn& column : table.columns) {
        words.push_back(column.name);
        words.insert(words.end(), column.labels.begin(), column.labels.end());
    }
    if (const auto note = detail::code_page_note(bytes, file, words)) table.notes.push_back(*note);
    return table;
}

}  // namespace ensflow
