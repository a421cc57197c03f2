// What the checks, and the control of the step, remember from step to step. It goes into checkpoints.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace ensflow::detail {

struct Watch {
    // For how many steps on end a check has failed, and whether the run has warned of it.
    struct Doubt {
        int steps = 0;
        bool warned = false;
    };
    // For how many steps on end a member's zigzag has been too large, and how large it was at the first.
    struct Spell {
        int steps = 0;
        double start = 0;
    };
    // How fast a member's velocity has lately changed, and the largest that it has been: see
    // step_control.cpp.
    struct Past {
        double rate = 0, size = 0;
    };
    // The range that its data allow a carried field, by member.
    struct Range {
        std::vector<double> low, high;
    };

    std::map<std::string, Doubt> doubts;  // by the name that a check gives to Inspection
    std::vector<double> last_changes;     // of the velocity at a sample of the nodes: see ensemble/zigzag.hpp
    std::vector<Spell> zigzags;           // by member
    std::vector<Past> pasts;              // likewise
    std::vector<Range> ranges;
    std::map<std::string, std::vector<double>>
        followed;  // numbers that a check keeps, under a name of its own
    int inaccurate_steps = 0;

    bool has_warned_of(const std::string& doubt) const {
        return doubts.contains(doubt) && doubts.at(doubt).warned;
    }
};

// The doubts whose names are needed outside their checks.
inline constexpr const char *zigzag_doubt = "the zigzag", *flux_doubt = "the given flux",
                            *inlet_doubt = "the open inlet", *quick_data_doubt = "the quick data";

}  // namespace ensflow::detail
