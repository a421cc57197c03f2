#include "io/report/answers.hpp"

#include <numeric>

namespace ensflow::detail {
namespace {

// Some expressions, for all the members of a group at once.
class GroupFormulas {
  public:
    GroupFormulas(const Quantities& q, const std::vector<Expressions::Id>& results, const MemberTable& table,
                  const Group& members)
        : graph_(q.graph), ids_(q.graph.needed_for(results)), size_(count(members)) {
        for (const Expressions::Id id : ids_) {
            std::vector<double>& own = values_[id] = std::vector<double>(size_, graph_[id].value);
            if (const int p = graph_[id].parameter; p >= 0 && p < q.first_column)
                own = values_of(members, table.columns[p].values);
        }
        first_own_ = q.first_column;
    }

    // parameter(p, j) gives those beyond the members' own.
    template <class Function>
    void evaluate(double t, const Function& parameter) {
        for (const Expressions::Id id : ids_) {
            const Expressions::Node& node = graph_[id];
            std::vector<double>& own = values_[id];
            if (id == Expressions::t) own.assign(size_, t);
            for (int j = 0; node.parameter >= first_own_ && j < size_; ++j)
                own[j] = parameter(node.parameter, j);
            if (node.operation != nullptr)
                node.operation->run(size_,
                                    {values_[node.operands[0]].data(), values_[node.operands[1]].data(),
                                     values_[node.operands[2]].data()},
                                    own.data());
        }
    }

    const std::vector<double>& operator[](Expressions::Id id) const { return values_.at(id); }

  private:
    const Expressions& graph_;
    std::vector<Expressions::Id> ids_;
    std::map<Expressions::Id, std::vector<double>> values_;
    int size_, first_own_ = 0;
};

// By signal, then member.
std::vector<std::vector<Reduction>> reduce_signals(const Quantities& q, const RunInfo& info,
                                                   const Group& members, HistoryCursor& cursor) {
    std::vector<Expressions::Id> ids;
    std::vector<std::vector<Reduction>> reductions;
    bool windowed = false, counting = false;
    for (const Quantities::Signal& signal : q.signals) {
        ids.push_back(signal.id);
        reductions.emplace_back(members.size(),
                                Reduction(std::max(q.from, signal.from_step_1 ? cursor.time(1) : 0),
                                          std::min(q.to, info.time.end)));
        windowed = windowed || signal.kind != Reduction::final;
        counting = counting || signal.kind == Reduction::frequency;
    }
    GroupFormulas formulas(q, ids, info.members, members);
    std::vector<std::vector<double>> before(ids.size());
    for (const auto pass : {&Reduction::add, &Reduction::count}) {
        double last = 0;
        for (int first = windowed ? 0 : cursor.steps() - 1, step = first; step <= cursor.steps(); ++step) {
            const double time = cursor.time(step);
            const History& history = cursor.holding(step);
            formulas.evaluate(time, [&](int p, int j) { return history.row(step, j)[p - q.first_column]; });
            for (int s = 0; s < count(ids); ++s) {
                for (int j = 0; step > first && j < count(members); ++j)
                    (reductions[s][j].*pass)({last, before[s][j]}, {time, formulas[ids[s]][j]});
                before[s] = formulas[ids[s]];
            }
            last = time;
        }
        if (!counting) break;
    }
    return reductions;
}

// The standard error of the mean of independent values. Latin and Halton points do better than that, so
// for them it is a bound. A Halton sequence is cut into eight stretches, each even in itself.
double sampling_error(const std::vector<double>& values, const Design& design) {
    const int size = count(values), factors = count(design.drawn);
    const bool saltelli = design.kind == Design::Kind::saltelli;
    const int units = saltelli ? size / (factors + 2) : size,
              lots = (saltelli || design.kind == Design::Kind::halton) && units >= 32 ? 8 : units;
    std::vector<Vector> sums(lots);
    for (int j = 0; j < size; ++j) {
        Vector& sum = sums[static_cast<std::int64_t>(j / (size / units)) * lots / units];
        if (std::isfinite(values[j])) sum = sum + Vector{values[j], 1};
    }
    std::vector<double> means;
    for (const Vector sum : sums)
        if (sum.y > 0) means.push_back(sum.x / sum.y);
    if (means.size() < 2) return std::nan("");
    return summarize(means, std::vector<double>(means.size(), 1)).deviation / std::sqrt(count(means) - 1);
}

void analyse(Answer& answer, const RunInfo& info, const Design& design) {
    const std::vector<double> all_weights = info.members.weights();
    std::vector<double> values, weights;
    for (int j = 0; j < info.members.size; ++j) {
        if (!std::isfinite(answer.values[j])) continue;
        values.push_back(answer.values[j]);
        weights.push_back(all_weights[j]);
    }
    const double none = std::nan("");
    answer.members = count(values);
    answer.summary = values.empty() ? Summary{none, none, none, none, {none, none, none, none, none}}
                                    : summarize(values, weights);
    const bool sample =
        !design.drawn.empty() && info.members.find("weight") == nullptr && info.shard.total == 1;
    answer.sampling_error = sample ? sampling_error(answer.values, design) : none;
    if (sample && design.kind == Design::Kind::saltelli)
        answer.indices = sobol_indices(answer.values, count(design.drawn));
}

}  // namespace

Ini stored_case(const RunInfo& info) {
    Ini ini{info.name, {}};
    for (const auto& [key, value] : info.settings)
        for (const std::string section : {"members", "define", "output", "quantities"}) {
            if (!key.starts_with(section + ".") || key.starts_with("members.file")) continue;
            if (ini.sections.empty() || ini.sections.back().name != section)
                ini.sections.push_back({section, "", info.name, {}});
            ini.sections.back().entries.push_back({key.substr(section.size() + 1), "", value, info.name});
        }
    return ini;
}

Answers find_answers(const RunInfo& info, const Outcome& outcome) {
    const Ini ini = stored_case(info);
    const Quantities q = read_quantities(ini, info.members, info.columns, info.time);
    Answers answers{design_of(ini.section("members")), {}, std::vector<std::string>(info.members.size), {}};
    for (const std::string& name : q.names)
        answers.quantities.push_back({name, std::vector<double>(info.members.size, std::nan(""))});
    const bool windowed =
        !info.time.steady && std::any_of(q.signals.begin(), q.signals.end(),
                                         [](const auto& s) { return s.kind != Reduction::final; });
    const bool too_late = windowed && q.from >= info.time.end;
    if (windowed && q.to > info.time.end * (1 + 1e-9))
        answers.warnings.push_back(text("output.window ends at ", q.to, ", but the run at ", info.time.end,
                                        too_late ? ", so its reductions are nan" : ", so it is cut short"));

    std::map<std::string, std::map<int, double>> drifting;  // by quantity and member: the signal's size
    std::map<std::string, double> largest;
    for (const int g : info.own_groups()) {
        const Group& members = info.groups[g];
        for (const int member : members)
            answers.statuses[member] = outcome.finished(info, g)      ? "done"
                                       : outcome.failures.contains(g) ? "failed"
                                                                      : "unfinished";
        if (!outcome.finished(info, g)) continue;
        HistoryCursor cursor(outcome.directory, g, outcome.records.at(g).history);
        const std::vector<std::vector<Reduction>> reductions = reduce_signals(q, info, members, cursor);
        GroupFormulas formulas(q, q.results, info.members, members);
        formulas.evaluate(0, [&](int p, int j) {
            const Quantities::Signal& signal = q.signals[p - q.first_signal];
            const Reduction& own = reductions[p - q.first_signal][j];
            if (signal.kind == Reduction::time_mean) {
                const double size = std::abs(own.value(signal.kind)) + own.value(Reduction::amplitude);
                largest[signal.quantity] = std::max(largest[signal.quantity], size);
                if (own.drifts()) drifting[signal.quantity][members[j]] = size;
            }
            return too_late && signal.kind != Reduction::final ? std::nan("") : own.value(signal.kind);
        });
        for (int k = 0; k < count(q.results); ++k)
            for (int j = 0; j < count(members); ++j)
                answers.quantities[k].values[members[j]] = formulas[q.results[k]][j];
    }
    for (const auto& [name, sizes] : drifting) {
        std::vector<int> members;
        for (const auto& [member, size] : sizes)
            if (size > 1e-8 * largest[name])
                members.push_back(member);  // below that it is the solver's noise
        if (members.empty()) continue;
        answers.warnings.push_back(
            text("the time mean in '", name, "' is still drifting between t = ", q.from, " and ",
                 std::min(q.to, info.time.end), " for the members ", member_list(members),
                 ": run longer, or choose a later output.window"));
    }
    for (Answer& answer : answers.quantities) {
        analyse(answer, info, answers.design);
        const int all = info.members.size / (count(answers.design.drawn) + 2);
        if (!answer.indices.first.empty() && answer.indices.base_points < all)
            answers.warnings.push_back(
                text("the Sobol indices of '", answer.name, "' leave out ", all - answer.indices.base_points,
                     " of ", all,
                     " base points, in which a member failed or has no value; they hold only for the rest"));
    }
    return answers;
}

}  // namespace ensflow::detail
