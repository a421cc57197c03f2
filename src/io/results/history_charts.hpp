// Columns of the history over time: a curve for each of a few members, or bands for many.
#pragma once

#include "io/plot/chart.hpp"
#include "io/results/outcome.hpp"

namespace ensflow {

Chart history_chart(const RunInfo& info, const Outcome& outcome, int column);

namespace detail {

// Several in one pass over the history. Their size does not grow with its length.
std::vector<Chart> history_charts(const RunInfo& info, const Outcome& outcome,
                                  const std::vector<int>& columns);

// With the value of the first parameter that varies.
std::string member_label(const RunInfo& info, int member);

}  // namespace detail
}  // namespace ensflow
