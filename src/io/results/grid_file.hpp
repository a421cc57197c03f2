// npy/grid.npy: the frames of all members at the cell centres of a regular grid, as one array.
//
// The file has its whole size from the start, and holds NaN until a frame is written into its place. So
// groups may write at once and in any order, and it can be loaded while the run goes on. A shard's has its
// own members.
#pragma once

#include <mutex>

#include "analysis/grid_sampler.hpp"
#include "io/results/directory.hpp"
#include "io/state/run_info.hpp"

namespace ensflow::detail {

constexpr const char* grid_file_name = "npy/grid.npy";

// Throws InputError if the case has a grid that the disk at `out`, or the memory, has no room for.
void require_room_for_grid(const RunInfo& info, const Path& out, bool resume);

// A `slot` counts the frames from 0. Several threads may use it at once.
class GridFile {
  public:
    GridFile(ResultDirectory& directory, const RunInfo& info, const QuadraticMesh& mesh, int frames);

    // Makes the file, or gives that of a run to another end the right number of frames. All that write call
    // it.
    void prepare();

    void write(int member, int slot, const Flow& flow);
    void erase(int member, int first_slot);  // and all later ones
    bool has(int member, int slot);
    void copy_from(const Path& shard, const RunInfo& of_shard);

  private:
    const GridSampler& sampler();
    std::string header(int members, int frames) const;
    int frames_in(const Path& file, int members) const;  // 0 if it is missing, or no whole grid of this run
    std::int64_t offset(int member, int slot, int frames) const;
    void lay_out(int stored_frames);

    ResultDirectory& directory_;
    const QuadraticMesh& mesh_;
    Path path_;
    std::vector<int> members_;  // ascending
    std::array<int, 2> points_;
    int fields_, frames_;
    std::int64_t frame_bytes_;

    std::mutex lock_;  // guards the two below
    bool prepared_ = false;
    std::optional<GridSampler> sampler_;
};

}  // namespace ensflow::detail
