// The beginning and the end of a directory of results.
#pragma once

#include "io/results/output.hpp"

namespace ensflow {

namespace detail {

// What a command does to the files of a run. The refusals offer --resume only to a command that has it.
Work run_work(const RunInfo& info, bool can_resume);  // replaces all
Work resumed_work(const RunInfo& info);               // goes on with those that grow, and replaces the rest
Work report_work(const RunInfo& info);                // replaces those that only show what is stored

void require_room(const RunInfo& info, const Path& out, bool resume);  // on the disk; throws InputError

bool is_analysis(const std::string& key);  // is it a setting that `report` can change?

RunInfo stored_run(const Path& directory);  // throws InputError if there is none
void write_description(ResultDirectory& directory, const RunInfo& info);

// Sets the status and the message, if groups have failed.
void report_failures(const RunInfo& info, Outcome& outcome);

// Writes the tables, plots, statistics and the report, and summary.json last. What they show is added to
// the outcome's findings.
void write_results(ResultDirectory& directory, const RunInfo& info, Outcome& outcome, Frames& frames);

}  // namespace detail

// Kept for programs that were written against a release, and defined in compat/.

// Empties the directory for a new run. Unless `overwrite` is set, throws InputError if it holds the
// results of a different case, of other settings, or of an unfinished run that could be resumed.
void begin_results(ResultDirectory& directory, const RunInfo& info, bool overwrite);
void discard_results(ResultDirectory& directory);

// Takes up an earlier run of the same problem, and returns what its checkpoints hold. If there is none,
// this is begin_results().
Outcome resume_results(ResultDirectory& directory, const RunInfo& info);

// Adds a group's checkpoint to an outcome.
void add_checkpoint(Outcome& outcome, const Path& directory, const RunInfo& info, int group);

// Writes the tables, plots, statistics and the report; summary.json comes last.
void finish_results(ResultDirectory& directory, const RunInfo& info, const Outcome& outcome, Frames& frames);

}  // namespace ensflow
