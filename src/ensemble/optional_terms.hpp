// Terms that the case asks for, whatever the scheme. Ensemble adds them, so a scheme's file need not.
#pragma once

#include "ensemble/ensemble.hpp"

namespace ensflow::detail {

double grad_div(const Method& method);  // γ

void add_optional_left(Ensemble& ensemble);

}  // namespace ensflow::detail
