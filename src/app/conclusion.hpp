// The last words of a command that has written the results of a run.
#pragma once

#include "app/console.hpp"
#include "io/results/results.hpp"

namespace ensflow::detail {

inline void point_to_results(const ResultDirectory& directory, Console& console) {
    if (directory.has("summary.json"))
        console.say("Results:     ", directory.path().string(),
                    "\nEnergy plot: ", (directory.path() / "energy.svg").string(),
                    "\nReport:      ", (directory.path() / "report.html").string());
}

// Returns the exit status.
inline int conclude(const ResultDirectory& directory, const Outcome& outcome, Console& console) {
    if (!console.quiet) console.print(outcome.headline);
    for (const std::string& finding : outcome.findings) console.warn(finding);
    if (outcome.status != "done")
        console.complain((outcome.status == "failed" ? "error: " : "") + outcome.message);
    point_to_results(directory, console);
    return outcome.status == "done" ? 0 : 1;
}

}  // namespace ensflow::detail
