// Finds the names and the rows of a table, as spreadsheets, NumPy, pandas, R, MATLAB and Dakota write them.
#pragma once

#include <optional>

#include "base/error.hpp"
#include "io/case/csv_reader.hpp"

namespace ensflow::detail {

struct NoHeader : InputError {
    using InputError::InputError;
};

struct TableLayout {
    char separator = ';';
    int header_line = 1;
    std::vector<std::string> names;  // as written; empty for row names
    std::vector<CsvRow> rows;
    std::string header_marker;  // a # or % that was joined to the first name
};

// With `names`, the table needs no header, and may lie on its side. Rows that are left out, or that might
// have been meant as comments, are named in `notes`. Throws InputError.
TableLayout find_table(std::string_view bytes, const std::string& file, const std::vector<std::string>& names,
                       std::vector<std::string>& notes);

std::string column_name(const std::string& header);        // "Inflow speed (m/s)" becomes inflow_speed
std::optional<double> number_in(const std::string& cell);  // with a decimal point or comma
bool is_unit(const std::string& cell);  // "m^3/s", "kg m-3", "°C", "-", "1", anything in brackets, or nothing

}  // namespace ensflow::detail
