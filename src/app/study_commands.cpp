// The commands that run a case several times: compare and converge.
#include "app/rerun.hpp"

namespace ensflow::detail {
namespace {

// "implicit" or "implicit:2". Without an order it is the case's, or the nearest that the scheme has.
TimeSettings with_scheme(TimeSettings time, const std::string& word) {
    const std::size_t colon = word.find(':');
    const Scheme& scheme = find_scheme(trim(word.substr(0, colon)));
    time.scheme = scheme.name;
    Expressions graph;
    if (colon != std::string::npos)
        time.order =
            Values(graph).integer({"--schemes", "", word.substr(colon + 1), "command line"}, 1, max_order);
    else if (!contains(scheme.orders, time.order))
        time.order = scheme.orders.at(0);
    std::erase_if(time.parameters, [&](const auto& given) {
        return std::ranges::count(scheme.parameters, given.first, &Scheme::Parameter::name) == 0;
    });
    method_of(time);
    return time;
}

}  // namespace

int compare_command(const Arguments& arguments, Console& console) {
    const Rerun rerun(arguments, console);
    const Case& c = rerun.c;
    const RunInfo& info = rerun.info;
    const Group chosen = parse_member_list(
        arguments.entry("--members", arguments.has("--all") ? "all" : "none"), c.members.size);
    require_memory(
        memory_needed(count(c.problem.mesh.triangles), largest_size(info.groups), c.solver, c.time),
        "the groups are too large for this mesh");
    const std::string reference = find_scheme(arguments.last("--reference").value_or(c.time.scheme)).name;
    Fingerprint study = rerun.with_options(info.study(), {"--all", "--members"});
    study.push_back({"--reference", reference});
    return rerun.study("-compare", "compare", {".csv", ".svg"}, study, [&] {
        console.say("Running ", counted(c.members.size, "member"), " in ",
                    counted(count(info.groups), "group"), ", then ",
                    chosen.empty() ? "the extreme ones" : text(chosen.size(), " of them"), " alone");
        Discretization discretization(c.problem, c.solver);
        const Comparison comparison = compare(discretization, c.time, info.groups, chosen, reference);
        console.warn(comparison.warnings);
        const std::vector<double>& nu = discretization.problem.viscosity;
        console.print(comparison_text(comparison, nu));
        console.say("More groups (a larger solver.margin) or a smaller time.dt shrink the differences.");
        return std::vector{comparison_csv(comparison, nu), svg(comparison_chart(comparison, nu))};
    });
}

int converge_command(const Arguments& arguments, Console& console) {
    const Rerun rerun(arguments, console);
    const Case& c = rerun.c;
    const RunInfo& info = rerun.info;
    SchemeStudy several;
    for (const std::string& word : split_list(arguments.last("--schemes").value_or("")))
        several.schemes.push_back(with_scheme(c.time, word));
    if (c.time.steady && !several.schemes.empty())
        throw InputError("a steady flow is the same with every scheme");
    const std::string direction = lower_case(
        arguments.last("--in").value_or(c.time.steady                                         ? "space"
                                        : c.problem.exact.velocity && several.schemes.empty() ? "both"
                                                                                              : "time"));
    const auto refinement =
        static_cast<Refinement>(choice(arguments.entry("--in", direction), {"space", "time", "both"}));
    const int levels = arguments.integer("--levels", 3, 2, 20);
    Fingerprint study = rerun.with_options(info.study(), {"--schemes"});
    study.insert(study.end(), {{"--in", direction}, {"--levels", text(levels)}});
    const std::string out = "-converge-" + direction;
    if (!c.problem.exact.velocity)
        console.say(
            "There is no [exact] section, so errors are measured against a finer run, which comes first.");
    const auto report = [&](const Convergence::Level& level) {
        console.say("Finished h = ", significant(level.h, 3), ", dt = ", level.dt, ", ", level.unknowns,
                    " unknowns");
        for (int k = 0; k < std::min(2, count(level.warnings)); ++k)
            console.warn(text("at dt = ", level.dt, ": ", level.warnings[k]));
    };
    if (several.schemes.empty())
        return rerun.study(out, "convergence", {".txt", ".csv", ".tex", ".svg"}, study, [&] {
            const Convergence result =
                converge(c.problem, c.time, c.solver, c.grouping, refinement, levels, report);
            console.print(convergence_text(result));
            if (!result.doubt.empty()) console.warn(result.doubt);
            return std::vector{convergence_text(result), convergence_csv(result), convergence_latex(result),
                               svg(convergence_chart(result, info.name))};
        });
    return rerun.study(out, "schemes", {".csv", "_by_step.svg", "_by_cost.svg"}, study, [&] {
        several.results =
            converge_schemes(c.problem, several.schemes, c.solver, c.grouping, refinement, levels, report);
        console.print(schemes_text(several));
        for (const Convergence& result : several.results)
            if (!result.doubt.empty()) console.warn(result.doubt);
        return std::vector{schemes_csv(several), svg(schemes_chart(several, info.name, false)),
                           svg(schemes_chart(several, info.name, true))};
    });
}

}  // namespace ensflow::detail
