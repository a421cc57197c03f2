// A start from given flows, in place of rest or a formula.
#pragma once

#include "ensemble/ensemble.hpp"

namespace ensflow::detail {

// The problem's `start` with its initial velocity added, or nothing if it has no such start.
std::vector<Snapshot> developed_start(const Discretization& d, const std::vector<int>& members);

}  // namespace ensflow::detail
