#include "io/case/table_layout.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <tuple>

#include "base/error.hpp"
#include "base/limits.hpp"
#include "io/case/ini.hpp"
#include "io/decoding.hpp"

namespace ensflow::detail {
namespace {

constexpr int max_columns = 1000;
constexpr int max_title_rows = 200;        // above the header
constexpr int max_title_bytes = 1 << 22;   // which bounds the search for it, however wide the rows are
constexpr int max_comment_rows = 100'000;  // allowed for, beyond the limit on members
constexpr std::array separators = {';', '\t', ',', '|', ' '};

bool is_number(const std::string& cell) { return number_in(cell).has_value(); }
bool has_number(const std::vector<std::string>& cells) {
    return std::any_of(cells.begin(), cells.end(), is_number);
}
// Split at the wrong separator, a row of numbers is one cell like "0.5,0.8", which must not pass for a name.
bool is_numbers(const std::string& cell) {
    std::string spaced = cell;
    for (const char separator : separators) std::replace(spaced.begin(), spaced.end(), separator, ' ');
    std::vector<std::string> words = split_list(spaced, ' ');
    std::erase(words, "");
    return !words.empty() && std::all_of(words.begin(), words.end(), is_number);
}
// A row of missing values is a member with a mistake, and no title.
bool holds_data(const CsvRow& row) {
    return has_number(row.cells) ||
           std::all_of(row.cells.begin(), row.cells.end(), [](const std::string& cell) {
               const std::string word = lower_case(cell);
               return word == "nan" || word == "inf" || word == "-inf" || word == "na" || word == "n/a" ||
                      word == "#n/a";
           });
}
bool is_comment(const CsvRow& row) {
    return row.marker == '%' ||
           (row.marker == '#' && (row.cells[0] == "#" || row.cells[0].starts_with("# ")));
}

// The cells without the comment sign. A # that fills its cell heads a column of row numbers, so that cell
// stays, empty, unless only a space sets it off.
std::vector<std::string> without_marker(const CsvRow& row, char separator) {
    std::vector<std::string> cells = row.cells;
    if (row.marker == 0) return cells;
    cells[0] = trim(cells[0].substr(1));
    if (cells[0].empty() && separator == ' ') cells.erase(cells.begin());
    return cells;
}

// Is this a row of units, between a row of names and one of numbers that are equally wide?
bool gives_units(const std::vector<CsvRow>& rows, int r, char separator) {
    if (r < 1 || r + 1 >= count(rows)) return false;
    const std::vector<std::string> names = without_marker(rows[r - 1], separator),
                                   units = without_marker(rows[r], separator), &values = rows[r + 1].cells;
    if (names.size() != values.size() || units.size() > names.size() || has_number(names) ||
        is_comment(rows[r - 1]) != is_comment(rows[r]) || !std::all_of(units.begin(), units.end(), is_unit))
        return false;
    for (int c = 0; c < count(units); ++c)  // a member may be labelled "m", but then so is its whole column
        if (!units[c].empty() && !is_number(units[c]) && is_number(values[c])) return true;
    return false;
}

// All the rows, comments included. A table that is too long or too large is refused, and never cut.
std::vector<CsvRow> all_rows(std::string_view decoded, char separator, const std::string& file) {
    // A cell is kept as text and as a number, and a run holds several copies of its table.
    constexpr double bytes_of_cell = 160, bytes_of_row = 100;
    double bytes = 0;
    for (std::size_t i = 1; i < decoded.size(); ++i) {
        if (decoded[i] == '\n') bytes += bytes_of_row + bytes_of_cell;
        if (decoded[i] == separator && (separator != ' ' || decoded[i - 1] != ' ')) bytes += bytes_of_cell;
    }
    require_memory(bytes, file + " has too many cells");
    std::vector<CsvRow> rows = parse_csv(decoded, separator, max_members + max_comment_rows + 1, true);
    if (count(rows) > max_members + max_comment_rows)
        throw InputError(file, ": more than the limit of ", max_members, " rows");
    return rows;
}

// Dakota's -pre_run names the responses in its header, and has no values for them yet.
bool is_dakota_header(const CsvRow& row) {
    return row.cells[0] == "%eval_id" || row.cells[0] == "%interface";
}

struct Header {
    char separator = ';';
    int row = -1;  // among the rows of parse_csv()
    int line = 0, width = 0;
};

// A header has no number and the next row has one, but for a row of units between them. Of several, one that
// names nu wins, then one that is no comment, then one as wide as the next row, then the widest.
Header find_header(std::string_view decoded) {
    Header best;
    std::tuple<bool, bool, bool, int, int> best_score;
    for (const char separator : separators) {
        const std::vector<CsvRow> rows =
            parse_csv(decoded.substr(0, max_title_bytes), separator, max_title_rows, true);
        for (int r = 0; r + 1 < count(rows); ++r) {
            if (gives_units(rows, r, separator)) continue;
            const int below = gives_units(rows, r + 1, separator) ? r + 2 : r + 1;
            const auto next = std::find_if_not(rows.begin() + below, rows.end() - 1, is_comment);
            const std::vector<std::string> cells = without_marker(rows[r], separator);
            const bool names_nu = std::any_of(cells.begin(), cells.end(), [](const std::string& cell) {
                return column_name(cell) == "nu";
            });
            const bool numbers = has_number(next->cells), comment = is_comment(rows[r]),
                       fits = numbers && (count(cells) == count(next->cells) || is_dakota_header(rows[r]));
            if (std::any_of(cells.begin(), cells.end(), is_numbers) || (comment && !fits) ||
                !(numbers || (names_nu && separator != ' ')))
                continue;
            const std::tuple score{names_nu, !comment, fits, separator == ' ' ? 0 : count(cells),
                                   comment ? r : 0};
            if (best.row >= 0 && score <= best_score) continue;
            best = {separator, r, rows[r].line, count(cells)};
            best_score = score;
        }
    }
    return best;
}

// A line like "# 1,0.1,1" is a member if it is numbered so in a column of labels. Any other with a row's
// numbers has been commented out.
void sort_out_comments(TableLayout& table, const std::string& file, std::vector<std::string>& notes) {
    const bool labelled = std::none_of(table.rows.begin(), table.rows.end(), [](const CsvRow& row) {
        return !is_comment(row) && is_number(row.cells[0]);
    });
    std::array<std::vector<std::string>, 2> lines;  // left out, and taken
    std::erase_if(table.rows, [&](const CsvRow& row) {
        if (!is_comment(row)) return false;
        const std::vector<std::string> cells = without_marker(row, table.separator);
        if (cells.size() != table.names.size() || !has_number(cells)) return true;
        const bool member = labelled && row.marker == '#' && table.separator != ' ' &&
                            cells[0].find_first_not_of("0123456789") == std::string::npos;
        lines[member ? 1 : 0].push_back(text(row.line));
        return !member;
    });
    for (const int taken : {0, 1})
        if (!lines[taken].empty())
            notes.push_back(
                text(file, ":", lines[taken][0], ": ", counted(count(lines[taken]), "row"),
                     " behind a comment sign ",
                     taken == 1 ? "taken as members, with the sign as part of the label" : "left out"));
}

void drop_columns_without_cells(TableLayout& table) {
    std::size_t widest = 0;
    for (const CsvRow& row : table.rows) widest = std::max(widest, row.cells.size());
    table.names.resize(std::min(widest, table.names.size()));
}

// R writes row names without a cell for them in the header.
void name_row_names(TableLayout& table) {
    for (int r = 0; r < count(table.rows); ++r) {
        const CsvRow& row = table.rows[r];
        const bool counts = row.cells[0] == text(r + 1) && (table.separator != ',' || table.rows.size() > 2);
        if (row.cells.size() != table.names.size() + 1 ||
            !(row.first_quoted || counts || !is_number(row.cells[0])))
            return;
    }
    table.names.insert(table.names.begin(), "");
}

// The values that a row labelled with this word would have if it summed up these numbers. A deviation may be
// with or without the n - 1. There are none for a word that names no statistic.
std::vector<double> summaries(const std::string& word, std::vector<double> values) {
    std::sort(values.begin(), values.end());
    const double n = count(values), mean = std::accumulate(values.begin(), values.end(), 0.0) / n;
    double squares = 0;
    for (const double value : values) squares += (value - mean) * (value - mean);
    const auto quantile = [&](double share) {
        return std::lerp(values[static_cast<int>(share * (n - 1))],
                         values[static_cast<int>(std::ceil(share * (n - 1)))], std::fmod(share * (n - 1), 1));
    };
    const auto is = [&](std::initializer_list<const char*> words) {
        return std::find(words.begin(), words.end(), word) != words.end();
    };
    if (is({"average", "avg", "mean"})) return {mean};
    if (is({"std", "stdev", "sd", "stddev"})) return {std::sqrt(squares / n), std::sqrt(squares / (n - 1))};
    if (is({"var", "variance"})) return {squares / n, squares / (n - 1)};
    if (is({"min", "minimum", "max", "maximum"})) return {word[1] == 'i' ? values.front() : values.back()};
    if (is({"median", "25%", "50%", "75%"}))
        return {quantile(word == "25%" ? 0.25 : word == "75%" ? 0.75 : 0.5)};
    if (word == "count") return {n};
    return {};
}

std::string summary_word(const CsvRow& row) {
    for (const std::string& cell : row.cells)
        if (std::string word = lower_case(cell.substr(0, cell.find(':'))); !summaries(word, {0, 0}).empty())
            return word;
    return "";
}

bool sums_up(const CsvRow& row, std::span<const CsvRow> above) {
    for (std::size_t c = 0; c < row.cells.size(); ++c) {
        const std::optional<double> value = number_in(row.cells[c]);
        std::vector<double> values;
        for (const CsvRow& other : above)
            if (const auto number = c < other.cells.size() ? number_in(other.cells[c]) : std::nullopt)
                values.push_back(*number);
        if (!value || values.size() != above.size()) continue;
        const std::vector<double> expected = summaries(summary_word(row), values);
        if (std::none_of(expected.begin(), expected.end(),
                         [&](double e) { return std::abs(*value - e) <= 0.02 * std::abs(e) + 1e-12; }))
            return false;
    }
    return true;
}

// "mean" or "max" may also be a member's name, so the numbers decide.
void drop_summary_rows(std::vector<CsvRow>& rows, const std::string& file, std::vector<std::string>& notes) {
    for (const std::string& cell : rows.back().cells)
        if (const std::string word = lower_case(cell);
            word == "total" || word == "totals" || word == "total:" || word == "sum")
            throw InputError(file, ":", rows.back().line, ": the row '", cell,
                             "' looks like a sum and not a member; remove or rename it");
    auto first = rows.end();
    while (first != rows.begin() && !summary_word(*(first - 1)).empty()) --first;
    if (first == rows.end() || first - rows.begin() < 2) return;
    const bool drop = std::all_of(first, rows.end(), [&](const CsvRow& row) {
        return sums_up(row, {rows.begin(), first});
    });
    notes.push_back(text(file, ":", first->line, ": the row '", summary_word(*first), "'",
                         first + 1 == rows.end() ? "" : ", like those below it,",
                         drop ? " sums up the rows above, and is left out"
                              : " is taken as a member, since it does not sum up the rows above"));
    if (drop) rows.erase(first, rows.end());
}

// The given names replace a header. One that has some of them in other places shows a mistake.
void check_replaced_header(const CsvRow& row, const TableLayout& table, const std::string& file,
                           std::vector<std::string>& notes) {
    std::vector<std::string> own = without_marker(row, table.separator), given = table.names;
    if (own.size() != given.size()) return;
    for (std::vector<std::string>* names : {&own, &given})
        for (std::string& name : *names) name = column_name(name);
    for (int c = 0; c < count(given); ++c) {
        if (given[c] == "_" || own[c] == given[c] || std::count(own.begin(), own.end(), given[c]) == 0)
            continue;
        const std::string message = text(file, ":", row.line, ": this header has the columns ",
                                         excerpt(join(own)), ", but 'file columns' names them ",
                                         excerpt(join(given)), "; remove that key to follow the header");
        if (std::is_permutation(own.begin(), own.end(), given.begin())) throw InputError(message);
        return notes.push_back(message);
    }
}

// pandas heads unnamed columns with 0, 1, 2, ..., after an empty cell if it writes the rows' numbers too.
// Below that, it gives a column either whole numbers only, or none.
bool starts_with_column_numbers(const std::vector<CsvRow>& rows) {
    const std::vector<std::string>& first = rows[0].cells;
    const int offset = first[0].empty() ? 1 : 0;
    for (int c = offset; c < count(first); ++c) {
        const auto whole = std::count_if(rows.begin() + 1, rows.end(), [&](const CsvRow& row) {
            return c < count(row.cells) && row.cells[c].find_first_not_of("-0123456789") == std::string::npos;
        });
        if (first[c] != text(c - offset) || (whole > 0 && whole < count(rows) - 1)) return false;
    }
    return rows.size() > 2;
}

TableLayout with_given_names(const std::string& decoded, const std::string& file,
                             const std::vector<std::string>& names, std::vector<std::string>& notes) {
    for (const bool on_its_side : {false, true}) {
        for (const char separator : separators) {
            TableLayout table{separator, 1, names, all_rows(decoded, separator, file), ""};
            const std::vector<CsvRow> titles(table.rows.begin(),
                                             std::find_if(table.rows.begin(), table.rows.end(), holds_data));
            std::vector<std::string> own_notes;
            sort_out_comments(table, file, own_notes);
            const auto first = std::find_if(table.rows.begin(), table.rows.end(), holds_data);
            if (first == table.rows.end() ||
                (on_its_side ? table.rows.end() - first : count(first->cells)) != count(names))
                continue;
            if (separator != ' ' && first->cells.size() == 1 &&
                first->cells[0].find_first_of(" \t") != std::string::npos)
                continue;
            table.rows.erase(table.rows.begin(), first);
            for (const CsvRow& title : titles)
                if (!on_its_side) check_replaced_header(title, table, file, own_notes);
            if (!on_its_side && starts_with_column_numbers(table.rows))
                own_notes.push_back(
                    text(file, ":", table.rows[0].line,
                         ": this row is taken as data, but looks like the header that pandas "
                         "writes. If it is, save with header=False; if not, write its 0 as 0.0"));
            if (on_its_side) {
                std::vector<CsvRow> members(table.rows[0].cells.size(), {table.rows[0].line, {}});
                if (members.size() < 2) continue;
                for (const CsvRow& row : table.rows) {
                    if (row.cells.size() != members.size())
                        throw InputError(file, ":", row.line, ": ", count(row.cells),
                                         " cells under a row of ", count(members));
                    for (int j = 0; j < count(members); ++j) members[j].cells.push_back(row.cells[j]);
                }
                table.rows = std::move(members);
                own_notes.push_back(text(file, " has a row for each name, so its ", table.rows.size(),
                                         " columns are taken as the members"));
            }
            notes.insert(notes.end(), own_notes.begin(), own_notes.end());
            return table;
        }
    }
    throw NoHeader(file, ": its rows of numbers do not have the ", counted(count(names), "cell"),
                   " that are named: ", join(names));
}

TableLayout with_header(const std::string& decoded, const std::string& file,
                        std::vector<std::string>& notes) {
    const Header header = find_header(decoded);
    if (header.row < 0)
        throw NoHeader(
            file,
            ":1: expected a header row with the parameters' names, and below it a row of numbers for each "
            "member. For a table without one, name the columns in the case file, as in: file columns = nu, "
            "peak");
    if (header.width > max_columns)
        throw InputError(file, ":", header.line, ": more than the limit of ", max_columns, " columns");
    std::vector<CsvRow> all = all_rows(decoded, header.separator, file);
    const CsvRow& head = all[header.row];
    TableLayout table{header.separator, head.line, without_marker(head, header.separator), {}, ""};
    if (head.marker != 0 && head.cells.size() == table.names.size() && !head.cells[0].starts_with("# "))
        table.header_marker = head.marker;
    for (int r = 0; r < header.row; ++r)
        if (std::all_of(all[r].cells.begin(), all[r].cells.end(), is_number) &&
            all[r].cells.size() == table.names.size())
            throw InputError(file, ":", all[r].line,
                             ": numbers stand above the header, which seems to be on line ", head.line);
    const bool dakota = is_dakota_header(head), units = gives_units(all, header.row + 1, header.separator);
    all.erase(all.begin(), all.begin() + header.row + (units ? 2 : 1));
    table.rows = std::move(all);
    sort_out_comments(table, file, notes);
    if (dakota) drop_columns_without_cells(table);
    name_row_names(table);
    return table;
}

}  // namespace

std::optional<double> number_in(const std::string& cell) {
    return cell.find(',') == std::string::npos ? parse_number(cell) : parse_comma_number(cell);
}

std::string column_name(const std::string& header) {
    std::string name = lower_case(trim(header.substr(0, header.find_first_of("([", 1))));
    std::replace_if(
        name.begin(), name.end(), [](char c) { return c == ' ' || c == '\n'; }, '_');
    return name == "ν" ? "nu" : name;
}

TableLayout find_table(std::string_view bytes, const std::string& file, const std::vector<std::string>& names,
                       std::vector<std::string>& notes) {
    if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xd0\xcf\x11\xe0"))
        throw InputError(file, ": this is a spreadsheet workbook; save it as CSV");
    if (bytes.starts_with("\x93NUMPY") || bytes.starts_with("MATLAB"))
        throw InputError(file, ": this is a binary array; save it as text, with savetxt or writematrix");
    const std::string decoded = decode_text(bytes);
    TableLayout table =
        names.empty() ? with_header(decoded, file, notes) : with_given_names(decoded, file, names, notes);
    if (table.rows.empty())
        throw InputError(file, ":", table.header_line, ": there are no rows below the header");
    if (count(table.rows) > max_members)
        throw InputError(file, ": more than the limit of ", max_members, " rows");
    if (count(table.names) > max_columns)
        throw InputError(file, ":", table.header_line, ": more than the limit of ", max_columns, " columns");
    for (const CsvRow& row : table.rows) {
        if (row.open_quote) throw InputError(file, ":", row.line, ": a quote is never closed");
        if (row.cells.size() > table.names.size())
            throw InputError(
                file, ":", row.line, ": ", count(row.cells), " cells under a header of ", count(table.names),
                table.separator == ',' ? "; with decimal commas, the cells must be separated by semicolons"
                                       : "");
    }
    drop_summary_rows(table.rows, file, notes);
    return table;
}

}  // namespace ensflow::detail
