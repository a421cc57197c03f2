// A run of a few members that keeps what an estimate of its errors needs.
#pragma once

#include "analysis/roughness.hpp"
#include "study/time_loop.hpp"

namespace ensflow::detail {

struct TrialRun {
    // Of the field that a column of the history belongs to, which is a scalar or else the velocity.
    struct Column {
        double span = 0;  // the widest range of its values
        // For a stress or a flux, the largest second difference of the given values along an edge that
        // touches its boundary. It shrinks with the edges, unless those values jump.
        double kink = 0;
    };
    struct Member {
        History history;  // of this member alone
        // For each triangle, the squared jumps of the velocity's gradient over its edges, summed over time.
        // Those of the mean over time count less than those of the swing about it.
        std::vector<double> roughness;
        std::vector<Column> columns;
        Flow last;  // if it is steady
    };

    QuadraticMesh mesh;
    bool skips_data = false;  // its steps have passed over a pulse or a wave
    std::map<int, Member> members;
    std::vector<std::string> warnings;
};

// What is asked of a steady flow's stability. With `modes`, a history's extras end with the growth rate, the
// frequency and the shift σ of its leading mode, which adds to the roughness too. A `check` only warns.
enum class Inquiry : std::uint8_t { none, check, modes };

// Runs those of the groups that hold a wanted member. Throws RunError if one fails.
TrialRun run_trial(const Problem& problem, const TimeSettings& time, SolverSettings solver,
                   const std::vector<Group>& groups, const Group& wanted, Inquiry inquiry = Inquiry::none);

// Steady equations may have several solutions. This makes the problem seek those of the trial, which must
// outlive it.
void start_from_trial(const TrialRun& trial, Problem& problem);

// The settings that make every step `factor` times shorter, whatever it is that chooses the steps.
TimeSettings with_shorter_steps(TimeSettings time, double factor);

}  // namespace ensflow::detail
