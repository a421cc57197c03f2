// The commands of the program. Each returns the exit status, or throws InputError or RunError.
#pragma once

#include "app/arguments.hpp"
#include "app/console.hpp"

namespace ensflow {

int run_command(const Arguments& arguments, Console& console);
int mesh_command(const Arguments& arguments, Console& console);
int compare_command(const Arguments& arguments, Console& console);
int converge_command(const Arguments& arguments, Console& console);
int report_command(const Arguments& arguments, Console& console);
int schemes_command(const Arguments& arguments, Console& console);
int merge_command(const Arguments& arguments, Console& console);

// The whole program, given the words after its name. It turns every failure into a message and a status.
int run_program(const std::vector<std::string>& words, Console& console);

}  // namespace ensflow
