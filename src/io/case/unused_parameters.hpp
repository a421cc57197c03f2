// Any key or column of [members] makes a parameter, so a misspelt `count` or `weight` shows only by being
// unused.
#pragma once

#include <set>

#include "io/case/case_file.hpp"

namespace ensflow::detail {

// Adds to the case's warnings. A column that nothing uses is a label, and keeps its spelling, like 007.
void warn_of_unused_parameters(Case& c);

std::set<std::string> words_of(const std::string& value);  // the names and numbers in it, in lower case

}  // namespace ensflow::detail
