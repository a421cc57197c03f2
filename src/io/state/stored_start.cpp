#include "io/state/stored_start.hpp"

#include <utility>

#include "base/checksum.hpp"
#include "io/results/output.hpp"
#include "io/state/state_file.hpp"

namespace ensflow::detail {
namespace {

constexpr const char* start_name = "state/start.bin";
constexpr const char* start_kind = "start of a run";
constexpr const char* start_part = "the state that it starts from";

StoredStart::Contents read_copy(const Path& out) {
    StateReader in(out / start_name, start_kind);
    StoredStart::Contents contents;
    std::vector<int> members;
    in(contents.digest, contents.scalars, contents.one_for_all, members);
    for (const int member : members) {
        Flow& flow = contents.flows[member];
        in(flow.u, flow.v, flow.p, flow.scalars);
    }
    return contents;
}

void write_contents(ResultDirectory& directory, StoredStart::Contents& contents) {
    StateWriter out(directory.claim(start_name), start_kind);
    std::vector<int> members = mapped(contents.flows, [](const auto& entry) { return entry.first; });
    out(contents.digest, contents.scalars, contents.one_for_all, members);
    for (auto& [member, flow] : contents.flows) out(flow.u, flow.v, flow.p, flow.scalars);
    out.commit(true);
}

int index_of_name(const std::vector<std::string>& names, const std::string& name) {
    for (int k = 0; k < count(names); ++k)
        if (lower_case(names[k]) == lower_case(name)) return k;
    return -1;
}

void merge_starts(const std::vector<StoredShard>& shards, ResultDirectory& directory) {
    StoredStart::Contents all;
    for (const auto& [shard, info] : shards) {
        if (!std::filesystem::exists(shard / start_name)) return;
        StoredStart::Contents own = read_copy(shard);
        own.flows.merge(all.flows);
        all = std::move(own);
    }
    write_contents(directory, all);
}

}  // namespace

StoredStart::StoredStart(Path source, std::string where, const Case& c)
    : source_(std::move(source)),
      where_(std::move(where)),
      members_(c.members.size),
      scalars_(c.problem.scalars) {}

void StoredStart::require_apart_from(const Path& out) const {
    if (is_same_place(source_, out))
        throw refusal("the results would be written into it. Choose another --out");
}

void StoredStart::take_last_states(const RunInfo& stored) {
    for (const int g : stored.own_groups()) {
        const std::string members = member_list(stored.groups[g]);
        if (std::filesystem::exists(source_ / failure_name(g)))
            throw refusal("these of its members have failed: ", members);
        Checkpoint state;
        if (std::filesystem::exists(source_ / checkpoint_name(g)))
            state = read_group_state(source_ / checkpoint_name(g), stored, g);
        if (state.past.empty() || !TimeGrid(stored.time).reached_end(state.past.back().time))
            throw refusal("these of its members have not finished: ", members, ". Run it with --resume");
        for (int j = 0; j < count(stored.groups[g]); ++j)
            contents_.flows[stored.groups[g][j]] = std::move(state.past.back().flows[j]);
    }
}

void StoredStart::read_source() {
    if (std::error_code ignored; !std::filesystem::exists(source_ / run_info_name, ignored))
        throw refusal(std::filesystem::exists(source_, ignored)
                          ? text("it holds no results of a run, since ", run_info_name, " is missing")
                          : "there is no such directory");
    const RunInfo stored = located(where_, [&] { return read_run_info(source_ / run_info_name); });
    if (stored.shard.total > 1)
        throw refusal("it is only shard ", stored.shard.index, "/", stored.shard.total,
                      ": merge the shards first");
    if (stored.members.size != 1 && stored.members.size != members_)
        throw refusal("it has ", stored.members.size, " members, and this case has ", members_,
                      ". It must have as many, or one for all");
    contents_ = {0, stored.scalars, stored.members.size == 1, {}};
    check_scalars();
    located(where_, [&] { take_last_states(stored); });
    for (const auto& [member, flow] : contents_.flows)
        contents_.digest =
            fingerprint_of(bytes_of(flow.v), fingerprint_of(bytes_of(flow.u), contents_.digest));
    mesh_ = quadratic_mesh(stored.mesh, find_topology(stored.mesh));
    is_new_ = true;
}

std::vector<std::string> StoredStart::check_scalars() const {
    std::vector<std::string> warnings, names;
    for (const CarriedScalar& scalar : scalars_) {
        const bool stored = index_of_name(contents_.scalars, names.emplace_back(scalar.name)) >= 0;
        if (!stored && !scalar.initial)
            throw refusal("it has no scalar '", scalar.name,
                          "'. To start that afresh, give it an initial value");
        if (stored && scalar.initial)
            warnings.push_back(text(where_, ": '", scalar.name, "' comes from ", source_.string(),
                                    ", so its own initial value is not used"));
    }
    for (const std::string& name : contents_.scalars)
        if (index_of_name(names, name) < 0)
            warnings.push_back(text(where_, ": the scalar '", name, "' of ", source_.string(),
                                    " is left behind, since this case has none of that name"));
    return warnings;
}

Interpolation StoredStart::interpolation_to(const QuadraticMesh& mesh) const {
    try {
        return {mesh_, mesh};
    } catch (const InputError& error) {
        throw refusal(error.what());
    }
}

void StoredStart::require_flows() {
    if (const std::lock_guard guard(lock_); mesh_.nodes.empty()) read_source();
}

void StoredStart::add_to(Fingerprint& problem) {
    require_flows();
    std::uint64_t of_scalars = 0;
    for (const CarriedScalar& scalar : scalars_)
        if (const int k = index_of_name(contents_.scalars, scalar.name); k >= 0)
            for (const auto& [member, flow] : contents_.flows)
                of_scalars = fingerprint_of(bytes_of(flow.scalars[k]), of_scalars);
    problem.insert(problem.end(), {{start_part, text(contents_.digest)},
                                   {"the scalars that it starts from", text(of_scalars)}});
}

std::vector<Flow> StoredStart::flows(const QuadraticMesh& mesh, const std::vector<int>& members) {
    require_flows();
    const Interpolation onto_mesh = interpolation_to(mesh);
    std::vector<Flow> result;
    result.reserve(members.size());
    for (const int member : members) {
        Flow& flow = result.emplace_back(onto_mesh(contents_.flows.at(contents_.one_for_all ? 0 : member)));
        const std::vector<std::vector<double>> stored = std::exchange(flow.scalars, {});
        for (const CarriedScalar& scalar : scalars_) {
            if (const int k = index_of_name(contents_.scalars, scalar.name); k >= 0)
                flow.scalars.push_back(stored[k]);
            else
                scalar.initial.sampler_at(mesh.nodes)(0, member,
                                                      flow.scalars.emplace_back(mesh.nodes.size()));
        }
    }
    return result;
}

std::vector<std::string> StoredStart::prepare(RunInfo& info, const Path& out, bool resume) {
    QuadraticMesh mesh = quadratic_mesh(info.mesh, find_topology(info.mesh));
    if (resume && std::filesystem::exists(out / start_name)) {
        contents_ = read_copy(out);
    } else if (resume && std::filesystem::exists(out / run_info_name) && !std::filesystem::exists(source_)) {
        return {};  // shards that were merged by release 0.3 keep no copy, and their checkpoints may do
    } else {
        add_to(info.problem);
        const std::vector<int> needed = own_members(info);
        std::erase_if(contents_.flows, [&](const auto& entry) {
            return entry.first > 0 && !std::ranges::binary_search(needed, entry.first);
        });
        const Interpolation onto_mesh = interpolation_to(mesh);
        for (auto& [member, flow] : contents_.flows) flow = onto_mesh(flow);
    }
    mesh_ = std::move(mesh);
    return check_scalars();
}

void StoredStart::write_copy(ResultDirectory& directory) {
    if (!contents_.flows.empty() && (is_new_ || !directory.has(start_name)))
        write_contents(directory, contents_);
}

void add_start_of_copy(const Path& directory, Fingerprint& problem) {
    if (find_setting(problem, start_part) == nullptr && std::filesystem::exists(directory / start_name))
        problem.push_back({start_part, text(read_copy(directory).digest)});
}

Output start_output() { return {.growing = {start_name}, .merge = merge_starts}; }

}  // namespace ensflow::detail
