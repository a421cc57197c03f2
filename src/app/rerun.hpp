// What errors, adapt, compare and converge share: each runs a case again in its own way, and writes a few
// files that may stand beside those of a run.
#pragma once

#include "app/arguments.hpp"
#include "app/console.hpp"
#include "io/state/stored_start.hpp"

namespace ensflow::detail {

// The whole run, with the state that it starts from.
inline RunInfo describe_rerun(const Case& c) {
    RunInfo info = describe_run(c, {});
    if (c.stored_start) c.stored_start->add_to(info.problem);
    return info;
}

struct Rerun {
    // Reads the case, and shows its warnings.
    Rerun(const Arguments& given, Console& console)
        : arguments(given), c(given.the_case()), info(describe_rerun(c)) {
        for (const std::string& warning : info.warnings) console.warn(warning);
    }

    // What the files are made from: these parts of the case, and these options as they were given.
    Fingerprint with_options(Fingerprint parts, const std::vector<std::string>& options) const {
        for (const std::string& option : options)
            parts.push_back({option, arguments.last(option).value_or("not given")});
        return parts;
    }

    const Arguments& arguments;
    const Case c;
    const RunInfo info;
    const bool overwrite = arguments.has("--overwrite");
};

}  // namespace ensflow::detail
