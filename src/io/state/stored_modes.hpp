// What a steady run has found of its members' stability: state/modes.bin, and the leading modes for ParaView.
#pragma once

#include "analysis/modes.hpp"
#include "io/results/output.hpp"

namespace ensflow::detail {

constexpr const char* modes_name = "state/modes.bin";

struct StoredModes {
    int wanted = 0;                // for every member; 0 if some were only checked
    std::map<int, Modes> members;  // of these, only `portrayed` keeps its shape
    int portrayed = -1;            // the least stable
    std::string obstacle;          // why there are none, if they should have been found

    void add(int member, Modes modes);
};

void write_modes(ResultDirectory& directory, StoredModes modes);
StoredModes read_modes(const Path& directory);  // empty if there is no such file

void write_mode_shape(ResultDirectory& directory, const RunInfo& info, const QuadraticMesh& mesh, int member,
                      const Modes& modes);

void merge_modes(const std::vector<StoredShard>& shards, ResultDirectory& directory);

}  // namespace ensflow::detail
