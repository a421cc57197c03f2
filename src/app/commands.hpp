// The commands of the program. Each returns the exit status, or throws InputError or RunError.
#pragma once

#include "app/arguments.hpp"
#include "app/console.hpp"
#include "io/results/outcome.hpp"

namespace ensflow {

int run_command(const Arguments& arguments, Console& console);
int mesh_command(const Arguments& arguments, Console& console);
int compare_command(const Arguments& arguments, Console& console);
int converge_command(const Arguments& arguments, Console& console);
int errors_command(const Arguments& arguments, Console& console);
int adapt_command(const Arguments& arguments, Console& console);
int report_command(const Arguments& arguments, Console& console);
int schemes_command(const Arguments& arguments, Console& console);
int merge_command(const Arguments& arguments, Console& console);

namespace detail {
std::string section_help(std::string name);  // its keys, with their defaults and meanings
// Writes the report of the stored run again, with the quantities of `info`. Returns a table of them.
std::string report_again(ResultDirectory& directory, const RunInfo& info, Outcome& outcome);
}  // namespace detail

// The whole program, given the words after its name. It turns every failure into a message and a status.
int run_program(const std::vector<std::string>& words, Console& console);

}  // namespace ensflow
