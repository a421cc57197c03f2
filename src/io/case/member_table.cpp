#include "io/case/member_table.hpp"

#include <algorithm>
#include <optional>
#include <span>
#include <tuple>

#include "base/error.hpp"
#include "base/limits.hpp"
#include "io/case/csv_reader.hpp"
#include "io/decoding.hpp"

namespace ensflow {
namespace {

constexpr int max_title_rows = 50, max_columns = 1000;

// "Inflow speed (m/s)" becomes inflow_speed.
std::string column_name(const std::string& header) {
    std::string name = lower_case(trim(header.substr(0, header.find_first_of("([", 1))));
    std::replace_if(
        name.begin(), name.end(), [](char c) { return c == ' ' || c == '\n'; }, '_');
    return name == "ν" ? "nu" : name;
}

bool is_number(const std::string& cell) { return parse_number(cell) || parse_comma_number(cell); }
bool has_number(const CsvRow& row) { return std::any_of(row.cells.begin(), row.cells.end(), is_number); }

struct Layout {
    char separator = ';';
    int header = -1;  // its index among the rows
};

// A header has no number and the next row has one. Of several, one that names nu wins, then one as wide
// as the next row, then the widest.
Layout find_layout(const std::string& text) {
    Layout best;
    std::tuple<bool, bool, int> best_score;
    for (const char separator : {';', '\t', ',', '|', ' '}) {
        const std::vector<CsvRow> rows = parse_csv(text, separator, max_title_rows);
        for (int r = 0; r + 1 < count(rows); ++r) {
            const std::vector<std::string>& cells = rows[r].cells;
            const bool names_nu = std::any_of(cells.begin(), cells.end(), [](const std::string& cell) {
                return column_name(cell) == "nu";
            });
            if (has_number(rows[r]) || !(has_number(rows[r + 1]) || (names_nu && separator != ' '))) continue;
            const std::tuple score{names_nu,
                                   count(cells) == count(rows[r + 1].cells) && has_number(rows[r + 1]),
                                   separator == ' ' ? 0 : count(cells)};
            if (best.header >= 0 && score <= best_score) continue;
            best = {separator, r};
            best_score = score;
        }
    }
    return best;
}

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
        const std::optional<double> value =
            cell.find(',') == std::string::npos ? parse_number(cell) : parse_comma_number(cell);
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
        column.labels.clear();
    else
        column.values.clear();
    return column;
}

void check_rows(const CsvRow& header, std::span<const CsvRow> rows, char separator, const std::string& file) {
    if (count(rows) > max_members)
        throw InputError(file, ": more than the limit of ", max_members, " members");
    if (count(header.cells) > max_columns)
        throw InputError(file, ":", header.line, ": more than the limit of ", max_columns, " columns");
    require_memory(40.0 * count(rows) * count(header.cells), file + " is too large");
    for (const CsvRow& row : rows) {
        if (row.open_quote) throw InputError(file, ":", row.line, ": a quote is never closed");
        if (row.cells.size() > header.cells.size())
            throw InputError(
                file, ":", row.line, ": ", count(row.cells), " cells under a header of ", count(header.cells),
                separator == ',' ? "; with decimal commas, the cells must be separated by semicolons" : "");
    }
    for (const std::string& cell : rows.back().cells)
        if (const std::string word = lower_case(cell);
            word == "total" || word == "totals" || word == "total:" || word == "sum")
            throw InputError(file, ":", rows.back().line, ": the row '", cell,
                             "' looks like a sum and not a member; remove or rename it");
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

MemberTable parse_member_table(std::string_view bytes, const std::string& file) {
    if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xd0\xcf\x11\xe0"))
        throw InputError(file, ": this is a spreadsheet workbook; save it as CSV");
    const std::string decoded = decode_text(bytes);
    const Layout layout = find_layout(decoded);
    if (layout.header < 0)
        throw InputError(file,
                         ":1: expected a header row with the parameters' names, and below it a row of "
                         "numbers for each member");
    const std::vector<CsvRow> all = parse_csv(decoded, layout.separator, max_title_rows + max_members + 1);
    const CsvRow& header = all[layout.header];
    const std::span<const CsvRow> rows = std::span(all).subspan(layout.header + 1);
    check_rows(header, rows, layout.separator, file);
    for (int r = 0; r < layout.header; ++r)
        if (std::all_of(all[r].cells.begin(), all[r].cells.end(), is_number) &&
            all[r].cells.size() == header.cells.size())
            throw InputError(file, ":", all[r].line,
                             ": numbers stand above the header, which seems to be on line ", header.line);

    const Decimals decimals(rows, layout.separator);
    MemberTable table{count(rows), {}};
    for (int c = 0; c < count(header.cells); ++c) {
        const std::string name = column_name(header.cells[c]);
        if (name.empty() || name == "member" || name == "group")
            continue;  // row numbers, as in our own members.csv
        if (table.find(name) != nullptr)
            throw InputError(file, ":", header.line, ": two columns are named '", excerpt(name), "'");
        table.columns.push_back(read_column(name, c, rows, decimals, file));
    }
    return table;
}

}  // namespace ensflow
