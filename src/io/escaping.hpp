// Text made safe for the formats that ensflow writes.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ensflow {

std::string xml_text(std::string_view raw);  // also for HTML, SVG and attribute values
constexpr std::string_view base64_digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
std::string base64(std::string_view bytes);

// Quoted if need be. Text that a spreadsheet would run as a formula gets a leading apostrophe.
std::string csv_text(std::string_view raw);
std::string csv_header(const std::vector<std::string>& names);
void append_csv(std::string& line, std::span<const double> values);  // each after a comma, to 15 digits

std::string json_text(std::string_view raw);
std::string json_number(double value);                                // null if not finite
using JsonFields = std::vector<std::pair<std::string, std::string>>;  // the values are JSON already
std::string json_object(const JsonFields& fields, int depth = 0);

// The bytes of an array, for the binary formats. All of them are little-endian.
template <class Container>
std::string_view bytes_of(const Container& values) {
    return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(*values.data())};
}

}  // namespace ensflow
