// A request to stop, as from Ctrl-C. A run sees it between its steps, and a steady solve between its
// iterations.
#pragma once

#include <atomic>
#include <stdexcept>

namespace ensflow::detail {

inline std::atomic<bool> stop_requested = false;

struct Stopped : std::runtime_error {
    Stopped() : runtime_error("interrupted in a steady solve") {}
};

}  // namespace ensflow::detail
