// A problem's integrals, as columns of the history.
#pragma once

#include "study/observer.hpp"

namespace ensflow::detail {

Observer integrals_observer(const Problem& problem);

}  // namespace ensflow::detail
