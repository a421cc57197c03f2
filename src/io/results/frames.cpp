#include "io/results/frames.hpp"

#include "io/results/output.hpp"
#include "io/state/state_file.hpp"

namespace ensflow {

FrameValues::FrameValues(const QuadraticMesh& mesh, const Flow& flow) : scalars_(count(flow.scalars)) {
    const std::vector<double> omega = vorticity(mesh, flow);
    values_.reserve(parts * omega.size());
    for (const std::vector<double>* part : {&flow.u, &flow.v, &flow.p, &omega})
        detail::append(values_, *part);
    for (int i = 0; i < count(flow.u); ++i) values_.push_back(length({flow.u[i], flow.v[i]}));
    for (const std::vector<double>& scalar : flow.scalars) detail::append(values_, scalar);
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
    for (const detail::Output& output : detail::outputs())
        if (output.at_frames != nullptr && is_wanted(output, info))
            files_.push_back(output.at_frames({directory, info, *this}));
}

int Frames::slot_of(int frame) const {
    return static_cast<int>(std::ranges::lower_bound(list_, frame) - list_.begin());
}

detail::SumsLayout Frames::layout_of(const Group& group) const {
    return {(FrameValues::parts + count(info_.scalars)) * count(mesh_.nodes), count(group)};
}

// A slot with another time does not count: it is from the shortened last step of a run that was then
// extended.
std::optional<FrameSums> Frames::own_sums(int group, int frame) const {
    std::optional<FrameSums> sums = detail::read_group_sums(
        directory_.path() / detail::group_sums_name(group), layout_of(info_.groups[group]), slot_of(frame));
    if (sums && grid_.index_of(sums->time) != frame) sums.reset();
    return sums;
}

void Frames::write(const Ensemble& ensemble, int group) {
    const int frame = grid_.index_of(ensemble.time());
    if (!std::ranges::binary_search(list_, frame)) return;
    const MemberColumn* weights = info_.members.find("weight");
    FrameSums sums{grid_.time(frame), {group}, {}};
    std::set<std::string> written;
    for (int j = 0; j < ensemble.size(); ++j) {
        const int member = ensemble.members()[j];
        const Flow flow = ensemble.flow(j);
        const FrameValues values(mesh_, flow);
        sums.moments.add(values.all(), weights == nullptr ? 1 : weights->values[member]);
        for (const auto& files : files_) written.insert(files->write(member, slot_of(frame), flow, values));
    }
    written.erase("");
    if (info_.members.size > 1) {
        written.insert(detail::group_sums_name(group));
        detail::write_group_sums(directory_.claim(detail::group_sums_name(group)),
                                 layout_of(ensemble.members()), slot_of(frame), sums);
    }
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
        for (const int member : info_.groups[group])
            for (const auto& files : files_)
                if (!files->is_whole(member, slot_of(frame))) return false;
        if (info_.members.size == 1 || own_sums(group, frame)) continue;
        const std::optional<FrameSums> shared = shared_sums(frame);
        if (!shared || !detail::contains(shared->groups, group)) return false;
    }
    return true;
}

void Frames::rewind(int group, double time) {
    const auto is_kept = [&](int frame) { return grid_.time(frame) <= time * (1 + 1e-12); };
    const auto kept = static_cast<int>(std::ranges::partition_point(list_, is_kept) - list_.begin());
    const Group& members = info_.groups[group];
    detail::shorten_file(directory_.path() / detail::group_sums_name(group),
                         kept * layout_of(members).slot_bytes());
    for (const int member : members)
        for (const auto& files : files_) files->rewind(member, kept);
}

void Frames::remove_stale() {
    for (const auto& files : files_) files->remove_stale();
    std::set<std::string> needed;
    for (const int frame : list_)
        if (shared_sums(frame)) needed.insert(frame_sums_name(frame));
    for (const std::string& name : directory_.listed("state/sums_#.bin"))
        if (!needed.contains(name)) directory_.remove(name);
}

void Frames::copy_members(const Path& from, const Group& members) {
    for (const auto& files : files_) files->copy(from, members);
}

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
    if (detail::contains(sums.groups, more.groups[0])) return;
    detail::append(sums.groups, more.groups);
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
        const std::optional<FrameSums> own = own_sums(g, frame);
        if (!own) return std::nullopt;
        sums.groups.push_back(g);
        sums.moments.add(own->moments);
    }
    if (sums.groups.empty()) return std::nullopt;
    return sums;
}

void Frames::finish() {
    for (const auto& files : files_) files->finish();
}

}  // namespace ensflow
