// Reads the words, numbers and binary values of a mesh file, and says where it went wrong.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "base/error.hpp"

namespace ensflow {

class Scanner {
  public:
    Scanner(std::string_view bytes, std::string file) : bytes_(bytes), file_(std::move(file)) {}

    bool at_end();  // but for white space
    std::string_view word();
    std::string_view rest_of_line();
    void expect(std::string_view wanted);
    void skip_past(std::string_view marker);

    // As text, or as a binary T.
    template <class T>
    std::int64_t integer() {
        return binary ? static_cast<std::int64_t>(raw<T>()) : text_integer();
    }
    double real();
    void skip_real();  // which need not be in range

    // A count from a header, refused if the rest of the file cannot hold so many items.
    int checked_count(std::int64_t items, std::string_view what) const;

    template <class... Parts>
    InputError error(const Parts&... parts) const {
        return InputError(place(), ": ", parts...);
    }

    bool binary = false, swap_bytes = false;

  private:
    std::string place() const;
    std::int64_t text_integer();

    template <class T>
    T raw() {
        if (bytes_.size() - position_ < sizeof(T)) throw error("the file is truncated");
        std::array<char, sizeof(T)> copy;
        std::memcpy(copy.data(), bytes_.data() + position_, sizeof(T));
        if (swap_bytes) std::reverse(copy.begin(), copy.end());
        position_ += sizeof(T);
        T value;
        std::memcpy(&value, copy.data(), sizeof(T));
        return value;
    }

    std::string_view bytes_;
    std::string file_;
    std::size_t position_ = 0;
};

}  // namespace ensflow
