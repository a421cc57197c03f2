// The fields at the output times: the sums behind their statistics, and the outputs that take each member's.
//
// A frame is numbered by its place on the time grid. Groups write only files of their own, so one that is
// run again leaves nothing of its earlier attempt, and several may write at once.
#pragma once

#include <memory>
#include <mutex>

#include "io/lists.hpp"
#include "io/results/directory.hpp"
#include "io/state/field_sums.hpp"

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

class Frames;

namespace detail {

// The files of an output that takes each member's flow at each frame. A `slot` counts the frames from 0.
// Several threads may use it at once, for different members.
class FrameFiles {
  public:
    struct Context {
        ResultDirectory& directory;
        const RunInfo& info;
        const Frames& frames;
    };
    explicit FrameFiles(const Context& run)
        : directory_(run.directory), info_(run.info), frames_(run.frames) {}
    virtual ~FrameFiles() = default;

    // Returns the name of the file that it has written to, if any.
    virtual std::string write(int member, int slot, const Flow& flow, const FrameValues& values) = 0;
    virtual bool is_whole(int member, int slot) = 0;
    virtual void rewind(int member, int kept_slots) = 0;
    virtual void remove_stale() {}                                   // what a run to another end left
    virtual void copy(const Path& shard, const Group& members) = 0;  // all of its members, ascending
    virtual void finish() = 0;

  protected:
    ResultDirectory& directory_;
    const RunInfo& info_;
    const Frames& frames_;
};

inline std::string member_stem(int member) { return "member_" + zero_padded(member + 1, 4); }

}  // namespace detail

class Frames {
  public:
    Frames(ResultDirectory& directory, const RunInfo& info);

    const QuadraticMesh& mesh() const { return mesh_; }
    const std::vector<int>& list() const { return list_; }

    // Does nothing unless the ensemble is at an output time.
    void write(const Ensemble& ensemble, int group);

    // Copies the fields of these members from the results of a shard.
    void copy_members(const Path& from, const Group& members);
    void copy_grid(const Path& from, const RunInfo& shard) { copy_members(from, detail::own_members(shard)); }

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

    // From the member's VTU file.
    std::optional<std::vector<double>> read_field(int member, int frame, const std::string& field) const;
    std::optional<std::vector<double>> read_vorticity(int member, int frame) const {
        return read_field(member, frame, "vorticity");
    }
    double time(int frame) const { return grid_.time(frame); }

    // Writes the statistics, and the indexes of the frames that are there.
    void finish();

  private:
    int slot_of(int frame) const;
    detail::SumsLayout layout_of(const Group& group) const;
    std::optional<FrameSums> own_sums(int group, int frame) const;

    ResultDirectory& directory_;
    const RunInfo& info_;
    QuadraticMesh mesh_;
    TimeGrid grid_;
    std::vector<int> list_;
    std::set<int> left_out_, ignored_sums_;
    std::vector<std::unique_ptr<detail::FrameFiles>> files_;

    std::mutex lock_;                                               // guards the next
    std::map<int, std::vector<std::pair<double, Path>>> unsynced_;  // by group
};

}  // namespace ensflow
