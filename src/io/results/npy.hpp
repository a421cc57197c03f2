// Version 1.0 of NumPy's format: a header of fixed size, and then the numbers.
#pragma once

#include "io/results/output.hpp"

namespace ensflow::detail {

constexpr std::int64_t npy_header_size = 128;
std::string npy_header(const char* type, const std::string& shape);

}  // namespace ensflow::detail
