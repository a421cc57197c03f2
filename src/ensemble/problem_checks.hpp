// What is allowed in a problem, but is unlikely to do what was meant.
#pragma once

#include "ensemble/ensemble.hpp"

namespace ensflow {

// A warning for each condition that holds nowhere, and one if the mesh is too coarse to have a pressure.
// `labels` name the conditions in them.
std::vector<std::string> doubts_about(const Problem& problem, const std::vector<std::string>& labels = {});

namespace detail {

// A warning if the flow through the boundaries of some condition is over 1% from that of its data.
std::string doubt_about_flux(const Ensemble& ensemble);

}  // namespace detail
}  // namespace ensflow
