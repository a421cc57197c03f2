#include "app/commands.hpp"
#include "io/results/tables.hpp"
#include "io/state/checkpoints.hpp"

namespace ensflow::detail {
namespace {

// What all shards must agree in. The other controls may differ, since a shard may have been resumed with new
// ones.
Fingerprint common_parts(const RunInfo& info) {
    Fingerprint parts = info.problem;
    parts.push_back({"time.end", significant(info.time.end, 12)});
    return parts;
}

// Returns them in order. Throws InputError unless each shard of one run is given exactly once.
std::vector<StoredShard> read_shards(const std::vector<std::string>& paths) {
    std::map<int, StoredShard> found;
    for (const Path path : paths) {
        const RunInfo info = stored_run(path);
        if (!found.empty()) {
            const StoredShard& first = found.begin()->second;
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
    std::vector<StoredShard> shards;
    for (int index = 1, total = found.begin()->second.info.shard.total; index <= total; ++index) {
        if (!found.contains(index))
            throw InputError("shard ", index, "/", total, " is missing; ", found.size(), " of ", total,
                             " were given");
        shards.push_back(std::move(found[index]));
    }
    return shards;
}

// Each shard knows what became of its own groups.
RunInfo joined_info(const std::vector<StoredShard>& shards) {
    RunInfo info = shards[0].info;
    info.shard = {};
    info.groups = {};
    info.methods = {};
    for (const StoredShard& shard : shards) {
        for (const std::string& warning : shard.info.warnings)
            if (!contains(info.warnings, warning) && info.warnings.size() < 20)
                info.warnings.push_back(warning);
        for (const int g : shard.info.own_groups()) {
            const RunMethod& method = shard.info.method(g);
            if (find_method(info.methods, method) < 0) info.methods.push_back(method);
            info.groups.resize(std::max(count(info.groups), g + 1));
            info.method_of_group.resize(info.groups.size());
            info.groups[g] = shard.info.groups[g];
            info.method_of_group[g] = find_method(info.methods, method);
        }
    }
    return info;
}

Outcome gather_outcome(const std::vector<StoredShard>& shards) {
    Outcome outcome;
    for (const auto& [path, info] : shards) {
        Outcome own = stored_outcome(path, info);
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
                                    const std::vector<StoredShard>& shards) {
    for (const Output& output : outputs())
        for (const std::string& name : output.of_members)
            for (const std::string& file : directory.listed(name))
                if (std::ranges::none_of(shards,
                                         [&](const auto& shard) { return exists(shard.path / file); }))
                    return text("results that no shard has any more, such as ", file, other_choices);
    return "";
}

}  // namespace

int merge_command(const Arguments& arguments, Console& console) {
    const std::optional<std::string> out = arguments.last("--out");
    if (arguments.operands().empty() || !out) throw InputError("usage: ensflow merge DIR... --out DIR");
    const std::vector<StoredShard> shards = read_shards(arguments.operands());
    const RunInfo info = joined_info(shards);
    Outcome outcome = gather_outcome(shards);
    for (const StoredShard& shard : shards)
        if (is_same_place(shard.path, *out)) throw InputError("--out must not be one of the shards");

    require_room(info, *out, false);
    ResultDirectory directory(*out);
    Work work = run_work(info, false);
    work.add(
        {"", {}, {}, {}, [&](const ResultDirectory& own) { return fields_that_shards_lack(own, shards); }});
    Replacement replacement(directory, work, arguments.has("--overwrite"), console.warner());
    write_description(directory, info);
    Frames frames(directory, info);
    for (const auto& [path, own] : shards) {
        frames.copy_members(path, own_members(own));
        for (const int frame : frames.list())  // of format 1
            if (std::filesystem::exists(path / frame_sums_name(frame)))
                frames.add_sums(frame, read_frame_sums(path / frame_sums_name(frame)));
    }
    for (const Output& output : outputs())
        if (output.merge != nullptr) output.merge(shards, directory);
    for (const int g : info.own_groups())
        if (outcome.finished(info, g) && !frames.whole(g, 0, no_limit))
            throw InputError(shards[g % shards.size()].path.string(), ": the fields of group ", g + 1,
                             " are damaged; run that shard with --resume");
    outcome.directory = directory.path();
    report_failures(info, outcome);
    write_history(directory.claim("history.csv"), info, outcome);
    console.warn(outcome.warnings(info));
    write_results(directory, info, outcome, frames);
    console.say("Merged ", counted(count(shards), "shard"), " with ", counted(info.members.size, "member"),
                " into ", *out);
    return replacement.end_with(conclude(directory, outcome, console));
}

}  // namespace ensflow::detail
