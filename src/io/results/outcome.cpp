#include "io/results/outcome.hpp"

namespace ensflow {

void Outcome::add(const RunInfo& info, int group, GroupRecord record,
                  const std::function<Flow(int)>& flow_of) {
    const Group& members = record.history.members;
    const Group& chosen = info.output.vtu_members;
    const int first = chosen.empty() ? 0 : chosen.front(), last = chosen.empty() ? 0 : chosen.back();
    for (int j = 0; j < count(members); ++j)
        if (members[j] == first || members[j] == last)
            portraits[members[j]] = {record.history.times.back(), flow_of(j)};
    records[group] = std::move(record);
}

std::vector<Outcome::Place> Outcome::places() const {
    std::vector<Place> result;
    for (const auto& [group, record] : records)
        for (int j = 0; j < count(record.history.members); ++j)
            result.push_back({record.history.members[j], &record, j});
    std::sort(result.begin(), result.end(),
              [](const Place& a, const Place& b) { return a.member < b.member; });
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

std::vector<TrendPoint> trend(const RunInfo& info, const Outcome& outcome, int column) {
    const TimeGrid grid(info.time);
    const std::vector<Outcome::Place> places = outcome.places();
    const std::vector<double> all_weights = info.members.weights();
    std::vector<double> weights, values(places.size());
    weights.reserve(places.size());
    for (const Outcome::Place& place : places) weights.push_back(all_weights[place.member]);

    std::vector<TrendPoint> points;
    std::vector<int> steps(places.size());  // adaptive groups reach a grid time at different steps
    for (int index = 0; !places.empty() && index <= grid.intervals(); ++index) {
        for (int k = 0; k < count(places); ++k) {
            const History& history = places[k].record->history;
            while (steps[k] <= history.steps() && grid.index_of(history.times[steps[k]]) < index) ++steps[k];
            if (steps[k] > history.steps()) return points;
            values[k] = history.row(steps[k], places[k].j)[column];
        }
        points.push_back({index, grid.time(index), summarize(values, weights)});
    }
    return points;
}

std::vector<int> flow_columns(const RunInfo& info) {
    std::vector<int> columns = {History::energy, History::enstrophy};
    for (int c = History::fixed_columns; c < count(info.columns); ++c) columns.push_back(c);
    return columns;
}

}  // namespace ensflow
