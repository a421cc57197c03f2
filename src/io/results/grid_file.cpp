#include "io/results/grid_file.hpp"

#include <cstring>
#include <limits>

#include "io/escaping.hpp"
#include "io/results/npy.hpp"
#include "study/time_grid.hpp"

namespace ensflow::detail {
namespace {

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

}  // namespace

void require_room_for_grid(const RunInfo& info, const Path& out, bool resume) {
    const auto [across, up] = info.output.grid;
    if (across == 0) return;
    const int every = info.output.fields_every, members = count(own_members(info));
    const int frames = every == 0 ? 1 : 2 + (TimeGrid(info.time).intervals() - 1) / every;
    const double bytes = 1.0 * sizeof(float) * members * frames * up * across * (3 + count(info.scalars));
    std::error_code absent, unknown;
    const std::uintmax_t there = std::filesystem::file_size(out / grid_file_name, absent);
    const double room =
        static_cast<double>(std::filesystem::space(nearest_existing(out), unknown).available) +
        (absent || !resume ? 0 : static_cast<double>(there));
    if (!unknown && bytes > room)
        throw InputError(info.name, ": output.grid needs ", significant(bytes / 1e9, 3), " GB of disk for ",
                         counted(members, "member"), " and ", counted(frames, "frame"), ", and ",
                         significant(room / 1e9, 3), " GB are free; use fewer points or frames, or --shard");
    require_memory(GridSampler::bytes_of_point * across * up,
                   info.name + ": output.grid has too many points");
}

GridFile::GridFile(ResultDirectory& directory, const RunInfo& info, const QuadraticMesh& mesh, int frames)
    : directory_(directory),
      mesh_(mesh),
      path_(directory.path() / grid_file_name),
      members_(own_members(info)),
      points_(info.output.grid),
      fields_(3 + count(info.scalars)),
      frames_(frames),
      frame_bytes_(std::int64_t{sizeof(float)} * points_[0] * points_[1] * fields_) {}

const GridSampler& GridFile::sampler() {
    const std::lock_guard guard(lock_);
    return sampler_ ? *sampler_ : sampler_.emplace(mesh_, points_);
}

std::string GridFile::header(int members, int frames) const {
    return npy_header("<f4", text(members, ", ", frames, ", ", points_[1], ", ", points_[0], ", ", fields_));
}

int GridFile::frames_in(const Path& file, int members) const {
    std::error_code absent;
    const auto size = static_cast<std::int64_t>(std::filesystem::file_size(file, absent));
    if (absent || members == 0) return 0;
    const auto frames = static_cast<int>((size - npy_header_size) / (members * frame_bytes_));
    return read_part(file, 0, npy_header_size) == header(members, frames) ? frames : 0;
}

std::int64_t GridFile::offset(int member, int slot, int frames) const {
    const std::int64_t index = std::lower_bound(members_.begin(), members_.end(), member) - members_.begin();
    return npy_header_size + (index * frames + slot) * frame_bytes_;
}

void GridFile::lay_out(int stored_frames) {
    AtomicFile file(directory_.claim(grid_file_name));
    file.append(header(count(members_), frames_));
    const int kept = std::min(stored_frames, frames_);
    for (const int member : members_) {
        for_each_piece(kept * frame_bytes_, [&](std::int64_t start, std::int64_t size) {
            file.append(read_part(path_, offset(member, 0, stored_frames) + start, size));
        });
        for_each_piece((frames_ - kept) * frame_bytes_,
                       [&](std::int64_t /*start*/, std::int64_t size) { file.append(blank_piece(size)); });
    }
    file.commit(kept > 0);
}

void GridFile::prepare() {
    const std::lock_guard guard(lock_);
    if (prepared_) return;
    directory_.claim(grid_file_name);
    if (const int stored = frames_in(path_, count(members_)); stored != frames_) lay_out(stored);
    for (const int axis : {0, 1})
        directory_.write(
            axis == 0 ? "npy/grid_x.npy" : "npy/grid_y.npy",
            npy_header("<f8", text(points_[axis], ",")).append(bytes_of(cell_centres(mesh_, points_, axis))));
    prepared_ = true;
}

void GridFile::write(int member, int slot, const Flow& flow) {
    prepare();
    const GridSampler& points = sampler();
    const int at_once = static_cast<int>(piece_bytes / (sizeof(float) * fields_));
    OutputFile file(path_, false);
    for (int first = 0; first < points.size(); first += at_once)
        file.write_at(offset(member, slot, frames_) + std::int64_t{sizeof(float)} * fields_ * first,
                      bytes_of(points.sample(flow, first, std::min(first + at_once, points.size()))));
    file.close();
}

void GridFile::erase(int member, int first_slot) {
    prepare();
    OutputFile file(path_, false);
    for_each_piece((frames_ - first_slot) * frame_bytes_, [&](std::int64_t start, std::int64_t size) {
        file.write_at(offset(member, first_slot, frames_) + start, blank_piece(size));
    });
    file.close();
}

// It is asked before anything is changed, so the file may be that of a run to another end. Its last frame is
// then at another time.
bool GridFile::has(int member, int slot) {
    const int stored = frames_in(path_, count(members_)), point = sampler().last_inside();
    if (slot >= stored || (slot == frames_ - 1 && stored != frames_)) return false;
    if (point < 0) return true;
    const std::string bytes = read_part(
        path_, offset(member, slot, stored) + std::int64_t{sizeof(float)} * fields_ * point, sizeof(float));
    float value = 0;
    std::memcpy(&value, bytes.data(), bytes.size());
    return !std::isnan(value);
}

void GridFile::copy_from(const Path& shard, const RunInfo& of_shard) {
    prepare();
    const std::vector<int> members = own_members(of_shard);
    if (frames_in(shard / grid_file_name, count(members)) != frames_) return;  // has() then says so
    OutputFile file(path_, false);
    for (int k = 0; k < count(members); ++k)
        for_each_piece(frames_ * frame_bytes_, [&](std::int64_t start, std::int64_t size) {
            file.write_at(offset(members[k], 0, frames_) + start,
                          read_part(shard / grid_file_name,
                                    npy_header_size + frame_bytes_ * frames_ * k + start, size));
        });
    file.sync();
    file.close();
}

}  // namespace ensflow::detail
