// From a case to the study of its errors.
#include "app/rerun.hpp"
#include "io/report/signals.hpp"
#include "io/results/parameters.hpp"
#include "mesh/curves.hpp"
#include "mesh/shapes.hpp"

namespace ensflow::detail {
namespace {

// Only the first `columns` of the history describe the flow.
QuantityRules::Rule rule_of(const Quantities& q, int quantity, int columns) {
    QuantityRules::Rule rule{q.names[quantity]};
    for (const Expressions::Id part : q.graph.needed_for(std::array{q.results[quantity]})) {
        if (q.graph[part].parameter < q.first_signal) continue;
        const Quantities::Signal& signal = q.signals[q.graph[part].parameter - q.first_signal];
        for (const Reduction::Kind kind : {Reduction::time_mean, Reduction::amplitude, Reduction::frequency})
            rule.needs_settling = rule.needs_settling || signal.kind == kind;
        rule.has_frequency = rule.has_frequency || signal.kind == Reduction::frequency;
        for (const Expressions::Id inner : q.graph.needed_for(std::array{signal.id})) {
            const int column = q.graph[inner].parameter - q.first_column;
            if (column >= 0 && column < columns) rule.columns.push_back(column);
            rule.reads_mode = rule.reads_mode || q.is_of_mode(column);
        }
    }
    if (rule.reads_mode)
        rule.columns.push_back(History::energy);  // like that, it belongs to the whole domain
    return rule;
}

QuantityRules rules_of(const RunInfo& info) {
    const Quantities q = stored_quantities(info);
    if (!info.time.steady && q.from >= info.time.end)
        throw InputError(info.name, ": output.window starts at ", q.from, ", but the run ends at ",
                         info.time.end);
    QuantityRules rules{
        {}, {q.from, std::min(q.to, info.time.end)}, [q, info](const History& history, Window window) {
            Quantities windowed = q;
            windowed.from = window.from;
            windowed.to = window.to;
            return quantities_of(windowed, info, history);
        }};
    for (int quantity = 0; quantity < count(q.names); ++quantity)
        rules.rules.push_back(rule_of(q, quantity, count(info.columns)));
    return rules;
}

// The least viscous member has the finest features. After it come the extreme answers, and the other
// parameters.
Group members_to_examine(const Case& c, const RunInfo& info, const Answers& answers,
                         const Arguments& arguments) {
    if (arguments.has("--all") && arguments.has("--members"))
        throw InputError("give either --all or --members");
    if (arguments.has("--all") || arguments.has("--members")) {
        const Entry list = arguments.entry("--members", "all");
        Group chosen = parse_member_list(list, c.members.size);
        if (chosen.empty()) throw list.error("name at least one member");
        return chosen;
    }
    std::vector<std::vector<double>> lists = {c.problem.viscosity};
    for (const Answer& answer : answers.quantities) lists.push_back(answer.values);
    for (const MemberColumn* parameter : varied_parameters(info)) lists.push_back(parameter->values);
    for (int member = 0; member < count(answers.statuses); ++member)
        for (std::vector<double>& list : lists)
            if (answers.statuses[member] == "failed") list[member] = std::nan("");
    return telling_members(lists);
}

}  // namespace

// A built-in shape knows its circles, and a mesh of 6-node triangles its curves. For another file they are
// guessed. Splitting a straight mesh forgets them, so that is done last.
Mesh true_shape(const Case& c, Console& console) {
    Ini ini = c.ini;
    ini.set("mesh.split=");
    std::vector<std::string> notes;  // the case has them already
    Mesh mesh = make_case_mesh(ini, notes);
    const Section section = ini.section("mesh");
    if (const Entry* curved = section.find("curved"); curved != nullptr && !flag(*curved))
        mesh.arcs.clear();
    else if (section.find("file") != nullptr && mesh.arcs.empty())
        for (const std::string& label : guess_arcs(mesh))
            console.warn(
                text("the straight edges of '", label,
                     "' are taken to stand for a smooth curve. If it is a polygon, set mesh.curved = false"));
    mesh.curved = !mesh.arcs.empty();
    const double pieces = static_cast<double>(count(c.problem.mesh.triangles)) / count(mesh.triangles);
    return pieces == 1 ? mesh : split(mesh, static_cast<int>(std::lround(std::sqrt(pieces))));
}

ErrorStudy error_study(const Case& c, const RunInfo& info, Mesh shape, const Answers& answers,
                       const Arguments& arguments, Console& console) {
    ErrorStudy study{c.problem,     std::move(shape), c.time,
                     c.solver,      info.groups,      members_to_examine(c, info, answers, arguments),
                     rules_of(info)};
    study.checks_stability = c.time.steady && !modes_wanted(c.ini);
    if (c.reads_regions && study.shape.curved) study.on_shape = make_case_with(c.ini, &study.shape).problem;
    const bool with_modes = c.time.steady && modes_wanted(c.ini) > 0;  // which the stored run may lack
    if (!with_modes && !answers.statuses.empty() &&
        std::ranges::all_of(study.members, [&](int member) { return answers.statuses[member] == "done"; }))
        for (const int member : study.members)
            for (const Answer& answer : answers.quantities)
                study.known[member].push_back(answer.values[member]);
    if (arguments.has("--levels")) study.levels = 2 + choice(arguments.entry("--levels", ""), {"2", "3"});
    study.announce = [&console, members = study.members](const std::string& title) {
        console.say("Running member", members.size() == 1 ? " " : "s ", member_list(members), " ", title);
    };
    return study;
}

void show_errors(const ErrorEstimate& estimate, Console& console) {
    console.print(aligned(error_table(estimate.errors)));
    console.warn(estimate.warnings);
    console.warn(error_doubts(estimate.errors));
}

}  // namespace ensflow::detail
