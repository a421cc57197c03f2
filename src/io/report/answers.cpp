#include "io/report/answers.hpp"

#include "io/report/signals.hpp"
#include "io/results/tables.hpp"
#include "io/state/stored_modes.hpp"

namespace ensflow::detail {
namespace {

// The standard error of the mean, from the scatter of the means of lots that are taken as independent. A lot
// is one member, or one base point of Saltelli's design; Latin points do better than that. A long Halton
// sequence is cut into eight lots instead, each of which is spread evenly in itself.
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

void warn_of_absent_columns(const Quantities& q, const RunInfo& info, std::vector<std::string>& warnings) {
    std::vector<std::string> present = extra_columns(info);
    present.insert(present.end(), {"step", "member"});
    for (const int column : q.columns_in_use())
        if (column >= count(info.columns) && !q.is_of_mode(column) && !contains(present, q.columns[column]))
            warnings.push_back(
                text("a quantity uses '", q.columns[column], "', a column of another scheme, and so is nan"));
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
        is_drawn(info, design) && info.members.find("weight") == nullptr && info.shard.total == 1;
    answer.sampling_error = sample ? sampling_error(answer.values, design) : none;
    if (sample && design.kind == Design::Kind::saltelli)
        answer.indices = sobol_indices(answer.values, count(design.drawn));
}

void drop_indices_of_noise(Answer& answer, double noise, std::vector<std::string>& warnings) {
    SobolIndices& indices = answer.indices;
    if (indices.first.empty() || std::isnan(indices.first[0].value) || answer.summary.deviation > noise)
        return;
    const double none = std::nan("");
    indices.first = indices.total =
        std::vector(indices.first.size(), SobolIndices::Estimate{none, none, none});
    warnings.push_back(text("'", answer.name, "' varies by ", significant(answer.summary.deviation, 2),
                            ", and the solver's noise in it may be ", significant(noise, 2),
                            ", so its Sobol indices are nan. If it should vary, lower solver.tolerance"));
}

}  // namespace

bool is_drawn(const RunInfo& info, const Design& design) {
    return !design.drawn.empty() || !stored_case(info).all("random").empty();
}

Quantities stored_quantities(const RunInfo& info) {
    return read_quantities(stored_case(info), {info.members, info.columns, info.tables, extra_columns(info)},
                           info.time);
}

// Every member has a value of each quantity. Those of one group also have each reduction and each operation.
MemoryNeed memory_of_answers(const RunInfo& info) {
    constexpr double bytes = sizeof(double), reduction = sizeof(Reduction) + 3 * bytes;
    const Quantities q = stored_quantities(info);
    const int size = largest_size(info.groups);
    return {bytes * info.members.size * count(q.names) +
                size * (reduction * count(q.signals) + bytes * count(q.graph.needed_for(q.results))),
            text(q.names.size(), " quantities are too many for ", counted(info.members.size, "member"),
                 " in groups of ", size)};
}

Answers find_answers(const RunInfo& info, const Outcome& outcome) {
    const Ini ini = stored_case(info);
    Quantities q = stored_quantities(info);
    require_memory(memory_of_answers(info).bytes, "there are too many quantities for so many members");
    Answers answers{design_of(ini.section("members")), {}, std::vector<std::string>(info.members.size), {}};
    if (const StoredModes found = read_modes(outcome.directory); found.wanted > 0)
        for (const auto& [member, modes] : found.members)
            q.leading_modes[member] = {modes.list[0].growth_rate, modes.list[0].frequency};
    for (const std::string& name : q.names)
        answers.quantities.push_back({name, std::vector<double>(info.members.size, std::nan(""))});
    const bool windowed = !info.time.steady && std::ranges::any_of(q.signals, [](const auto& s) {
        return s.kind != Reduction::final;
    });
    const bool too_late = windowed && q.from >= info.time.end;
    if (windowed && q.to > info.time.end * (1 + 1e-9))
        answers.warnings.push_back(text("output.window ends at ", q.to, ", but the run at ", info.time.end,
                                        too_late ? ", so its reductions are nan" : ", so it is cut short"));

    warn_of_absent_columns(q, info, answers.warnings);

    std::map<std::string, std::map<int, double>> drifting;  // by quantity and member: the signal's size
    std::map<std::string, double> largest;
    std::map<std::string, Group> early;  // by quantity: the members whose extreme is at the window's start
    std::vector<double> noise;  // by quantity. Only its order of magnitude counts, so one group gives it
    for (const int g : info.own_groups()) {
        const Group& members = info.groups[g];
        for (const int member : members) answers.statuses[member] = outcome.status_of(info, g);
        if (!outcome.finished(info, g)) continue;
        HistoryCursor cursor(outcome.directory, g, outcome.records.at(g).history);
        const std::vector<std::vector<Reduction>> reductions = reduce_signals(q, info, members, cursor);
        if (noise.empty() && answers.design.kind == Design::Kind::saltelli)
            noise = solver_noise(q, info, outcome.records.at(g).history, reductions);
        GroupFormulas formulas(q, q.results, info.members, members);
        formulas.evaluate(0, [&](int p, int j) {
            const Quantities::Signal& signal = q.signals[p - q.first_signal];
            const Reduction& own = reductions[p - q.first_signal][j];
            if (signal.kind == Reduction::time_mean) {
                const double size = std::abs(own.value(signal.kind)) + own.value(Reduction::amplitude);
                largest[signal.quantity] = std::max(largest[signal.quantity], size);
                if (own.drifts()) drifting[signal.quantity][members[j]] = size;
            }
            if (q.from > 0 && own.peaks_at_start(signal.kind)) early[signal.quantity].push_back(members[j]);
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
    for (const auto& [name, members] : early)
        answers.warnings.push_back(text("the extreme in '", name, "' is at the window's start, t = ", q.from,
                                        ", for the members ", member_list(members),
                                        ": to include an earlier peak, set output.window"));
    for (Answer& answer : answers.quantities) {
        analyse(answer, info, answers.design);
        const int all = info.members.size / (count(answers.design.drawn) + 2);
        if (!answer.indices.first.empty() && answer.indices.base_points < all)
            answers.warnings.push_back(
                text("the Sobol indices of '", answer.name, "' leave out ", all - answer.indices.base_points,
                     " of ", all,
                     " base points, in which a member failed or has no value; they hold only for the rest"));
    }
    for (int k = 0; k < count(noise); ++k)
        drop_indices_of_noise(answers.quantities[k], noise[k], answers.warnings);
    answers.errors = stored_errors(outcome.directory, info);
    std::erase_if(answers.errors, [&](const QuantityError& e) { return !contains(q.names, e.quantity); });
    return answers;
}

}  // namespace ensflow::detail
