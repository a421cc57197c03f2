// The commands that run a case several times: compare and converge.
#include "app/commands.hpp"
#include "io/case/values.hpp"
#include "io/results/study_files.hpp"
#include "io/results/study_tables.hpp"

namespace ensflow {
namespace {

// An option's value, in the form that the readers of case files take.
Entry option(const Arguments& arguments, const std::string& name, const std::string& otherwise) {
    return {name, "", arguments.last(name).value_or(otherwise), "command line"};
}

}  // namespace

int compare_command(const Arguments& arguments, Console& console) {
    Case c = arguments.the_case();
    const RunInfo info = describe_run(c, {});
    const Group chosen = parse_member_list(
        option(arguments, "--members", arguments.has("--all") ? "all" : "none"), c.members.size);
    require_memory(memory_needed(count(c.problem.mesh.triangles), largest_size(info.groups), c.solver),
                   "the groups are too large for this mesh");
    for (const std::string& warning : info.warnings) console.warn(warning);
    ResultDirectory directory(arguments.out("-compare"));
    const StudyFiles files(directory, "compare", info.study(), {".csv", ".svg"},
                           arguments.has("--overwrite"));

    console.say("Running ", counted(c.members.size, "member"), " in ", counted(count(info.groups), "group"),
                ", then ", chosen.empty() ? "the extreme ones" : text(chosen.size(), " of them"), " alone");
    Discretization discretization(std::move(c.problem), c.solver);
    const Comparison comparison = compare(discretization, c.time, info.groups, chosen);
    const std::vector<double>& nu = discretization.problem.viscosity;
    console.print(comparison_text(comparison, nu));
    files.write({comparison_csv(comparison, nu), svg(comparison_chart(comparison, nu))});
    console.say("More groups (a larger solver.margin) or a smaller time.dt shrink the differences.");
    console.say("Results: ", files.names());
    return 0;
}

int converge_command(const Arguments& arguments, Console& console) {
    const Case c = arguments.the_case();
    if (!c.problem.exact.velocity) throw InputError(c.ini.file, ": converge needs an [exact] section");
    const auto refinement =
        static_cast<Refinement>(choice(option(arguments, "--in", "both"), {"space", "time", "both"}));
    Expressions graph;
    const int levels = Values(graph).integer(option(arguments, "--levels", "3"), 2, 20);
    const RunInfo info = describe_run(c, {});
    for (const std::string& warning : info.warnings) console.warn(warning);
    Fingerprint study = info.study();
    study.push_back({"--in", text(static_cast<int>(refinement))});
    ResultDirectory directory(
        arguments.out("-converge-" + lower_case(arguments.last("--in").value_or("both"))));
    const StudyFiles files(directory, "convergence", study, {".txt", ".csv", ".tex", ".svg"},
                           arguments.has("--overwrite"));

    const Convergence result = converge(
        c.problem, c.time, c.solver, c.grouping, refinement, levels, [&](const Convergence::Level& level) {
            console.say("Finished h = ", significant(level.h, 3), ", dt = ", level.dt, ", ", level.unknowns,
                        " unknowns");
        });
    console.print(convergence_text(result));
    files.write({convergence_text(result), convergence_csv(result), convergence_latex(result),
                 svg(convergence_chart(result, info.name))});
    console.say("Results: ", files.names());
    return 0;
}

}  // namespace ensflow
