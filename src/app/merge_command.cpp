#include "app/commands.hpp"
#include "io/results/results.hpp"
#include "io/results/tables.hpp"

namespace ensflow {
namespace {

struct ShardResults {
    Path path;
    RunInfo info;
};

// In order, and each exactly once.
std::vector<ShardResults> read_shards(const std::vector<std::string>& paths) {
    std::map<int, ShardResults> found;
    for (const Path path : paths) {
        if (!std::filesystem::exists(path / run_info_name))
            throw InputError(path.string(), " holds no results of a run: ", run_info_name, " is missing");
        const RunInfo info = read_run_info(path / run_info_name);
        if (!found.empty()) {
            const ShardResults& first = found.begin()->second;
            if (const std::string changed = differences(first.info.study(), info.study()); !changed.empty())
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

Outcome gather_outcome(const std::vector<ShardResults>& shards, const RunInfo& info) {
    Outcome outcome;
    for (int g = 0; g < count(info.groups); ++g) {
        const ShardResults& shard = shards[g % shards.size()];
        if (std::filesystem::exists(shard.path / checkpoint_name(g)))
            add_checkpoint(outcome, shard.path, info, g);
        if (!outcome.records.contains(g) ||
            !TimeGrid(info.time).reached_end(outcome.records[g].history.times.back()))
            throw InputError(shard.path.string(), ": shard ", shard.info.shard.index, "/", shards.size(),
                             " has not finished; run it with --resume");
    }
    return outcome;
}

}  // namespace

int merge_command(const Arguments& arguments, Console& console) {
    const std::optional<std::string> out = arguments.last("--out");
    if (arguments.operands().empty() || !out) throw InputError("usage: ensflow merge DIR... --out DIR");
    const std::vector<ShardResults> shards = read_shards(arguments.operands());
    RunInfo info = shards[0].info;
    info.shard = {};
    const Outcome outcome = gather_outcome(shards, info);
    for (const ShardResults& shard : shards)
        if (std::error_code absent; std::filesystem::equivalent(shard.path, *out, absent))
            throw InputError("--out must not be one of the shards");

    ResultDirectory directory(*out);
    begin_results(directory, info, arguments.has("--overwrite"));
    Frames frames(directory, info);
    for (int g = 0; g < count(info.groups); ++g)
        frames.copy_members(shards[g % shards.size()].path, info.groups[g]);
    for (int s = 0; s < std::min(count(shards), count(info.groups)) && info.members.size > 1; ++s)
        for (const int frame : frames.list())
            frames.add_sums(frame, read_frame_sums(shards[s].path / frame_sums_name(frame)));
    for (int g = 0; g < count(info.groups); ++g)
        directory.write(checkpoint_name(g), read_file(shards[g % shards.size()].path / checkpoint_name(g)));
    write_history(directory.claim("history.csv"), info, outcome);
    finish_results(directory, info, outcome, frames);
    console.say("Merged ", counted(count(shards), "shard"), " with ", counted(info.members.size, "member"),
                " into ", *out, "\nReport: ", (directory.path() / "report.html").string());
    return 0;
}

}  // namespace ensflow
