#include "app/commands.hpp"
#include "app/conclusion.hpp"
#include "io/results/tables.hpp"
#include "io/state/checkpoints.hpp"
#include "io/state/stored_modes.hpp"
#include "io/state/stored_start.hpp"

namespace ensflow {
namespace {

struct ShardResults {
    Path path;
    RunInfo info;
};

// What all shards must agree in. The other controls may differ, since a shard may have been resumed with new
// ones.
Fingerprint common_parts(const RunInfo& info) {
    Fingerprint parts = info.problem;
    parts.push_back({"time.end", significant(info.time.end, 12)});
    return parts;
}

// Returns them in order. Throws InputError unless each shard of one run is given exactly once.
std::vector<ShardResults> read_shards(const std::vector<std::string>& paths) {
    std::map<int, ShardResults> found;
    for (const Path path : paths) {
        const RunInfo info = detail::stored_run(path);
        if (!found.empty()) {
            const ShardResults& first = found.begin()->second;
            if (const std::string changed = differences(common_parts(first.info), common_parts(info));
                !changed.empty())
                throw InputError(path.string(), " is a foreign shard: it differs from ", first.path.string(),
                                 " in ", changed);
            if (first.info.shard.total != info.shard.total)
                throw InputError(path.string(), " is a foreign shard: it is one of ", info.shard.total,
                                 ", and ", first.path.string(), " one of ", first.info.shard.total);
        }
        if (const auto [place, fresh] = found.insert({info.shard.index, {path, info}}); !fresh)
            throw InputError("shard ", info.shard.index, "/", info.shard.total,
                             " is given twice: ", place->second.path.string(), " and ", path.string());
    }
    std::vector<ShardResults> shards;
    for (int index = 1, total = found.begin()->second.info.shard.total; index <= total; ++index) {
        if (!found.contains(index))
            throw InputError("shard ", index, "/", total, " is missing; ", found.size(), " of ", total,
                             " were given");
        shards.push_back(std::move(found[index]));
    }
    return shards;
}

// Each shard knows what became of its own groups.
RunInfo joined_info(const std::vector<ShardResults>& shards) {
    RunInfo info = shards[0].info;
    info.shard = {};
    info.groups = {};
    info.methods = {};
    for (const ShardResults& shard : shards) {
        for (const std::string& warning : shard.info.warnings)
            if (std::count(info.warnings.begin(), info.warnings.end(), warning) == 0 &&
                info.warnings.size() < 20)
                info.warnings.push_back(warning);
        for (const int g : shard.info.own_groups()) {
            const RunMethod& method = shard.info.method(g);
            if (detail::find_method(info.methods, method) < 0) info.methods.push_back(method);
            info.groups.resize(std::max(count(info.groups), g + 1));
            info.method_of_group.resize(info.groups.size());
            info.groups[g] = shard.info.groups[g];
            info.method_of_group[g] = detail::find_method(info.methods, method);
        }
    }
    return info;
}

Outcome gather_outcome(const std::vector<ShardResults>& shards) {
    Outcome outcome;
    for (const auto& [path, info] : shards) {
        Outcome own = detail::stored_outcome(path, info);
        for (const int g : info.own_groups())
            if (!own.failures.contains(g) && !own.finished(info, g))
                throw InputError(path.string(), ": shard ", info.shard.index, "/", shards.size(),
                                 " has not finished; run it with --resume");
        outcome.records.merge(own.records);
        outcome.portraits.merge(own.portraits);
        outcome.failures.merge(own.failures);
    }
    return outcome;
}

// A user may delete a shard's fields. The merged ones are then the only copies.
std::string fields_that_shards_lack(const ResultDirectory& directory,
                                    const std::vector<ShardResults>& shards) {
    for (const char* name : {"fields/member_#_#.vtu", "fields/mode_#.vtu", "npy/member_#.npy"})
        for (const std::string& file : directory.listed(name))
            if (std::none_of(shards.begin(), shards.end(), [&](const ShardResults& shard) {
                    return std::filesystem::exists(shard.path / file);
                }))
                return text("results that no shard has any more, such as ", file, detail::other_choices);
    return "";
}

void copy_shard(const ShardResults& shard, ResultDirectory& directory, Frames& frames) {
    frames.copy_grid(shard.path, shard.info);
    for (const int g : shard.info.own_groups()) {
        frames.copy_members(shard.path, shard.info.groups[g]);
        for (const std::string& name : {detail::history_name(g), detail::group_sums_name(g),
                                        checkpoint_name(g), detail::failure_name(g)})
            if (std::filesystem::exists(shard.path / name)) directory.copy(shard.path, name);
    }
    for (const int frame : frames.list())
        if (std::filesystem::exists(shard.path / frame_sums_name(frame)))
            frames.add_sums(frame, read_frame_sums(shard.path / frame_sums_name(frame)));
}

}  // namespace

int merge_command(const Arguments& arguments, Console& console) {
    const std::optional<std::string> out = arguments.last("--out");
    if (arguments.operands().empty() || !out) throw InputError("usage: ensflow merge DIR... --out DIR");
    const std::vector<ShardResults> shards = read_shards(arguments.operands());
    const RunInfo info = joined_info(shards);
    Outcome outcome = gather_outcome(shards);
    for (const ShardResults& shard : shards)
        if (detail::is_same_place(shard.path, *out)) throw InputError("--out must not be one of the shards");

    detail::require_room_for_grid(info, *out, false);
    ResultDirectory directory(*out);
    detail::Work work = detail::run_work(info, false);
    work.add(
        {"", {}, {}, {}, [&](const ResultDirectory& own) { return fields_that_shards_lack(own, shards); }});
    detail::Replacement replacement(directory, work, arguments.has("--overwrite"), console.warner());
    detail::write_description(directory, info);
    Frames frames(directory, info);
    for (const ShardResults& shard : shards) copy_shard(shard, directory, frames);
    detail::merge_modes({arguments.operands().begin(), arguments.operands().end()}, directory);
    detail::merge_starts({arguments.operands().begin(), arguments.operands().end()}, directory);
    for (const int g : info.own_groups())
        if (outcome.finished(info, g) && !frames.whole(g, 0, no_limit))
            throw InputError(shards[g % shards.size()].path.string(), ": the fields of group ", g + 1,
                             " are damaged; run that shard with --resume");
    outcome.directory = directory.path();
    detail::report_failures(info, outcome);
    write_history(directory.claim("history.csv"), info, outcome);
    for (const std::string& warning : outcome.warnings(info)) console.warn(warning);
    detail::write_results(directory, info, outcome, frames);
    console.say("Merged ", counted(count(shards), "shard"), " with ", counted(info.members.size, "member"),
                " into ", *out);
    return replacement.end_with(detail::conclude(directory, outcome, console));
}

}  // namespace ensflow
