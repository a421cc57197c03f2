#include "app/commands.hpp"
#include "base/version.hpp"
#include "io/decoding.hpp"

namespace ensflow {
namespace detail {
namespace {

constexpr const char* help =
    R"(ensflow advances an ensemble of 2D Navier-Stokes flows through one shared operator.

usage: ensflow run CASE.ini [--resume] [--shard I/N]    run a case
       ensflow mesh FILE-or-CASE [--save OUT.msh]       describe and draw a mesh
       ensflow errors CASE.ini [--all | --members 1,4-6] [--levels 2|3]
                                                        each quantity's error from the mesh and the step
       ensflow adapt CASE.ini [--within 0.01] [--rounds N], and the options of errors
                                                        write a case whose mesh and step are that accurate
       ensflow compare CASE.ini [--all | --members 1,4-6] [--reference SCHEME]
                                                        rerun members alone, and report the differences
       ensflow converge CASE.ini [--in space|time|both] [--levels N] [--schemes A,B,...]
                                                        errors and rates against [exact], or a finer run
       ensflow merge DIR... --out DIR                   join the shards of a run
       ensflow report DIR [--case CASE.ini]             quantities and report again, from stored results
       ensflow schemes                                  list the schemes and their parameters
       ensflow help SECTION                             list the keys of a section of a case file
       ensflow --help | --version

  --out DIR                 where results go (default: results/NAME)
  --set section.key=value   override a key of the case file; may be repeated
  --overwrite               replace results that differ, or are unfinished
  --quiet                   no progress, only results, warnings and errors
  --resume                  go on from the checkpoints in DIR; time.end may be later,
                            and failed members may get another scheme, step or grouping
  --shard I/N               run the I-th of N shares of the groups, I from 1

Threads follow OMP_NUM_THREADS. Exit status: 0 done, 1 the run failed, 2 bad input.
The manual of case files is the README.md beside the example cases.
)";

struct NamedCommand {
    std::string name;
    Command* run;
    std::vector<std::string> options;  // besides those that all have
};

int dispatch(const std::vector<std::string>& words, Console& console) {
    const std::vector<NamedCommand> commands = {
        {"run", run_command, {"--set=", "--resume", "--shard="}},
        {"mesh", mesh_command, {"--set=", "--save="}},
        {"errors", errors_command, {"--set=", "--all", "--members=", "--levels="}},
        {"adapt", adapt_command, {"--set=", "--all", "--members=", "--levels=", "--within=", "--rounds="}},
        {"compare", compare_command, {"--set=", "--all", "--members=", "--reference="}},
        {"converge", converge_command, {"--set=", "--in=", "--levels=", "--schemes="}},
        {"merge", merge_command, {}},
        {"report", report_command, {"--set=", "--case="}},
        {"schemes", schemes_command, {}}};
    const auto given = [&](const char* word) { return contains(words, word); };
    if (words.empty()) throw InputError("no command given\n\n", help);
    if (words[0] == "help" && words.size() > 1 &&
        (words[1] == "mesh" || std::ranges::count(commands, words[1], &NamedCommand::name) == 0)) {
        console.print(section_help(words[1]));
        return 0;
    }
    if (given("--help") || given("-h") || words[0] == "help" || given("--version")) {
        console.print(given("--version") ? text("ensflow ", version, "\n") : help);
        return 0;
    }
    std::vector<std::string> names;
    for (NamedCommand command : commands) {
        names.push_back(command.name);
        if (command.name != words[0]) continue;
        command.options.insert(command.options.end(), {"--out=", "--overwrite", "--quiet"});
        const Arguments arguments({words.begin() + 1, words.end()}, command.options);
        console.quiet = arguments.has("--quiet");
        return command.run(arguments, console);
    }
    throw InputError("unknown command '", excerpt(words[0]), "' (the commands are ", join(names), ")",
                     suggestion(words[0], names));
}

}  // namespace
}  // namespace detail

int run_program(const std::vector<std::string>& words, Console& console) {
    try {
        return detail::dispatch(words, console);
    } catch (const InputError& error) {
        console.complain(text("error: ", error.what()));
        return 2;
    } catch (const std::bad_alloc&) {
        console.complain(
            "error: out of memory. If other programs hold it, go on with --resume when they have ended. If "
            "it ran out during the steps, a smaller solver.max_group_size or solver.preconditioner = block "
            "needs less");
    } catch (const std::exception& error) {
        console.complain(text("error: ", error.what()));
    }
    return 1;
}

}  // namespace ensflow
