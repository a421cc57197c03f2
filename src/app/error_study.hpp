// What the commands errors and adapt share: from a case to the study of its errors.
#pragma once

#include "app/arguments.hpp"
#include "app/console.hpp"
#include "io/report/answers.hpp"

namespace ensflow::detail {

inline const std::vector<std::string> error_options = {"--all", "--members", "--levels"};

// The case's triangles, bent onto the curves that their edges stand for, with thin walls still closed.
Mesh true_shape(const Case& c, Console& console);

// Examines the members named by --members or --all, or else telling ones. `answers` are those of a stored run
// of the case, and may be empty.
ErrorStudy error_study(const Case& c, const RunInfo& info, Mesh shape, const Answers& answers,
                       const Arguments& arguments, Console& console);

// The table, and a warning for each doubt.
void show_errors(const ErrorEstimate& estimate, Console& console);

}  // namespace ensflow::detail
