#include <charconv>

#include "app/commands.hpp"
#include "app/conclusion.hpp"
#include "app/preflight.hpp"
#include "app/runner.hpp"
#include "io/case/sections.hpp"
#include "io/decoding.hpp"
#include "io/report/error_bars.hpp"
#include "io/state/stored_start.hpp"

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
    for (int g = 0; g < std::min(most, count(info.groups)) && count(info.groups) < c.members.size &&
                    std::isfinite(limit);
         ++g) {
        const std::vector<double> nu = values_of(info.groups[g], c.problem.viscosity),
                                  deviation = deviations(nu);
        console.say("  group ", g + 1, ": ", counted(count(nu), "member"), ", nu ",
                    significant(*std::min_element(nu.begin(), nu.end()), 4), " to ",
                    significant(*std::max_element(nu.begin(), nu.end()), 4), ", largest deviation ",
                    significant(*std::max_element(deviation.begin(), deviation.end()), 3));
    }
    if (count(info.groups) > most && count(info.groups) < c.members.size && std::isfinite(limit))
        console.say("  members.csv has the other groups");
    if (info.shard.index > count(info.groups))
        console.warn("this shard has no group to run; a smaller solver.max_group_size gives more groups");
    for (const std::string& warning : info.warnings) console.warn(warning);
}

// adapt leaves the errors beside its case. They come along, unless the results have errors of their own.
void take_errors_from(const Path& folder, ResultDirectory& directory, const RunInfo& info) {
    if (std::filesystem::exists(directory.path() / detail::errors_file) ||
        detail::stored_errors(folder, info).empty())
        return;
    directory.copy(folder, detail::record_name(detail::errors_stem));
    directory.copy(folder, detail::errors_file);
}

}  // namespace

int run_command(const Arguments& arguments, Console& console) {
    const Shard shard = parse_shard(arguments.last("--shard").value_or("1/1"));
    const bool resume = arguments.has("--resume");
    if (resume && arguments.has("--overwrite")) throw InputError("give either --resume or --overwrite");
    const Case c = arguments.the_case();
    RunInfo info = describe_run(c, shard);
    const Path out = arguments.out(shard.total > 1 ? text("-shard-", shard.index, "-of-", shard.total) : "");
    detail::check_disk(info, out, resume);
    detail::check_tables_reach_end(c);
    if (c.stored_start)
        for (std::string& warning : c.stored_start->prepare(info, out, resume))
            info.warnings.push_back(std::move(warning));

    announce(c, info, console);
    detail::Runner runner(c, info, console);
    ResultDirectory directory(out);
    std::optional<detail::ResumePlan> plan;
    if (resume) detail::adopt_files(directory);
    if (resume && directory.has(run_info_name)) {
        plan = detail::plan_resume(directory, info, c);
        info = plan->info;
        detail::check_memory(c, info);  // the stored groups and methods may need more than the case's
        if (c.stored_start && plan->found.outcome.records.size() < info.own_groups().size())
            c.stored_start->require_flows();
    }
    detail::Replacement replacement(directory, plan ? plan->work : detail::run_work(info, true),
                                    arguments.has("--overwrite"), console.warner());
    if (plan)
        detail::apply_plan(directory, *plan, replacement);
    else
        detail::write_description(directory, info);
    detail::Resumption state = plan ? std::move(plan->found) : detail::Resumption();
    const Outcome& outcome = state.outcome;
    if (c.stored_start) c.stored_start->write_copy(directory);
    take_errors_from(arguments.input().parent_path(), directory, info);
    for (const std::string& note : state.notes) console.warn(note);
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
            detail::point_to_results(directory, console);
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
    return replacement.end_with(detail::conclude(directory, outcome, console));
}

}  // namespace ensflow
