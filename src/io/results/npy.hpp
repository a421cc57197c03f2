// Version 1.0 of NumPy's format: a header of fixed size, and then the numbers.
#pragma once

#include <cstdint>

#include "base/text.hpp"

namespace ensflow::detail {

constexpr std::int64_t npy_header_size = 128;

inline std::string npy_header(const char* type, const std::string& shape) {
    std::string header = std::string("\x93NUMPY\1\0\x76\0", 10) +
                         text("{'descr': '", type, "', 'fortran_order': False, 'shape': (", shape, "), }");
    header.resize(npy_header_size - 1, ' ');
    return header + '\n';
}

}  // namespace ensflow::detail
