#include "io/report/signals.hpp"

namespace ensflow::detail {
namespace {

// Hands over each straight piece of these signals, from `first_step` on, for `size` members from `first` on.
// The signals and the members are counted from 0 among those chosen.
void for_each_piece(const Quantities& q, const std::vector<Expressions::Id>& signals,
                    const MemberTable& table, const Group& members, int first, int size,
                    HistoryCursor& cursor, int first_step,
                    const std::function<void(int signal, int j, Point from, Point to)>& visit) {
    GroupFormulas formulas(q, signals, table, {members.begin() + first, members.begin() + first + size});
    std::vector<std::vector<double>> before(signals.size());
    double last = 0;
    for (int step = first_step; step <= cursor.steps(); ++step) {
        const double time = cursor.time(step);
        const History& history = cursor.holding(step);
        formulas.evaluate(time, [&](int p, int j) {
            return column_value(q, p - q.first_column, history, step, first + j);
        });
        for (int s = 0; s < count(signals); ++s) {
            const std::vector<double>& now = formulas[signals[s]];
            for (int j = 0; step > first_step && j < size; ++j)
                visit(s, j, {last, before[s][j]}, {time, now[j]});
            before[s] = now;
        }
        last = time;
    }
}

// A finder holds a whole signal, so the members take turns, as many at a time as fit in a fixed room.
void find_frequencies(const Quantities& q, Expressions::Id signal, const MemberTable& table,
                      const Group& members, HistoryCursor& cursor, std::vector<Reduction>& reductions) {
    constexpr int cells_at_once = 1 << 22;                 // 32 MB
    const ToneFinder blank = reductions[0].tone_finder();  // a group's members have the same steps
    const int batch = cells_at_once / blank.cells();
    for (int first = 0; first < count(members); first += batch) {
        std::vector<ToneFinder> finders(std::min(batch, count(members) - first), blank);
        for_each_piece(q, {signal}, table, members, first, count(finders), cursor, 0,
                       [&](int, int j, Point from, Point to) { finders[j].add(from, to); });
        for (int j = 0; j < count(finders); ++j) reductions[first + j].set_frequency(finders[j].frequency());
    }
}

}  // namespace

GroupFormulas::GroupFormulas(const Quantities& q, const std::vector<Expressions::Id>& results,
                             const MemberTable& table, const Group& members)
    : graph_(q.graph),
      ids_(q.graph.needed_for(results)),
      size_(count(members)),
      first_column_(q.first_column) {
    for (const Expressions::Id id : ids_) {
        const int p = graph_[id].parameter;
        values_[id] = p >= 0 && p < first_column_ ? values_of(members, table.columns[p].values)
                                                  : std::vector<double>(size_, graph_[id].value);
    }
}

void GroupFormulas::evaluate(double t, const std::function<double(int, int)>& parameter) {
    for (const Expressions::Id id : ids_) {
        const Expressions::Node& node = graph_[id];
        std::vector<double>& own = values_[id];
        if (id == Expressions::t) own.assign(size_, t);
        for (int j = 0; node.parameter >= first_column_ && j < size_; ++j)
            own[j] = parameter(node.parameter, j);
        if (node.operation != nullptr)
            node.operation->run(size_,
                                {values_[node.operands[0]].data(), values_[node.operands[1]].data(),
                                 values_[node.operands[2]].data()},
                                own.data());
    }
}

double column_value(const Quantities& q, int column, const History& history, int step, int j) {
    if (column < history.columns) return history.row(step, j)[column];
    const std::string& name = q.columns[column];
    const auto extra = std::ranges::find(history.extra_names, name);
    if (extra != history.extra_names.end())
        return history.extra_row(step, j)[extra - history.extra_names.begin()];
    if (q.is_of_mode(column) && q.leading_modes.contains(history.members[j]))
        return q.leading_modes.at(history.members[j])[column - q.first_mode_column];
    if (name == "step") return step;
    return name == "member" ? history.members[j] + 1 : std::nan("");
}

std::vector<std::vector<Reduction>> reduce_signals(const Quantities& q, const RunInfo& info,
                                                   const Group& members, HistoryCursor& cursor) {
    std::vector<Expressions::Id> ids;
    std::vector<std::vector<Reduction>> reductions;
    bool windowed = false;
    for (const Quantities::Signal& signal : q.signals) {
        ids.push_back(signal.id);
        reductions.emplace_back(members.size(),
                                Reduction(std::max(q.from, signal.from_step_1 ? cursor.time(1) : 0),
                                          std::min(q.to, info.time.end)));
        windowed = windowed || signal.kind != Reduction::final;
    }
    for_each_piece(q, ids, info.members, members, 0, count(members), cursor,
                   windowed ? 0 : cursor.steps() - 1,
                   [&](int s, int j, Point from, Point to) { reductions[s][j].add(from, to); });
    for (int s = 0; s < count(ids); ++s)
        if (q.signals[s].kind == Reduction::frequency)
            find_frequencies(q, ids[s], info.members, members, cursor, reductions[s]);
    return reductions;
}

std::vector<double> quantities_of(const Quantities& q, const RunInfo& info, const History& history) {
    HistoryCursor cursor({}, 0, history);
    const std::vector<std::vector<Reduction>> reductions = reduce_signals(q, info, history.members, cursor);
    GroupFormulas formulas(q, q.results, info.members, history.members);
    formulas.evaluate(0, [&](int p, int j) {
        return reductions[p - q.first_signal][j].value(q.signals[p - q.first_signal].kind);
    });
    return mapped(q.results, [&](Expressions::Id result) { return formulas[result][0]; });
}

}  // namespace ensflow::detail
