// What errors, adapt, compare and converge share: each runs a case again in its own way, and writes a few
// files that may stand beside those of a run.
#pragma once

#include "app/commands.hpp"
#include "io/report/answers.hpp"

namespace ensflow::detail {

RunInfo describe_rerun(const Case& c);  // the whole run, with the state that it starts from

struct Rerun {
    Rerun(const Arguments& given, Console& to);  // reads the case, and shows its warnings

    // What the files are made from: these parts of the case, and these options as they were given.
    Fingerprint with_options(Fingerprint parts, const std::vector<std::string>& options) const;

    // Refuses at once if the work may not be done. The old files stay in place while `compute` runs, which
    // is long and may be killed, and give way only to `write`. Returns the exit status that this gives.
    int carry_out(ResultDirectory& directory, const Work& work, const std::function<void()>& compute,
                  const std::function<int()>& write) const;

    // The same for a study whose files are STEM and each of the endings. `compute` gives their contents.
    int study(const std::string& suffix_of_out, const std::string& stem, const Names& endings,
              const Fingerprint& made_from, const std::function<std::vector<std::string>()>& compute) const;

    const Arguments& arguments;
    Console& console;
    const Case c;
    const RunInfo info;
};

// In error_study.cpp, for errors and adapt.
inline const std::vector<std::string> error_options = {"--all", "--members", "--levels"};

// The case's triangles, bent onto the curves that their edges stand for, with thin walls still closed.
Mesh true_shape(const Case& c, Console& console);

// Examines the members named by --members or --all, or else telling ones. `answers` are those of a stored run
// of the case, and may be empty.
ErrorStudy error_study(const Case& c, const RunInfo& info, Mesh shape, const Answers& answers,
                       const Arguments& arguments, Console& console);

void show_errors(const ErrorEstimate& estimate, Console& console);  // the table, and each doubt

}  // namespace ensflow::detail
