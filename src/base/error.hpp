// The two ways in which ensflow fails.
#pragma once

#include <stdexcept>

#include "base/text.hpp"

namespace ensflow {

// The problem as posed cannot be run. The program exits with status 2.
struct InputError : std::runtime_error {
    template <class... Parts>
    explicit InputError(const Parts&... parts) : std::runtime_error(text(parts...)) {}
};

// A well-posed run could not go on: blow-up, no convergence, a failed write. Exit status 1.
struct RunError : std::runtime_error {
    template <class... Parts>
    explicit RunError(const Parts&... parts) : std::runtime_error(text(parts...)) {}
};

}  // namespace ensflow
