#include "io/case/csv_reader.hpp"

#include <algorithm>

#include "base/limits.hpp"
#include "base/text.hpp"

namespace ensflow {
namespace {

// Takes a cell off the front of `rest`, up to its separator or line end.
std::string take_cell(std::string_view& rest, char separator, bool& open_quote) {
    rest.remove_prefix(std::min(rest.size(), rest.find_first_not_of(separator == '\t' ? " " : " \t")));
    std::string cell;
    for (bool first = true; rest.starts_with('"'); first = false) {  // "" within quotes is one quote
        const std::size_t close = rest.find('"', 1);
        open_quote = close == std::string_view::npos;
        cell.append(first ? "" : "\"").append(rest.substr(1, close - 1));
        rest.remove_prefix(open_quote ? rest.size() : close + 1);
    }
    const std::string_view bare = rest.substr(0, rest.find_first_of(std::string{separator, '\n'}));
    rest.remove_prefix(bare.size());
    return trim(cell.append(bare));
}

}  // namespace

std::vector<CsvRow> parse_csv(std::string_view text, char separator, int max_rows, bool keep_comments) {
    std::vector<CsvRow> rows;
    for (int line = 1; !text.empty() && count(rows) < max_rows;) {
        const std::string_view start = text;
        CsvRow row{line, {}};
        const bool comment =
            text.starts_with("# ") || text.starts_with("#\n") || (keep_comments && text.starts_with('%'));
        row.first_quoted = text.starts_with('"');
        row.marker = text[0] == '#' || text[0] == '%' ? text[0] : '\0';
        std::string_view own_line = text.substr(0, text.find('\n'));  // a quote in a comment ends with it
        std::string_view& rest = comment ? own_line : text;
        if (comment) text.remove_prefix(std::min(text.size(), own_line.size() + 1));
        for (bool more = keep_comments || !comment; more;) {
            row.cells.push_back(take_cell(rest, separator, row.open_quote));
            more = rest.starts_with(separator);
            rest.remove_prefix(rest.empty() ? 0 : 1);
        }
        line += static_cast<int>(std::count(start.data(), text.data(), '\n'));
        while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
        if (!row.cells.empty()) rows.push_back(std::move(row));
    }
    return rows;
}

}  // namespace ensflow
