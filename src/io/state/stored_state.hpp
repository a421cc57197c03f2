// The files in state/, from which a run is resumed and shards are merged. Readers throw InputError.
#pragma once

#include "analysis/statistics.hpp"
#include "io/state/run_info.hpp"
#include "study/time_loop.hpp"

namespace ensflow {

constexpr const char* run_info_name = "state/run.bin";
void write_run_info(const Path& file, RunInfo info);
RunInfo read_run_info(const Path& file);

void write_fingerprint(const Path& file, Fingerprint fingerprint);
Fingerprint read_fingerprint(const Path& file);

// One group: its record, and as many of its last states as the scheme needs. Fields are stored node by
// node, so a checkpoint suits any CPU and any number of threads.
struct Checkpoint {
    GroupRecord record;
    std::vector<Snapshot> past;
    std::string failure = {};  // why the group stopped, in a record of a failed attempt
};
std::string checkpoint_name(int group);

namespace detail {

std::string previous_checkpoint_name(int group);
std::string failure_name(int group);  // a checkpoint of where a failed attempt ended; never resumed from

// If `previous` is given, the file that this one replaces is kept under that name.
void write_group_state(const Path& file, const RunInfo& info, const TimeLoop& loop,
                       const std::string& failure, const Path& previous);

// The record comes back with the latest steps only. The older ones stay on disk: see history_store.hpp.
Checkpoint read_group_state(const Path& file, const RunInfo& info, int group);

}  // namespace detail

// The sums behind the mean and the standard deviation of the fields at one output time.
struct FrameSums {
    double time = 0;
    std::vector<int> groups;  // that have been added
    Moments moments;          // of FrameValues
};
std::string frame_sums_name(int frame);
void write_frame_sums(const Path& file, FrameSums sums);
FrameSums read_frame_sums(const Path& file);

// Kept for programs that were written against a release, and defined in compat/.
void write_checkpoint(const Path& file, const RunInfo& info, const TimeLoop& loop);
Checkpoint read_checkpoint(const Path& file, const RunInfo& info, int group);

}  // namespace ensflow
