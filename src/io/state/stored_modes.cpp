#include "io/state/stored_modes.hpp"

#include <utility>

#include "io/results/vtk.hpp"
#include "io/state/state_file.hpp"

namespace ensflow::detail {

void transfer(auto& a, Mode& m) { a(m.growth_rate, m.frequency, m.residual, m.sketch); }
void transfer(auto& a, Modes& m) {
    a(m.list, m.settled, m.shift, m.moves_fluid, m.real.u, m.real.v, m.real.scalars);
}
void transfer(auto& a, StoredModes& s) { a(s.wanted, s.members, s.portrayed, s.obstacle); }

namespace {

constexpr const char* modes_kind = "list of modes";

std::string mode_shape_name(int member) { return "fields/mode_" + zero_padded(member + 1, 4) + ".vtu"; }

}  // namespace

void StoredModes::add(int member, Modes modes) {
    const auto rank = [](int own, const Modes& of) { return std::pair(of.list[0].growth_rate, -own); };
    const bool leads = !modes.real.u.empty() &&
                       (portrayed < 0 || rank(member, modes) > rank(portrayed, members.at(portrayed)));
    members[member] = std::move(modes);
    const int other = leads ? std::exchange(portrayed, member) : member;
    if (other >= 0) members[other].real = members[other].imaginary = {};
}

void write_modes(ResultDirectory& directory, StoredModes modes) {
    write_state(directory.claim(modes_name), modes_kind, modes);
}

StoredModes read_modes(const Path& directory) {
    if (!std::filesystem::exists(directory / modes_name)) return {};
    return read_state<StoredModes>(directory / modes_name, modes_kind);
}

void write_mode_shape(ResultDirectory& directory, const RunInfo& info, const QuadraticMesh& mesh, int member,
                      const Modes& modes) {
    if (modes.real.u.empty()) return;
    const std::array curls = {vorticity(mesh, modes.real), vorticity(mesh, modes.imaginary)};
    std::vector<NodeArray> arrays;
    for (const int k : {0, 1}) {
        const Flow& part = k == 0 ? modes.real : modes.imaginary;
        const std::string suffix = k == 0 ? "" : "_imaginary";
        arrays.insert(arrays.end(), {{"velocity" + suffix, part.u, part.v},
                                     {"pressure" + suffix, part.p},
                                     {"vorticity" + suffix, curls[k]}});
        for (int s = 0; s < count(part.scalars); ++s)
            arrays.push_back({info.scalars[s] + suffix, part.scalars[s]});
    }
    // The name of a scalar may be that of another field's imaginary part. Then the scalar's gives way.
    for (NodeArray& array : arrays)
        while (std::ranges::count(arrays, array.name, &NodeArray::name) > 1) array.name.insert(0, "own_");
    directory.stream(mode_shape_name(member), [&](const auto& write) { stream_vtu(mesh, arrays, write); });
}

void merge_modes(const std::vector<StoredShard>& shards, ResultDirectory& directory) {
    StoredModes all;
    for (const auto& [shard, info] : shards) {
        StoredModes own = read_modes(shard);
        if (!own.members.empty() && !all.members.empty() && own.wanted != all.wanted)
            throw InputError(shard.string(),
                             " differs from the other shards in modes.count: run it with --resume");
        if (!own.members.empty()) all.wanted = own.wanted;
        if (!own.obstacle.empty()) all.obstacle = own.obstacle;
        for (auto& [member, modes] : own.members) {
            all.add(member, std::move(modes));
            directory.copy_if_there(shard, mode_shape_name(member));
        }
    }
    if (!all.members.empty() || !all.obstacle.empty()) write_modes(directory, std::move(all));
}

}  // namespace ensflow::detail
