#include "io/results/frames.hpp"

#include "io/escaping.hpp"
#include "io/results/npy.hpp"
#include "io/results/vtk.hpp"
#include "io/state/state_file.hpp"

namespace ensflow {
namespace {

using detail::npy_header;
using detail::npy_header_size;

std::string member_stem(int member) { return "member_" + zero_padded(member + 1, 4); }
std::string npy_name(int member) { return "npy/" + member_stem(member) + ".npy"; }
std::string vtu_name(const std::string& stem, int frame) {
    return text("fields/", stem, "_", zero_padded(frame, 6), ".vtu");
}

void add_arrays(const FrameValues& values, const std::vector<std::string>& scalars, const std::string& suffix,
                std::vector<NodeArray>& arrays) {
    arrays.push_back({"velocity" + suffix, values[FrameValues::u], values[FrameValues::v]});
    arrays.push_back({"pressure" + suffix, values[FrameValues::pressure]});
    arrays.push_back({"vorticity" + suffix, values[FrameValues::curl]});
    if (!suffix.empty()) arrays.push_back({"speed" + suffix, values[FrameValues::speed]});
    for (int s = 0; s < count(scalars); ++s) arrays.push_back({scalars[s] + suffix, values.scalar(s)});
}

void write_vtu(const Path& path, const QuadraticMesh& mesh, const std::vector<NodeArray>& arrays) {
    AtomicFile file(path);
    detail::stream_vtu(mesh, arrays, [&](std::string_view piece) { file.append(piece); });
    file.commit();
}

bool holds(const std::vector<int>& ascending, int value) {
    return std::binary_search(ascending.begin(), ascending.end(), value);
}

std::int64_t size_of_file(const Path& file) {
    std::error_code absent;
    const std::uintmax_t size = std::filesystem::file_size(file, absent);
    return absent ? 0 : static_cast<std::int64_t>(size);
}

}  // namespace

FrameValues::FrameValues(const QuadraticMesh& mesh, const Flow& flow) : scalars_(count(flow.scalars)) {
    const std::vector<double> omega = vorticity(mesh, flow);
    values_.reserve(parts * omega.size());
    for (const std::vector<double>* part : {&flow.u, &flow.v, &flow.p, &omega})
        values_.insert(values_.end(), part->begin(), part->end());
    for (int i = 0; i < count(flow.u); ++i) values_.push_back(length({flow.u[i], flow.v[i]}));
    for (const std::vector<double>& scalar : flow.scalars)
        values_.insert(values_.end(), scalar.begin(), scalar.end());
}

Frames::Frames(ResultDirectory& directory, const RunInfo& info)
    : directory_(directory),
      info_(info),
      mesh_(quadratic_mesh(info.mesh, find_topology(info.mesh))),
      grid_(info.time) {
    for (int frame = 0; info.output.fields_every > 0 && frame < grid_.intervals();
         frame += info.output.fields_every)
        list_.push_back(frame);
    list_.push_back(grid_.intervals());
    if (info.output.grid[0] > 0)
        grid_file_ = std::make_unique<detail::GridFile>(directory, info, mesh_, count(list_));
}

int Frames::slot_of(int frame) const {
    return static_cast<int>(std::lower_bound(list_.begin(), list_.end(), frame) - list_.begin());
}

detail::SumsLayout Frames::layout_of(const Group& group) const {
    return {(FrameValues::parts + count(info_.scalars)) * count(mesh_.nodes), count(group)};
}

std::string Frames::member_header(int frames) const {
    return npy_header("<f8", text(frames, ", ", mesh_.nodes.size(), ", ", 3 + info_.scalars.size()));
}
std::int64_t Frames::member_bytes(int frames) const {
    return npy_header_size + std::int64_t{8} * (3 + count(info_.scalars)) * frames * count(mesh_.nodes);
}

// times.npy serves all members, so it is as long as the file of the member that has come furthest.
void Frames::write_npy_index(int frames) {
    if (npy_frames_ == 0) {
        directory_.write("npy/nodes.npy",
                         npy_header("<f8", text(mesh_.nodes.size(), ", 2")).append(bytes_of(mesh_.nodes)));
        directory_.write(
            "npy/triangles.npy",
            npy_header("<i4", text(mesh_.triangles.size(), ", 6")).append(bytes_of(mesh_.triangles)));
        for (const int member : info_.output.npy_members)
            while (member_bytes(frames + 1) <= size_of_file(directory_.path() / npy_name(member)) &&
                   frames < count(list_))
                ++frames;
    } else if (frames <= npy_frames_) {
        return;
    }
    OutputFile file(directory_.claim("npy/times.npy"), npy_frames_ == 0);
    for (; npy_frames_ < frames; ++npy_frames_)
        file.write_at(npy_header_size + std::int64_t{8} * npy_frames_,
                      bytes_of(std::array{grid_.time(list_[npy_frames_])}));
    file.write_at(0, npy_header("<f8", text(frames, ",")));
    file.close();
}

// The header is rewritten with every frame, so the file can be loaded while the run goes on.
void Frames::write_npy(int member, int frame, const Flow& flow) {
    std::vector<double> values;
    for (int i = 0; i < count(flow.u); ++i) {
        values.insert(values.end(), {flow.u[i], flow.v[i], flow.p[i]});
        for (const std::vector<double>& scalar : flow.scalars) values.push_back(scalar[i]);
    }
    OutputFile file(directory_.claim(npy_name(member)), false);
    file.write_at(member_bytes(slot_of(frame)), bytes_of(values));
    file.write_at(0, member_header(slot_of(frame) + 1));
    file.close();
    const std::lock_guard guard(lock_);
    write_npy_index(slot_of(frame) + 1);
}

void Frames::write_series(const std::string& stem) {
    std::vector<std::pair<double, std::string>> files;
    for (const int frame : list_)
        if (directory_.has(vtu_name(stem, frame)))
            files.emplace_back(grid_.time(frame), Path(vtu_name(stem, frame)).filename());
    if (files.empty())
        directory_.remove("fields/" + stem + ".pvd");
    else
        directory_.write("fields/" + stem + ".pvd", pvd_text(files));
}

// The new entry overwrites the file's closing tags, and ends with them, so the file is not written anew.
void Frames::extend_series(const std::string& stem, int frame) {
    const std::lock_guard guard(lock_);
    if (series_begun_.insert(stem).second) return write_series(stem);
    const std::string one = pvd_text({{grid_.time(frame), Path(vtu_name(stem, frame)).filename()}});
    const Path path = directory_.claim("fields/" + stem + ".pvd");
    OutputFile file(path, false);
    file.write_at(size_of_file(path) - static_cast<std::int64_t>(one.size() - one.find("</Collection>")),
                  one.substr(one.find("<DataSet")));
    file.close();
}

void Frames::write(const Ensemble& ensemble, int group) {
    const int frame = grid_.index_of(ensemble.time());
    if (!holds(list_, frame)) return;
    const MemberColumn* weights = info_.members.find("weight");
    FrameSums sums{grid_.time(frame), {group}, {}};
    std::vector<std::string> written;
    if (grid_file_) written.emplace_back(detail::grid_file_name);
    for (int j = 0; j < ensemble.size(); ++j) {
        const int member = ensemble.members()[j];
        const Flow flow = ensemble.flow(j);
        const FrameValues values(mesh_, flow);
        sums.moments.add(values.all(), weights == nullptr ? 1 : weights->values[member]);
        if (grid_file_) grid_file_->write(member, slot_of(frame), flow);
        if (holds(info_.output.npy_members, member)) {
            write_npy(member, frame, flow);
            written.push_back(npy_name(member));
        }
        if (!holds(info_.output.vtu_members, member)) continue;
        std::vector<NodeArray> arrays;
        add_arrays(values, info_.scalars, "", arrays);
        write_vtu(directory_.claim(written.emplace_back(vtu_name(member_stem(member), frame))), mesh_,
                  arrays);
        extend_series(member_stem(member), frame);
    }
    if (info_.members.size > 1)
        detail::write_group_sums(directory_.claim(written.emplace_back(detail::group_sums_name(group))),
                                 layout_of(ensemble.members()), slot_of(frame), sums);
    const std::lock_guard guard(lock_);
    for (const std::string& name : written)
        unsynced_[group].emplace_back(sums.time, directory_.path() / name);
}

// A frame at the checkpoint's own time need not be synced, since it can be written again from the checkpoint.
void Frames::sync(int group, double time) {
    std::set<Path> files;
    {
        const std::lock_guard guard(lock_);
        std::erase_if(unsynced_[group], [&](const auto& entry) {
            const bool earlier = entry.first < time * (1 - 1e-12);
            if (earlier) files.insert(entry.second);
            return earlier;
        });
    }
    for (const Path& file : files) detail::sync_file(file);
}

bool Frames::whole(int group, double first, double last) const {
    for (const int frame : list_) {
        if (grid_.time(frame) < first) continue;
        if (grid_.time(frame) > last) break;
        for (const int member : info_.groups[group]) {
            const Path vtu = directory_.path() / vtu_name(member_stem(member), frame);
            // A missing file is no damage, since a user may delete fields. One that is cut short is.
            if (holds(info_.output.vtu_members, member) && std::filesystem::exists(vtu) &&
                detail::read_part(vtu, std::max<std::int64_t>(0, size_of_file(vtu) - 11), 11) !=
                    "</VTKFile>\n")
                return false;
            if (grid_file_ && !grid_file_->has(member, slot_of(frame))) return false;
            const Path npy = directory_.path() / npy_name(member);
            if (holds(info_.output.npy_members, member) && std::filesystem::exists(npy) &&
                size_of_file(npy) < member_bytes(slot_of(frame) + 1))
                return false;
        }
        if (info_.members.size == 1) continue;
        const std::optional<FrameSums> own =
            detail::read_group_sums(directory_.path() / detail::group_sums_name(group),
                                    layout_of(info_.groups[group]), slot_of(frame));
        if (own && grid_.index_of(own->time) == frame) continue;
        const std::optional<FrameSums> shared = shared_sums(frame);
        if (!shared || std::count(shared->groups.begin(), shared->groups.end(), group) == 0) return false;
    }
    return true;
}

void Frames::rewind(int group, double time) {
    const int kept = static_cast<int>(
        std::partition_point(list_.begin(), list_.end(),
                             [&](int frame) { return grid_.time(frame) <= time * (1 + 1e-12); }) -
        list_.begin());
    const Group& members = info_.groups[group];
    detail::shorten_file(directory_.path() / detail::group_sums_name(group),
                         kept * layout_of(members).slot_bytes());
    const std::lock_guard guard(lock_);
    for (const int member : members) {
        if (grid_file_) grid_file_->erase(member, kept);
        if (holds(info_.output.vtu_members, member)) {
            for (int slot = kept; slot < count(list_); ++slot)
                directory_.remove(vtu_name(member_stem(member), list_[slot]));
            write_series(member_stem(member));
            series_begun_.erase(member_stem(member));
        }
        if (kept == 0) directory_.remove(npy_name(member));
        if (size_of_file(directory_.path() / npy_name(member)) <= member_bytes(kept) ||
            !directory_.has(npy_name(member)))
            continue;
        OutputFile(directory_.claim(npy_name(member)), false).write_at(0, member_header(kept));
        detail::shorten_file(directory_.path() / npy_name(member), member_bytes(kept));
        npy_frames_ = 0;
    }
}

void Frames::remove_stale() {
    for (const char* start : {"fields/member_", "state/sums_0"}) {
        for (const std::string& name : directory_.listed(start)) {
            if (name.ends_with(".pvd")) continue;
            const int frame = std::atoi(&name[name.rfind('_') + 1]);
            if (!holds(list_, frame) || (name.ends_with(".bin") && !shared_sums(frame)))
                directory_.remove(name);
        }
    }
}

void Frames::copy_members(const Path& from, const Group& members) {
    const auto copy = [&](const std::string& name) {
        if (std::filesystem::exists(from / name)) directory_.copy(from, name);
    };
    for (const int member : members) {
        if (holds(info_.output.npy_members, member)) copy(npy_name(member));
        if (holds(info_.output.vtu_members, member))
            for (const int frame : list_) copy(vtu_name(member_stem(member), frame));
    }
}

void Frames::copy_grid(const Path& from, const RunInfo& of_shard) {
    if (grid_file_) grid_file_->copy_from(from, of_shard);
}

// A file with another time does not count: it is from the shortened last step of a run that was then
// extended.
std::optional<FrameSums> Frames::shared_sums(int frame) const {
    if (ignored_sums_.contains(frame) || !directory_.has(frame_sums_name(frame))) return std::nullopt;
    try {
        FrameSums sums = read_frame_sums(directory_.path() / frame_sums_name(frame));
        if (grid_.index_of(sums.time) == frame) return sums;
    } catch (const DamagedFile&) {  // whole() then finds its groups incomplete
    }
    return std::nullopt;
}

void Frames::add_sums(int frame, const FrameSums& more) {
    FrameSums sums = shared_sums(frame).value_or(FrameSums{more.time, {}, {}});
    if (std::count(sums.groups.begin(), sums.groups.end(), more.groups[0]) > 0) return;
    sums.groups.insert(sums.groups.end(), more.groups.begin(), more.groups.end());
    sums.moments.add(more.moments);
    write_frame_sums(directory_.claim(frame_sums_name(frame)), std::move(sums));
}

std::optional<FrameSums> Frames::complete_sums(int frame) const {
    FrameSums sums = shared_sums(frame).value_or(FrameSums{grid_.time(frame), {}, {}});
    const std::set<int> shared(sums.groups.begin(), sums.groups.end());
    for (int g = 0; g < count(info_.groups); ++g) {
        const bool counts = !info_.groups[g].empty() && !left_out_.contains(g);
        if (shared.contains(g) && !counts) return std::nullopt;
        if (shared.contains(g) || !counts) continue;
        const std::optional<FrameSums> own = detail::read_group_sums(
            directory_.path() / detail::group_sums_name(g), layout_of(info_.groups[g]), slot_of(frame));
        if (!own || grid_.index_of(own->time) != frame) return std::nullopt;
        sums.groups.push_back(g);
        sums.moments.add(own->moments);
    }
    if (sums.groups.empty()) return std::nullopt;
    return sums;
}

std::optional<std::vector<double>> Frames::read_vorticity(int member, int frame) const {
    return read_field(member, frame, "vorticity");
}

std::optional<std::vector<double>> Frames::read_field(int member, int frame, const std::string& field) const {
    const std::string name = vtu_name(member_stem(member), frame);
    if (!directory_.has(name)) return std::nullopt;
    std::vector<double> values = detail::vtu_values(read_file(directory_.path() / name), field);
    if (values.size() != mesh_.nodes.size()) return std::nullopt;
    return values;
}

void Frames::finish() {
    for (const int frame : list_) {
        const std::optional<FrameSums> sums = complete_sums(frame);
        if (!sums) continue;
        const FrameValues means(sums->moments.mean(), count(info_.scalars)),
            deviations(sums->moments.deviation(), count(info_.scalars));
        std::vector<NodeArray> arrays;
        add_arrays(means, info_.scalars, "_mean", arrays);
        add_arrays(deviations, info_.scalars, "_std", arrays);
        write_vtu(directory_.claim(vtu_name("statistics", frame)), mesh_, arrays);
    }
    write_series("statistics");
    for (const int member : info_.output.vtu_members) write_series(member_stem(member));
    npy_frames_ = 0;
    if (grid_file_) grid_file_->prepare();
    if (grid_file_ || !info_.output.npy_members.empty()) write_npy_index(grid_file_ ? count(list_) : 0);
}

}  // namespace ensflow
