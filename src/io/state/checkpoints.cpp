#include "io/state/checkpoints.hpp"

#include "io/state/state_file.hpp"

namespace ensflow::detail {
namespace {

void add_state(Outcome& outcome, const RunInfo& info, int group, Checkpoint& state) {
    outcome.add(info, group, std::move(state.record), [&](int j) { return state.past.back().flows[j]; });
}

void find_checkpoint(const ResultDirectory& directory, const RunInfo& info, const Frames& frames, int group,
                     Resumption& found) {
    std::string damage;  // the first that is met
    bool readable = false;
    for (const std::string& name : {checkpoint_name(group), previous_checkpoint_name(group)}) {
        if (!directory.has(name)) continue;
        Checkpoint state;
        try {
            state = read_group_state(directory.path() / name, info, group);
        } catch (const DamagedFile& error) {
            if (damage.empty()) damage = error.what();
            continue;
        }
        readable = true;
        const double time = state.past.back().time;
        if (time > info.time.end * (1 + 1e-12))
            throw InputError("cannot resume from ", directory.path().string(), ": it has reached t = ", time,
                             ", which is past time.end = ", info.time.end);

        // A frame at the checkpoint's own time can be written again from it, so only earlier ones must be
        // whole.
        const double just_before = time * (1 - 1e-9);
        if (!history_is_whole(directory.path(), group, state.record) ||
            !frames.whole(group, 0, just_before)) {
            if (damage.empty())
                damage = text("the history or the fields that go with ", name, " are damaged");
            continue;
        }
        if (!damage.empty())
            found.notes.push_back(text(damage, "; group ", group + 1, " goes back to t = ", time));
        const bool finished = name == checkpoint_name(group) && TimeGrid(info.time).reached_end(time) &&
                              frames.whole(group, just_before, no_limit);
        if (!finished) found.going[group] = name;
        return add_state(found.outcome, info, group, state);
    }
    if (damage.empty()) return;
    if (!readable) throw InputError(damage, ". Delete it, and group ", group + 1, " starts again at t = 0");
    found.notes.push_back(text(damage, "; group ", group + 1, " starts again at t = 0"));
}

void merge_checkpoints(const std::vector<StoredShard>& shards, ResultDirectory& directory) {
    for (const auto& [shard, info] : shards)
        for (const int g : info.own_groups())
            for (const std::string& name :
                 {history_name(g), group_sums_name(g), checkpoint_name(g), failure_name(g)})
                directory.copy_if_there(shard, name);
}

}  // namespace

Output checkpoints_output() {
    return {.growing = {"state/checkpoint_#.bin", "state/previous_#.bin", "state/failure_#.bin",
                        "state/history_#.bin", "state/sums_group_#.bin", "state/sums_#.bin"},
            .merge = merge_checkpoints};
}

Resumption find_checkpoints(const ResultDirectory& directory, const RunInfo& info, const Frames& frames) {
    Resumption found;
    found.outcome.directory = directory.path();
    for (const int group : info.own_groups()) find_checkpoint(directory, info, frames, group, found);
    return found;
}

Outcome stored_outcome(const Path& directory, const RunInfo& info) {
    Outcome outcome;
    outcome.directory = directory;
    for (const int g : info.own_groups()) {
        const bool failed = std::filesystem::exists(directory / failure_name(g));
        const Path file = directory / (failed ? failure_name(g) : checkpoint_name(g));
        if (!std::filesystem::exists(file)) continue;
        Checkpoint state = read_group_state(file, info, g);
        if (!history_is_whole(directory, g, state.record))
            throw InputError((directory / history_name(g)).string(),
                             " is damaged; run the case with --resume to mend it");
        if (failed) outcome.failures[g] = state.failure;
        add_state(outcome, info, g, state);
    }
    return outcome;
}

std::vector<int> finished_members(const RunInfo& info, const Outcome& outcome) {
    std::vector<int> members;
    for (const int g : info.own_groups())
        if (outcome.finished(info, g)) append(members, info.groups[g]);
    std::ranges::sort(members);
    return members;
}

void for_each_last_flow(const RunInfo& info, const Outcome& outcome, std::vector<int> members,
                        const std::function<void(int, const Flow&)>& visit) {
    std::sort(members.begin(), members.end());
    const auto wanted = [&](int member) { return std::ranges::binary_search(members, member); };
    for (const int g : info.own_groups()) {
        const Group& group = info.groups[g];
        const Path file = outcome.directory / checkpoint_name(g);
        // A program that uses the library may have written none.
        if (!outcome.finished(info, g) || std::ranges::none_of(group, wanted) ||
            !std::filesystem::exists(file))
            continue;
        const Checkpoint checkpoint = read_group_state(file, info, g);
        for (int j = 0; j < count(group); ++j)
            if (wanted(group[j])) visit(group[j], checkpoint.past.back().flows[j]);
    }
}

}  // namespace ensflow::detail
