// The fields at the output times: VTU series, NumPy arrays, and the sums behind their statistics.
//
// A frame is numbered by its place on the time grid. Groups write only files of their own, so one that is
// run again leaves nothing of its earlier attempt, and several may write at once.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "io/results/directory.hpp"
#include "io/results/grid_file.hpp"
#include "io/state/field_sums.hpp"
#include "io/state/stored_state.hpp"

namespace ensflow {

// All that is shown of a flow, or of the mean or the standard deviation of many.
class FrameValues {
  public:
    enum Part : std::uint8_t { u, v, pressure, curl, speed, parts };

    FrameValues(const QuadraticMesh& mesh, const Flow& flow);
    explicit FrameValues(std::vector<double> values, int scalars = 0)
        : values_(std::move(values)), scalars_(scalars) {}

    std::span<const double> all() const { return values_; }
    std::span<const double> operator[](Part part) const { return field(part); }
    std::span<const double> scalar(int s) const { return field(parts + s); }

  private:
    std::span<const double> field(int k) const {
        const std::size_t nodes = values_.size() / (parts + scalars_);
        return all().subspan(k * nodes, nodes);
    }

    std::vector<double> values_;
    int scalars_;
};

class Frames {
  public:
    Frames(ResultDirectory& directory, const RunInfo& info);

    const QuadraticMesh& mesh() const { return mesh_; }
    const std::vector<int>& list() const { return list_; }

    // Does nothing unless the ensemble is at an output time.
    void write(const Ensemble& ensemble, int group);

    // Copies the fields of these members from the results of a shard.
    void copy_members(const Path& from, const Group& members);
    void copy_grid(const Path& from, const RunInfo& of_shard);

    void add_sums(int frame, const FrameSums& more);          // to the file that groups shared in format 1
    std::optional<FrameSums> complete_sums(int frame) const;  // if every group that counts is in them
    void leave_out(int group) { left_out_.insert(group); }    // of the statistics

    // For a checkpoint: sync() waits until the group's frames before this time are on the disk, whole() says
    // if those from `first` to `last` are, and rewind() drops the ones after it.
    void sync(int group, double time);
    bool whole(int group, double first, double last) const;
    void rewind(int group, double time);
    static constexpr double before_start = -1;  // rewinding to this drops all

    // Removes what a run to another end left.
    void remove_stale();

    // The file of sums that all groups shared in format 1. Those of ignored frames count as absent.
    std::optional<FrameSums> shared_sums(int frame) const;
    void ignore_shared_sums(const std::set<int>& frames) { ignored_sums_ = frames; }

    std::optional<std::vector<double>> read_vorticity(int member, int frame) const;  // from its VTU file
    std::optional<std::vector<double>> read_field(int member, int frame, const std::string& field) const;
    double time(int frame) const { return grid_.time(frame); }

    // Writes the statistics, and the indexes of the frames that are there.
    void finish();

  private:
    int slot_of(int frame) const;
    detail::SumsLayout layout_of(const Group& group) const;
    std::string member_header(int frames) const;  // of a NumPy file
    std::int64_t member_bytes(int frames) const;
    void write_npy(int member, int frame, const Flow& flow);
    void write_npy_index(int frames);
    void write_series(const std::string& stem);
    void extend_series(const std::string& stem, int frame);

    ResultDirectory& directory_;
    const RunInfo& info_;
    QuadraticMesh mesh_;
    TimeGrid grid_;
    std::vector<int> list_;
    std::set<int> left_out_, ignored_sums_;
    std::unique_ptr<detail::GridFile> grid_file_;  // if the case asks for one

    std::mutex lock_;                                               // guards the members below
    std::map<int, std::vector<std::pair<double, Path>>> unsynced_;  // by group
    std::set<std::string> series_begun_;
    int npy_frames_ = 0;
};

}  // namespace ensflow
