// npy/grid.npy: the frames of all members at the cell centres of a regular grid, as one array.
//
// The file has its whole size from the start, and holds NaN until a frame is written into its place. So
// groups may write at once and in any order, and it can be loaded while the run goes on. A shard's has its
// own members.
#include <cstring>

#include "analysis/grid_sampler.hpp"
#include "io/results/npy.hpp"

namespace ensflow::detail {
namespace {

constexpr const char* grid_file_name = "npy/grid.npy";
constexpr std::int64_t piece_bytes = 1 << 20;  // no more of the array is ever in memory

// Visits the pieces of so many bytes, each with its start and its size.
void for_each_piece(std::int64_t bytes, const std::function<void(std::int64_t, std::int64_t)>& visit) {
    for (std::int64_t start = 0; start < bytes; start += piece_bytes)
        visit(start, std::min(piece_bytes, bytes - start));
}

std::string_view blank_piece(std::int64_t size) {
    static const std::vector<float> blanks(piece_bytes / sizeof(float),
                                           std::numeric_limits<float>::quiet_NaN());
    return bytes_of(blanks).substr(0, size);
}

void require_room_for_grid(const RunInfo& info, const Path& out, bool resume) {
    const auto [across, up] = info.output.grid;
    const int every = info.output.fields_every, members = count(own_members(info));
    const int frames = every == 0 ? 1 : 2 + (TimeGrid(info.time).intervals() - 1) / every;
    const double bytes = 1.0 * sizeof(float) * members * frames * up * across * (3 + count(info.scalars));
    std::error_code unknown;
    const double room =
        static_cast<double>(std::filesystem::space(nearest_existing(out), unknown).available) +
        (resume ? static_cast<double>(size_of_file(out / grid_file_name)) : 0);
    if (!unknown && bytes > room)
        throw InputError(info.name, ": output.grid needs ", significant(bytes / 1e9, 3), " GB of disk for ",
                         counted(members, "member"), " and ", counted(frames, "frame"), ", and ",
                         significant(room / 1e9, 3), " GB are free; use fewer points or frames, or --shard");
    require_memory(GridSampler::bytes_of_point * across * up,
                   info.name + ": output.grid has too many points");
}

class GridFile : public FrameFiles {
  public:
    using FrameFiles::FrameFiles;

    std::string write(int member, int slot, const Flow& flow, const FrameValues& /*values*/) override {
        prepare();
        const GridSampler& points = sampler();
        const int at_once = static_cast<int>(piece_bytes / point_bytes_);
        for (int first = 0; first < points.size(); first += at_once)
            write_part(path_, offset(member, slot, slots_) + point_bytes_ * first,
                       bytes_of(points.sample(flow, first, std::min(first + at_once, points.size()))));
        return grid_file_name;
    }

    // It is asked before anything is changed, so the file may be that of a run to another end. Its last frame
    // is then at another time.
    bool is_whole(int member, int slot) override {
        const int stored = slots_in(path_, count(members_)), point = sampler().last_inside();
        if (slot >= stored || (slot == slots_ - 1 && stored != slots_)) return false;
        if (point < 0) return true;
        const std::string bytes =
            read_part(path_, offset(member, slot, stored) + point_bytes_ * point, sizeof(float));
        float value = 0;
        std::memcpy(&value, bytes.data(), bytes.size());
        return !std::isnan(value);
    }

    void rewind(int member, int kept_slots) override {
        prepare();
        for_each_piece((slots_ - kept_slots) * frame_bytes_, [&](std::int64_t start, std::int64_t size) {
            write_part(path_, offset(member, kept_slots, slots_) + start, blank_piece(size));
        });
    }

    void copy(const Path& shard, const Group& members) override {
        prepare();
        if (slots_in(shard / grid_file_name, count(members)) != slots_) return;  // is_whole() then says so
        for (int k = 0; k < count(members); ++k)
            for_each_piece(slots_ * frame_bytes_, [&](std::int64_t start, std::int64_t size) {
                write_part(path_, offset(members[k], 0, slots_) + start,
                           read_part(shard / grid_file_name,
                                     npy_header_size + frame_bytes_ * slots_ * k + start, size));
            });
        sync_file(path_);
    }

    void finish() override { prepare(); }

  private:
    const GridSampler& sampler() {
        const std::lock_guard guard(lock_);
        return sampler_ ? *sampler_ : sampler_.emplace(frames_.mesh(), points_);
    }

    std::string header(int members, int slots) const {
        return npy_header("<f4",
                          text(members, ", ", slots, ", ", points_[1], ", ", points_[0], ", ", fields_));
    }

    // 0 if the file is missing, or is no whole grid of this run.
    int slots_in(const Path& file, int members) const {
        if (members == 0) return 0;
        const auto slots =
            static_cast<int>((size_of_file(file) - npy_header_size) / (members * frame_bytes_));
        return read_part(file, 0, npy_header_size) == header(members, slots) ? slots : 0;
    }

    std::int64_t offset(int member, int slot, int slots) const {
        const std::int64_t index = std::ranges::lower_bound(members_, member) - members_.begin();
        return npy_header_size + (index * slots + slot) * frame_bytes_;
    }

    void lay_out(int stored_slots) {
        AtomicFile file(path_);
        file.append(header(count(members_), slots_));
        const int kept = std::min(stored_slots, slots_);
        for (const int member : members_) {
            for_each_piece(kept * frame_bytes_, [&](std::int64_t start, std::int64_t size) {
                file.append(read_part(path_, offset(member, 0, stored_slots) + start, size));
            });
            for_each_piece((slots_ - kept) * frame_bytes_, [&](std::int64_t /*start*/, std::int64_t size) {
                file.append(blank_piece(size));
            });
        }
        file.commit(kept > 0);
    }

    // Makes the file, or gives that of a run to another end the right number of frames.
    void prepare() {
        const std::lock_guard guard(lock_);
        if (prepared_) return;
        directory_.claim(grid_file_name);
        if (const int stored = slots_in(path_, count(members_)); stored != slots_) lay_out(stored);
        for (const int axis : {0, 1})
            directory_.write(axis == 0 ? "npy/grid_x.npy" : "npy/grid_y.npy",
                             npy_header("<f8", text(points_[axis], ","))
                                 .append(bytes_of(cell_centres(frames_.mesh(), points_, axis))));
        prepared_ = true;
    }

    Path path_ = directory_.path() / grid_file_name;
    std::vector<int> members_ = own_members(info_);
    std::array<int, 2> points_ = info_.output.grid;
    int fields_ = 3 + count(info_.scalars), slots_ = count(frames_.list());
    std::int64_t point_bytes_ = std::int64_t{sizeof(float)} * fields_,
                 frame_bytes_ = point_bytes_ * points_[0] * points_[1];

    std::mutex lock_;  // guards the two below
    bool prepared_ = false;
    std::optional<GridSampler> sampler_;
};

}  // namespace

Output grid_output() {
    return {.growing = {grid_file_name, "npy/grid_x.npy", "npy/grid_y.npy"},
            .wanted = [](const RunInfo& info) { return info.output.grid[0] > 0; },
            .require_room = require_room_for_grid,
            .at_frames = open_frame_files<GridFile>};
}

}  // namespace ensflow::detail
