#include "base/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace ensflow {
namespace {

template <class... Format>
std::string print(double value, Format... format) {
    std::array<char, 400> buffer;  // room for the largest double in fixed notation
    return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, format...).ptr};
}

}  // namespace

int detail::edit_distance(const std::string& a, const std::string& b) {
    std::vector<std::vector<int>> d(a.size() + 1, std::vector<int>(b.size() + 1));
    for (size_t i = 0; i <= a.size(); ++i) {
        for (size_t j = 0; j <= b.size(); ++j) {
            if (i == 0 || j == 0) {
                d[i][j] = static_cast<int>(i + j);
                continue;
            }
            d[i][j] = std::min(
                {d[i - 1][j] + 1, d[i][j - 1] + 1, d[i - 1][j - 1] + (a[i - 1] != b[j - 1] ? 1 : 0)});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                d[i][j] = std::min(d[i][j], d[i - 2][j - 2] + 1);
        }
    }
    return d.back().back();
}

std::string significant(double value, int digits) { return print(value, std::chars_format::general, digits); }
std::string decimals(double value, int places) { return print(value, std::chars_format::fixed, places); }
std::string scientific(double value, int places) {
    return print(value, std::chars_format::scientific, places);
}
std::string shortest(double value) { return print(value); }

std::string zero_padded(int value, int width) {
    const std::string digits = std::to_string(value);
    return std::string(std::max(0, width - static_cast<int>(digits.size())), '0') + digits;
}

std::string counted(long count, std::string_view noun) {
    return text(count, " ", noun, count == 1 ? "" : "s");
}

std::string join(const std::vector<std::string>& words, std::string_view separator) {
    std::string joined;
    for (size_t i = 0; i < words.size(); ++i) joined.append(i > 0 ? separator : "").append(words[i]);
    return joined;
}

std::string lower_case(std::string_view word) {
    std::string lower(word);
    for (char& c : lower)
        if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    return lower;
}

std::string trim(std::string_view word) {
    const size_t first = word.find_first_not_of(" \t\r\n");
    if (first == std::string_view::npos) return "";
    return std::string(word.substr(first, word.find_last_not_of(" \t\r\n") - first + 1));
}

std::string suggestion(std::string_view word, const std::vector<std::string>& known) {
    const std::string typed = lower_case(word.substr(0, 64));
    int least = static_cast<int>(typed.size()) / 2 + 2;
    std::string nearest;
    for (const std::string& candidate : known) {
        const int distance = detail::edit_distance(typed, lower_case(candidate.substr(0, 64)));
        if (distance >= least) continue;
        least = distance;
        nearest = candidate;
    }
    return nearest.empty() ? "" : "; did you mean '" + nearest + "'?";
}

}  // namespace ensflow
