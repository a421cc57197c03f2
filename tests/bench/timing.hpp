// Timed runs, each in a process of its own: ours, and the peers'.
#pragma once

#include <optional>

#include "solver/profile.hpp"
#include "support/scratch.hpp"

namespace ensflow {

struct Workload {
    int members = 64, steps = 100, split = 1, threads = 1;
    Words overrides = {};
};

struct Timing {
    double seconds = 0;  // per step, or of a whole process
    double peak_bytes = 0, first_energy = 0, last_energy = 0;
    double unknowns = 0, iterations = 0, rank = 0;  // ours only, like the phases
    std::array<double, Profile::phase_names.size()> phases{};
};

// With `copies` above 1, so many run at once, and the slowest counts.
Timing time_ensflow(const Workload& work, int copies = 1);
std::optional<Timing> time_peer(const Workload& work);  // nothing if DOLFINx is not installed

// A whole process, from its start to its end.
Timing time_whole(const std::string& case_file, int threads, const Words& overrides = {});

// One member's time loop. The arguments are those of projection_dolfinx.py, on the mesh of the case.
std::optional<Timing> time_projection_peer(const std::string& flow, const std::string& case_file,
                                           double value, double dt, double end);

// Members that start from unrelated flows, so that the residual block has full rank.
Words unrelated_initial_data();

// Prints the main kernels' share of the machine's peak.
void report_kernels();

}  // namespace ensflow
