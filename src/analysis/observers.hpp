// The observers of the features beyond the paper's problem, and so the full list of a problem's columns.
#pragma once

#include "study/monitor.hpp"

namespace ensflow::detail {

std::vector<HistoryColumn> columns_of(const Problem& problem);  // in the order of a History's

}  // namespace ensflow::detail
