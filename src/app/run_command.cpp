#include <charconv>

#include "app/commands.hpp"
#include "app/runner.hpp"
#include "io/decoding.hpp"
#include "io/report/error_bars.hpp"
#include "io/state/stored_start.hpp"

namespace ensflow::detail {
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

void announce(const Case& c, const RunInfo& info, Console& console) {
    constexpr int most = 10;
    const double limit = scheme_of(c.time).deviation_limit(c.time.order);
    console.say(info.name, ": ", counted(c.members.size, "member"), " in ",
                counted(count(info.groups), "group"), ", ", info.mesh.triangles.size(), " triangles, ",
                info.unknowns, " unknowns, ", counted(max_threads(), "thread"));
    if (c.grouping.kind == GroupSettings::Kind::automatic && c.members.size > 1 && std::isfinite(limit))
        console.say("groups = auto: the fewest groups of at most ", c.grouping.max_size,
                    " with |nu - mean|/mean <= ", significant((1 - c.grouping.margin) * limit, 3),
                    " (solver.margin = ", c.grouping.margin, ")");
    const int listed = count(info.groups) < c.members.size && std::isfinite(limit) ? count(info.groups) : 0;
    for (int g = 0; g < std::min(most, listed); ++g) {
        const std::vector<double> nu = values_of(info.groups[g], c.problem.viscosity);
        console.say("  group ", g + 1, ": ", counted(count(nu), "member"), ", nu ",
                    significant(std::ranges::min(nu), 4), " to ", significant(std::ranges::max(nu), 4),
                    ", largest deviation ", significant(std::ranges::max(deviations(nu)), 3));
    }
    if (listed > most) console.say("  members.csv has the other groups");
    if (info.shard.index > count(info.groups))
        console.warn("this shard has no group to run; a smaller solver.max_group_size gives more groups");
    console.warn(info.warnings);
}

// adapt leaves the errors beside its case. They come along, unless the results have errors of their own.
void take_errors_from(const Path& folder, ResultDirectory& directory, const RunInfo& info) {
    if (std::filesystem::exists(directory.path() / errors_file) || stored_errors(folder, info).empty())
        return;
    directory.copy(folder, record_name(errors_stem));
    directory.copy(folder, errors_file);
}

void point_to_results(const ResultDirectory& directory, Console& console) {
    if (directory.has("summary.json"))
        console.say("Results:     ", directory.path().string(),
                    "\nEnergy plot: ", (directory.path() / "energy.svg").string(),
                    "\nReport:      ", (directory.path() / "report.html").string());
}

}  // namespace

int conclude(const ResultDirectory& directory, const Outcome& outcome, Console& console) {
    if (!console.quiet) console.print(outcome.headline);
    console.warn(outcome.findings);
    if (outcome.status != "done")
        console.complain((outcome.status == "failed" ? "error: " : "") + outcome.message);
    point_to_results(directory, console);
    return outcome.status == "done" ? 0 : 1;
}

int run_command(const Arguments& arguments, Console& console) {
    const Shard shard = parse_shard(arguments.last("--shard").value_or("1/1"));
    const bool resume = arguments.has("--resume");
    if (resume && arguments.has("--overwrite")) throw InputError("give either --resume or --overwrite");
    const Case c = arguments.the_case();
    RunInfo info = describe_run(c, shard);
    const Path out = arguments.out(shard.total > 1 ? text("-shard-", shard.index, "-of-", shard.total) : "");
    require_room(info, out, resume);
    check_tables_reach_end(c);
    if (c.stored_start) append(info.warnings, c.stored_start->prepare(info, out, resume));

    announce(c, info, console);
    Runner runner(c, info, console);
    ResultDirectory directory(out);
    std::optional<ResumePlan> plan;
    if (resume) adopt_files(directory);
    if (resume && directory.has(run_info_name)) {
        plan = plan_resume(directory, info, c);
        info = plan->info;
        check_memory(c, info);  // the stored groups and methods may need more than the case's
        if (c.stored_start && plan->found.outcome.records.size() < info.own_groups().size())
            c.stored_start->require_flows();
    }
    Replacement replacement(directory, plan ? plan->work : run_work(info, true), arguments.has("--overwrite"),
                            console.warner());
    if (plan)
        apply_plan(directory, *plan, replacement);
    else
        write_description(directory, info);
    Resumption state = plan ? std::move(plan->found) : Resumption();
    const Outcome& outcome = state.outcome;
    if (c.stored_start) c.stored_start->write_copy(directory);
    take_errors_from(arguments.input().parent_path(), directory, info);
    console.warn(state.notes);
    if (resume && outcome.records.empty())
        console.say("There is no checkpoint in ", directory.path().string(), ", so the run starts at t = 0.");

    // A run that ends before its first step gives way to the old results. If the case is to blame it leaves
    // nothing, so that the mended case needs no --overwrite.
    try {
        runner.run(directory, state);
    } catch (const std::exception& error) {
        const bool bad_input = dynamic_cast<const InputError*>(&error) != nullptr;
        if (plan || outcome.steps() > 0 || !(bad_input || replacement.has_old())) {
            replacement.keep_new();
            point_to_results(directory, console);
        }
        throw;
    }
    const Profile profile = outcome.profile();
    if (outcome.status == "done")
        console.say("Done: ",
                    info.time.steady ? counted(c.members.size / shard.total, "steady flow")
                                     : counted(outcome.steps(), "step"),
                    " in ", duration_text(profile.loop_seconds),
                    info.time.steady
                        ? ""
                        : text(", ", significant(1000 * outcome.seconds_per_step(), 3), " ms each"));
    std::vector<std::string> escalations;
    for (int kind = 0; kind < count(profile.escalations); ++kind)
        if (profile.escalations[kind] > 0)
            escalations.push_back(text(Profile::escalation_names[kind], " ", profile.escalations[kind]));
    if (!escalations.empty()) console.say("Escalations: ", join(escalations));
    return replacement.end_with(conclude(directory, outcome, console));
}

}  // namespace ensflow::detail
