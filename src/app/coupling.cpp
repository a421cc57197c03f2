// Sobol indices take each member's result for a function of its own parameters. Sharing an operator breaks
// that.
#include "app/runner.hpp"
#include "io/report/answers.hpp"

namespace ensflow::detail {

std::string coupling_warning(const RunInfo& info, const Outcome& outcome,
                             const std::function<GroupRecord(int group, int member)>& run_alone) {
    const Design design = design_of(stored_case(info).section("members"));
    if (design.kind != Design::Kind::saltelli) return "";
    std::vector<int> groups = info.own_groups();
    std::erase_if(groups, [&](int g) {
        return !outcome.finished(info, g) || info.groups[g].size() == 1 ||
               scheme_of(info.time_of(g)).independent;
    });
    if (groups.empty()) return "";

    // In the first and the last group, two members are run alone: the one that is furthest from the group's
    // mean in viscosity, and the one that is furthest in its flow at the end.
    RunInfo few = info;
    few.shard = {};
    few.groups = {};
    few.method_of_group = {};
    Outcome alone;
    for (const int g : std::set{groups.front(), groups.back()}) {
        const History& history = outcome.records.at(g).history;
        std::set<int> chosen;
        for (const int column : {History::nu_deviation, History::step_number}) {
            int worst = 0;
            for (int j = 1; j < count(history.members); ++j)
                if (history.row(history.steps(), j)[column] > history.row(history.steps(), worst)[column])
                    worst = j;
            chosen.insert(history.members[worst]);
        }
        for (const int member : chosen) {
            const int own = few.add_group({member}, info.method_of_group[g]);
            try {
                alone.records[own] = run_alone(g, member);
            } catch (const RunError&) {
                return text("member ", member + 1,
                            " fails when run alone, so the Sobol indices owe something to its company. Set "
                            "time.scheme = implicit");
            }
        }
    }
    const Answers shared = find_answers(info, outcome), apart = find_answers(few, alone);
    for (int k = 0; k < count(shared.quantities); ++k) {
        const Answer& answer = shared.quantities[k];
        for (const Group& one : few.groups) {
            const double gap = std::abs(answer.values[one[0]] - apart.quantities[k].values[one[0]]);
            if (gap > 0.02 * answer.summary.deviation && gap > 1e-6 * std::abs(answer.summary.mean) + 1e-14)
                return text("sharing the operator biases the Sobol indices: run alone, member ", one[0] + 1,
                            " has a '", answer.name, "' that differs by ",
                            significant(100 * gap / answer.summary.deviation, 3),
                            "% of the standard deviation. Set time.scheme = implicit");
        }
    }
    return "";
}

}  // namespace ensflow::detail
