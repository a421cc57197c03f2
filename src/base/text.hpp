// Numbers and words as text.
#pragma once

#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace ensflow {

// The arguments as a stream would print them, end to end.
template <class... Parts>
std::string text(const Parts&... parts) {
    std::ostringstream out;
    (out << ... << parts);
    return out.str();
}

std::string significant(double value, int digits);       // like %.*g
std::string decimals(double value, int places);          // like %.*f
std::string scientific(double value, int places);        // like %.*e
std::string shortest(double value);                      // the shortest text that reads back exactly
std::string zero_padded(int value, int width);           // 0042
std::string counted(long count, std::string_view noun);  // "1 step", "2 steps"

std::string join(const std::vector<std::string>& words, std::string_view separator = ", ");
std::string lower_case(std::string_view word);
std::string trim(std::string_view word);

namespace detail {
// The fewest insertions, deletions, replacements and swaps of neighbours that turn a into b.
int edit_distance(const std::string& a, const std::string& b);
}  // namespace detail

// "; did you mean 'X'?" for the nearest of `known`, or nothing if none is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& known);

}  // namespace ensflow
