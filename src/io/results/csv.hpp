// A line of a CSV file, from numbers, texts and lists of either. Numbers get 15 digits.
#pragma once

#include "io/escaping.hpp"
#include "io/lists.hpp"

namespace ensflow::detail {

template <class Cell>
void add_cells(std::string& row, const Cell& cell) {
    if constexpr (std::is_integral_v<Cell>)
        row.append(",").append(std::to_string(cell));
    else if constexpr (std::is_floating_point_v<Cell>)
        append_csv(row, {&cell, 1});
    else if constexpr (std::is_convertible_v<Cell, std::string_view>)
        row.append(",").append(csv_text(cell));
    else
        for (const auto& item : cell) add_cells(row, item);
}

std::string csv_row(const auto&... cells) {
    std::string row;
    (add_cells(row, cells), ...);
    return std::move(row.erase(0, 1) += '\n');
}

// A name of the user's gives way to one that the header has already.
inline void add_column(std::vector<std::string>& header, const std::string& name) {
    header.push_back(contains(header, name) ? "own_" + name : name);
}

}  // namespace ensflow::detail
