#include "io/results/outcome.hpp"

#include "io/results/parameters.hpp"

namespace ensflow {
namespace {

// Appends to each column the values of a group's members at a time, which this step reaches or passes. Only
// a group that was run again with another dt passes a grid time; its history is then taken as straight.
void append_values(detail::HistoryCursor& cursor, int step, double time, const std::vector<int>& columns,
                   std::vector<std::vector<double>>& values) {
    const double end = cursor.time(step);
    const History& history = cursor.holding(step);
    const int first = count(values[0]), members = count(history.members);
    for (int j = 0; j < members; ++j)
        for (int c = 0; c < count(columns); ++c) values[c].push_back(history.row(step, j)[columns[c]]);
    if (time == end) return;

    const double share = (end - time) / (end - cursor.time(step - 1));
    const History& earlier = cursor.holding(step - 1);
    for (int c = 0; c < count(columns); ++c) {
        if (step == 1 && columns[c] > History::enstrophy) continue;  // forces have no value at step 0
        for (int j = 0; j < members; ++j)
            values[c][first + j] =
                std::lerp(values[c][first + j], earlier.row(step - 1, j)[columns[c]], share);
    }
}

}  // namespace

void Outcome::add(const RunInfo& info, int group, GroupRecord record,
                  const std::function<Flow(int)>& flow_of) {
    const Group& members = record.history.members;
    const Group& chosen = info.output.vtu_members;
    const int first = chosen.empty() ? 0 : chosen.front(), last = chosen.empty() ? 0 : chosen.back();
    if (row_flows.empty())
        for (const int member : detail::across_sweep(info, detail::own_members(info))) row_flows[member] = {};
    for (int j = 0; j < count(members); ++j) {
        if (members[j] == first || members[j] == last)
            portraits[members[j]] = {record.history.times.back(), flow_of(j)};
        if (row_flows.contains(members[j])) row_flows[members[j]] = flow_of(j);
    }
    record.kept.clear();
    record.watch = {};
    record.group = group;
    records[group] = std::move(record);
}

void Outcome::forget(int group, const Group& members) {
    records.erase(group);
    failures.erase(group);
    for (const int member : members) portraits.erase(member);
}

std::vector<Outcome::Place> Outcome::places() const {
    std::vector<Place> result;
    for (const auto& [group, record] : records)
        for (int j = 0; j < count(record.history.members); ++j)
            result.push_back({record.history.members[j], &record, j});
    std::ranges::sort(result, {}, &Place::member);
    return result;
}

int Outcome::steps() const {
    int most = 0;
    for (const auto& [group, record] : records) most = std::max(most, record.history.steps());
    return most;
}

Profile Outcome::profile() const {
    Profile sum;
    for (const auto& [group, record] : records) sum += record.profile;
    return sum;
}

bool Outcome::finished(const RunInfo& info, int group) const {
    return records.contains(group) && !failures.contains(group) &&
           TimeGrid(info.time).reached_end(records.at(group).history.times.back());
}

std::string Outcome::status_of(const RunInfo& info, int group) const {
    return failures.contains(group) ? "failed" : finished(info, group) ? "done" : "unfinished";
}

std::vector<std::string> Outcome::warnings(const RunInfo& info) const {
    constexpr int most = 6;
    std::vector<std::string> all = info.warnings;
    int found = 0;
    for (const auto& [group, record] : records)
        for (const std::string& warning : record.warnings)
            if (++found <= most) all.push_back(warning);
    if (found > most)
        all.push_back(text("runs.csv has ", counted(found - most, "more warning"), " about single groups"));
    all.insert(all.end(), findings.begin(), findings.end());
    return all;
}

std::map<int, detail::HistoryCursor> Outcome::cursors() const {
    std::map<int, detail::HistoryCursor> all;
    for (const auto& [group, record] : records)
        all.try_emplace(group, directory, group, record.history, std::clamp(8e6 / count(records), 2e3, 1e6));
    return all;
}

void detail::for_each_summary(const RunInfo& info, const Outcome& outcome, const std::vector<int>& columns,
                              const std::function<void(int, double, const std::vector<Summary>&)>& visit) {
    const TimeGrid grid(info.time);
    std::map<int, HistoryCursor> cursors = outcome.cursors();
    std::erase_if(cursors, [&](const auto& entry) { return !outcome.counts(entry.first); });
    const std::vector<double> all_weights = info.members.weights();
    std::vector<double> weights;
    for (const auto& [group, cursor] : cursors)
        for (const int member : outcome.records.at(group).history.members)
            weights.push_back(all_weights[member]);

    std::vector<int> steps(cursors.size());  // groups reach a grid time at different steps
    std::vector<std::vector<double>> values(columns.size());
    std::vector<Summary> summaries(columns.size());
    for (int index = 0; !cursors.empty() && index <= grid.intervals(); ++index) {
        for (std::vector<double>& column : values) column.clear();
        auto step = steps.begin();
        for (auto& [group, cursor] : cursors) {
            while (*step <= cursor.steps() && grid.index_after(cursor.time(*step)) <= index) ++*step;
            if (*step > cursor.steps()) return;
            const bool hit = grid.index_of(cursor.time(*step)) == index;
            append_values(cursor, *step, hit ? cursor.time(*step) : grid.time(index), columns, values);
            ++step;
        }
        for (int c = 0; c < count(columns); ++c) summaries[c] = summarize(values[c], weights);
        visit(index, grid.time(index), summaries);
    }
}

std::vector<int> flow_columns(const RunInfo& info) {
    std::vector<int> columns = {History::energy, History::enstrophy};
    for (int c = History::fixed_columns; c < count(info.columns); ++c) columns.push_back(c);
    return columns;
}

}  // namespace ensflow
