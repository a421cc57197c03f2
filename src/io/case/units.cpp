// Tells the cells of a row of units, as spreadsheets and data loggers put it under a header, from names.
#include <algorithm>
#include <sstream>
#include <string_view>

#include "io/case/table_layout.hpp"

namespace ensflow::detail {

bool is_unit(const std::string& cell) {
    if (cell.empty() || (cell.starts_with('[') && cell.ends_with(']')) ||
        (cell.starts_with('(') && cell.ends_with(')')))
        return true;
    // Letters that are more often names, such as t, v and a, are left out.
    constexpr std::string_view symbols =
        " s ms us sec min h hr m mm cm dm km um nm ft in l ml lpm gpm cc g kg n kn j w kw k c pa kpa mpa hpa "
        "bar mbar "
        "psi mmhg st cst cp hz khz rpm rad deg degc ° °c °f µm µs μm μs none unitless dimensionless ";
    std::string words = lower_case(cell);
    for (const std::string_view sign : {"²", "³", "·", "⁻", "¹"})
        for (std::size_t at = words.find(sign); at != std::string::npos; at = words.find(sign))
            words.replace(at, sign.size(), " ");
    std::replace_if(
        words.begin(), words.end(),
        [](char c) { return std::string_view("0123456789/*^-.%()").find(c) != std::string_view::npos; }, ' ');
    std::istringstream in(words);
    bool has_symbol = false;
    for (std::string word; in >> word; has_symbol = true)
        if (symbols.find(" " + word + " ") == std::string_view::npos) return false;
    return has_symbol || cell == "1" || cell.find_first_of("0123456789") == std::string::npos;
}

}  // namespace ensflow::detail
