// The fields at the output times: VTU series, NumPy arrays, and the sums behind their statistics.
//
// A frame is numbered by its place on the time grid. Writing one again does no harm, which is what a
// resumed run does with those after its checkpoint.
#pragma once

#include "io/results/directory.hpp"
#include "io/results/stored_state.hpp"

namespace ensflow {

// All that is shown of a flow, or of the mean or the standard deviation of many.
class FrameValues {
  public:
    enum Part : std::uint8_t { u, v, pressure, curl, speed, parts };

    FrameValues(const QuadraticMesh& mesh, const Flow& flow);
    explicit FrameValues(std::vector<double> values) : values_(std::move(values)) {}

    std::span<const double> all() const { return values_; }
    std::span<const double> operator[](Part part) const {
        return all().subspan(part * (values_.size() / parts), values_.size() / parts);
    }

  private:
    std::vector<double> values_;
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

    void add_sums(int frame, const FrameSums& more);
    std::optional<FrameSums> complete_sums(int frame) const;  // if every group is in them

    // Writes the statistics, and the indexes of the frames that are there.
    void finish();

  private:
    std::optional<FrameSums> stored_sums(int frame) const;
    void write_npy(int member, int frame, const Flow& flow);
    void write_series(const std::string& stem);

    ResultDirectory& directory_;
    const RunInfo& info_;
    QuadraticMesh mesh_;
    TimeGrid grid_;
    std::vector<int> list_;
};

}  // namespace ensflow
