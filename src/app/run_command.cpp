#include <charconv>

#include "app/commands.hpp"
#include "app/interruption.hpp"
#include "app/runner.hpp"
#include "io/decoding.hpp"

namespace ensflow {
namespace {

Shard parse_shard(const std::string& word) {
    Shard shard{0, 0};
    const char* const end = word.data() + word.size();
    const char* slash = std::from_chars(word.data(), end, shard.index).ptr;
    if (slash == end || *slash != '/' || std::from_chars(slash + 1, end, shard.total).ptr != end ||
        shard.index < 1 || shard.index > shard.total || shard.total > max_members)
        throw InputError("--shard ", excerpt(word), ": expected I/N with I from 1 to N, like 2/8");
    return shard;
}

void check_memory(const Case& c, const RunInfo& info) {
    const double rows = (TimeGrid(c.time).intervals() + 1.0) * c.members.size / info.shard.total;
    const double history =
        3.0 * sizeof(double) * rows * count(info.columns);  // it is copied for a checkpoint
    require_memory(
        history, text(c.ini.file, ": the history has too many rows; use fewer steps or members, or --shard"));
    require_memory(
        history + memory_needed(count(c.problem.mesh.triangles), largest_size(info.groups), c.solver),
        text(c.ini.file, ": the mesh is too fine for groups of ", largest_size(info.groups),
             "; lower solver.max_group_size, or set solver.preconditioner = block"));
}

void announce(const Case& c, const RunInfo& info, Console& console) {
    constexpr int most = 10;
    console.say(info.name, ": ", counted(c.members.size, "member"), " in ",
                counted(count(info.groups), "group"), ", ", info.mesh.triangles.size(), " triangles, ",
                info.unknowns, " unknowns, ", counted(max_threads(), "thread"));
    if (c.grouping.kind == GroupSettings::Kind::automatic && c.members.size > 1)
        console.say("groups = auto: the fewest groups of at most ", c.grouping.max_size,
                    " with |nu - mean|/mean <= ",
                    significant((1 - c.grouping.margin) * deviation_limit(c.time.order), 3),
                    " (solver.margin = ", c.grouping.margin, ")");
    for (int g = 0; g < std::min(most, count(info.groups)) && count(info.groups) < c.members.size; ++g) {
        const std::vector<double> nu = values_of(info.groups[g], c.problem.viscosity),
                                  deviation = deviations(nu);
        console.say("  group ", g + 1, ": ", counted(count(nu), "member"), ", nu ",
                    significant(*std::min_element(nu.begin(), nu.end()), 4), " to ",
                    significant(*std::max_element(nu.begin(), nu.end()), 4), ", largest deviation ",
                    significant(*std::max_element(deviation.begin(), deviation.end()), 3));
    }
    if (count(info.groups) > most && count(info.groups) < c.members.size)
        console.say("  members.csv has the other groups");
    if (info.shard.index > count(info.groups))
        console.warn("this shard has no group to run; a smaller solver.max_group_size gives more groups");
    for (const std::string& warning : info.warnings) console.warn(warning);
}

}  // namespace

int run_command(const Arguments& arguments, Console& console) {
    const Shard shard = parse_shard(arguments.last("--shard").value_or("1/1"));
    const bool resume = arguments.has("--resume");
    if (resume && arguments.has("--overwrite")) throw InputError("give either --resume or --overwrite");
    Case c = arguments.the_case();
    const RunInfo info = describe_run(c, shard);
    check_memory(c, info);

    const Interruption interruption;
    announce(c, info, console);
    Discretization discretization(std::move(c.problem), c.solver);
    ResultDirectory directory(
        arguments.out(shard.total > 1 ? text("-shard-", shard.index, "-of-", shard.total) : ""));
    Outcome outcome;
    if (resume)
        outcome = resume_results(directory, info);
    else
        begin_results(directory, info, arguments.has("--overwrite"));
    if (resume && outcome.records.empty())
        console.say("There is no checkpoint in ", directory.path().string(), ", so the run starts at t = 0.");

    const auto point_to_results = [&] {
        if (directory.has("summary.json"))
            console.say("Results:     ", directory.path().string(),
                        "\nEnergy plot: ", (directory.path() / "energy.svg").string(),
                        "\nReport:      ", (directory.path() / "report.html").string());
    };
    try {
        Runner(discretization, info, directory, outcome, console).run();
    } catch (const InputError&) {
        if (outcome.steps() == 0)
            discard_results(directory);  // nothing to keep, and the mended case may come here
        throw;
    } catch (const RunError&) {
        point_to_results();
        throw;
    }
    if (outcome.status == "done")
        console.say("Done: ", counted(outcome.steps(), "step"), " in ",
                    duration_text(outcome.profile().loop_seconds), ", ",
                    significant(1000 * outcome.seconds_per_step(), 3), " ms each");
    else
        console.complain(outcome.message);
    point_to_results();
    return outcome.status == "done" ? 0 : 1;
}

}  // namespace ensflow
