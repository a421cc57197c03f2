#include "io/mesh_files/scanner.hpp"

#include <charconv>
#include <cmath>

#include "base/limits.hpp"
#include "io/decoding.hpp"

namespace ensflow {
namespace {

bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

}  // namespace

std::string Scanner::place() const {
    if (binary) return text(file_, ", byte ", position_);
    return text(file_, ":", 1 + std::count(bytes_.data(), bytes_.data() + position_, '\n'));
}

bool Scanner::at_end() {
    while (position_ < bytes_.size() && is_space(bytes_[position_])) ++position_;
    return position_ == bytes_.size();
}

std::string_view Scanner::word() {
    if (at_end()) throw error("the file is truncated");
    const std::size_t start = position_;
    while (position_ < bytes_.size() && !is_space(bytes_[position_])) ++position_;
    return bytes_.substr(start, position_ - start);
}

std::string_view Scanner::rest_of_line() {
    const std::string_view line = bytes_.substr(position_, bytes_.find('\n', position_) - position_);
    position_ = std::min(bytes_.size(), position_ + line.size() + 1);
    return line;
}

void Scanner::expect(std::string_view wanted) {
    if (const std::string_view found = word(); found != wanted)
        throw error("expected ", wanted, " but found '", excerpt(found), "'",
                    at_end() ? ": the file is truncated" : ": a count above does not match");
}

void Scanner::skip_past(std::string_view marker) {
    const std::size_t found = bytes_.find(marker, position_);
    if (found == std::string_view::npos)
        throw error("the file is truncated: ", excerpt(marker), " is missing");
    position_ = found + marker.size();
}

std::int64_t Scanner::text_integer() {
    const std::string_view digits = word();
    std::int64_t value = 0;
    const auto [end, failure] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (failure != std::errc() || end != digits.data() + digits.size())
        throw error("expected a whole number but found '", excerpt(digits), "'");
    return value;
}

double Scanner::real() {
    if (binary) return raw<double>();
    const std::string_view digits = word();
    if (const std::optional<double> value = parse_number(digits)) return *value;
    throw error("expected a number but found '", excerpt(digits), "'",
                at_end() ? ": the file is truncated" : "");
}

void Scanner::skip_real() {
    if (binary)
        raw<double>();
    else
        word();
}

int Scanner::checked_count(std::int64_t items, std::string_view what) const {
    if (items < 0 || items > static_cast<std::int64_t>(bytes_.size() - position_) / 2)
        throw error("the header promises ", items, " ", what,
                    ", more than the file holds: it is truncated or damaged");
    if (items > std::int64_t{3} * max_triangles)
        throw error(items, " ", what, " are past the limit of ", max_triangles, " triangles");
    return static_cast<int>(items);
}

}  // namespace ensflow
