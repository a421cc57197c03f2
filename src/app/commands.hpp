// The commands of the program. Each returns the exit status, or throws InputError or RunError.
#pragma once

#include "app/arguments.hpp"
#include "app/console.hpp"
#include "io/results/results.hpp"

namespace ensflow {
namespace detail {

using Command = int(const Arguments&, Console&);
Command run_command, mesh_command, compare_command, converge_command, errors_command, adapt_command,
    report_command, schemes_command, merge_command;

std::string section_help(std::string name);  // its keys, with their defaults and meanings

// Writes the report of the stored run again, with the quantities of `info`.
Outcome report_again(ResultDirectory& directory, const RunInfo& info);

// The last words of a command that has written the results of a run. Returns the exit status.
int conclude(const ResultDirectory& directory, const Outcome& outcome, Console& console);

}  // namespace detail

// The whole program, given the words after its name. It turns every failure into a message and a status.
int run_program(const std::vector<std::string>& words, Console& console);

}  // namespace ensflow
