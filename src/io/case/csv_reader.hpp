// Splits delimited text into rows of cells.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ensflow {

struct CsvRow {
    int line;
    std::vector<std::string> cells;  // trimmed, without empty ones at the end
    bool open_quote = false;         // a quote was opened here and never closed
    bool first_quoted = false;
    char marker = 0;  // # or %, if the row starts with one; it is still in the first cell
};

// Cells may be quoted as in RFC 4180. Empty rows and comments ("# ...") are left out. With a space as
// the separator, a run of spaces counts once. At most `max_rows` are read.
std::vector<CsvRow> parse_csv(std::string_view text, char separator, int max_rows,
                              bool keep_comments = false);

}  // namespace ensflow
