#include "io/results/frames.hpp"

#include "io/escaping.hpp"
#include "io/results/vtk.hpp"

namespace ensflow {
namespace {

constexpr std::int64_t npy_header_size = 128;

// Version 1.0 of NumPy's format.
std::string npy_header(const char* type, const std::string& shape) {
    std::string header = std::string("\x93NUMPY\1\0\x76\0", 10) +
                         text("{'descr': '", type, "', 'fortran_order': False, 'shape': (", shape, "), }");
    header.resize(npy_header_size - 1, ' ');
    return header + '\n';
}

std::string member_stem(int member) { return "member_" + zero_padded(member + 1, 4); }
std::string npy_name(int member) { return "npy/" + member_stem(member) + ".npy"; }
std::string vtu_name(const std::string& stem, int frame) {
    return text("fields/", stem, "_", zero_padded(frame, 6), ".vtu");
}

void add_arrays(const FrameValues& values, const std::string& suffix, std::vector<NodeArray>& arrays) {
    arrays.push_back({"velocity" + suffix, values[FrameValues::u], values[FrameValues::v]});
    arrays.push_back({"pressure" + suffix, values[FrameValues::pressure]});
    arrays.push_back({"vorticity" + suffix, values[FrameValues::curl]});
    if (!suffix.empty()) arrays.push_back({"speed" + suffix, values[FrameValues::speed]});
}

bool holds(const std::vector<int>& ascending, int value) {
    return std::binary_search(ascending.begin(), ascending.end(), value);
}

}  // namespace

FrameValues::FrameValues(const QuadraticMesh& mesh, const Flow& flow) {
    const std::vector<double> omega = vorticity(mesh, flow);
    for (const std::vector<double>* part : {&flow.u, &flow.v, &flow.p, &omega})
        values_.insert(values_.end(), part->begin(), part->end());
    for (int i = 0; i < count(flow.u); ++i) values_.push_back(length({flow.u[i], flow.v[i]}));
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
}

// The header is rewritten with every frame, so the file can be loaded while the run goes on.
void Frames::write_npy(int member, int frame, const Flow& flow) {
    const std::int64_t slot = std::lower_bound(list_.begin(), list_.end(), frame) - list_.begin();
    std::vector<double> values;
    for (int i = 0; i < count(flow.u); ++i) values.insert(values.end(), {flow.u[i], flow.v[i], flow.p[i]});
    OutputFile file(directory_.claim(npy_name(member)), false);
    file.write_at(npy_header_size + slot * std::ssize(bytes_of(values)), bytes_of(values));
    file.write_at(0, npy_header("<f8", text(slot + 1, ", ", flow.u.size(), ", 3")));
    file.close();
}

void Frames::write(const Ensemble& ensemble, int group) {
    const int frame = grid_.index_of(ensemble.time());
    if (!holds(list_, frame)) return;
    const std::vector<double> weights = info_.members.weights();
    FrameSums sums{grid_.time(frame), {group}, {}};
    for (int j = 0; j < ensemble.size(); ++j) {
        const int member = ensemble.members()[j];
        const Flow flow = ensemble.flow(j);
        const FrameValues values(mesh_, flow);
        sums.moments.add(values.all(), weights[member]);
        if (holds(info_.output.npy_members, member)) write_npy(member, frame, flow);
        if (!holds(info_.output.vtu_members, member)) continue;
        std::vector<NodeArray> arrays;
        add_arrays(values, "", arrays);
        directory_.write(vtu_name(member_stem(member), frame), vtu_text(mesh_, arrays));
    }
    if (info_.members.size > 1) add_sums(frame, sums);
}

void Frames::copy_members(const Path& from, const Group& members) {
    const auto copy = [&](const std::string& name) { directory_.write(name, read_file(from / name)); };
    for (const int member : members) {
        if (holds(info_.output.npy_members, member)) copy(npy_name(member));
        if (holds(info_.output.vtu_members, member))
            for (const int frame : list_) copy(vtu_name(member_stem(member), frame));
    }
}

// Sums of another time are those of a shortened last step, before the run was extended.
std::optional<FrameSums> Frames::stored_sums(int frame) const {
    if (!directory_.has(frame_sums_name(frame))) return std::nullopt;
    FrameSums sums = read_frame_sums(directory_.path() / frame_sums_name(frame));
    if (grid_.index_of(sums.time) != frame) return std::nullopt;
    return sums;
}

void Frames::add_sums(int frame, const FrameSums& more) {
    FrameSums sums = stored_sums(frame).value_or(FrameSums{more.time, {}, {}});
    if (std::count(sums.groups.begin(), sums.groups.end(), more.groups[0]) > 0) return;
    sums.groups.insert(sums.groups.end(), more.groups.begin(), more.groups.end());
    sums.moments.add(more.moments);
    write_frame_sums(directory_.claim(frame_sums_name(frame)), std::move(sums));
}

std::optional<FrameSums> Frames::complete_sums(int frame) const {
    std::optional<FrameSums> sums = stored_sums(frame);
    return sums && sums->groups.size() == info_.groups.size() ? sums : std::nullopt;
}

void Frames::write_series(const std::string& stem) {
    std::vector<std::pair<double, std::string>> files;
    for (const int frame : list_)
        if (directory_.has(vtu_name(stem, frame)))
            files.emplace_back(grid_.time(frame), Path(vtu_name(stem, frame)).filename());
    if (!files.empty()) directory_.write("fields/" + stem + ".pvd", pvd_text(files));
}

void Frames::finish() {
    std::vector<double> times;
    for (const int frame : list_) {
        times.push_back(grid_.time(frame));
        const std::optional<FrameSums> sums = complete_sums(frame);
        if (!sums) continue;
        const FrameValues means(sums->moments.mean()), deviations(sums->moments.deviation());
        std::vector<NodeArray> arrays;
        add_arrays(means, "_mean", arrays);
        add_arrays(deviations, "_std", arrays);
        directory_.write(vtu_name("statistics", frame), vtu_text(mesh_, arrays));
    }
    write_series("statistics");
    for (const int member : info_.output.vtu_members) write_series(member_stem(member));
    if (info_.output.npy_members.empty()) return;
    directory_.write("npy/times.npy", npy_header("<f8", text(times.size(), ",")).append(bytes_of(times)));
    directory_.write("npy/nodes.npy",
                     npy_header("<f8", text(mesh_.nodes.size(), ", 2")).append(bytes_of(mesh_.nodes)));
    directory_.write(
        "npy/triangles.npy",
        npy_header("<i4", text(mesh_.triangles.size(), ", 6")).append(bytes_of(mesh_.triangles)));
}

}  // namespace ensflow
