#include "io/report/last_flows.hpp"

#include "io/state/stored_state.hpp"

namespace ensflow::detail {

std::vector<int> finished_members(const RunInfo& info, const Outcome& outcome) {
    std::vector<int> members;
    for (const int g : info.own_groups())
        if (outcome.finished(info, g))
            members.insert(members.end(), info.groups[g].begin(), info.groups[g].end());
    std::sort(members.begin(), members.end());
    return members;
}

void for_each_last_flow(const RunInfo& info, const Outcome& outcome, std::vector<int> members,
                        const std::function<void(int, const Flow&)>& visit) {
    std::sort(members.begin(), members.end());
    const auto wanted = [&](int member) {
        return std::binary_search(members.begin(), members.end(), member);
    };
    for (const int g : info.own_groups()) {
        const Group& group = info.groups[g];
        const Path file = outcome.directory / checkpoint_name(g);
        // A program that uses the library may have written none.
        if (!outcome.finished(info, g) || std::none_of(group.begin(), group.end(), wanted) ||
            !std::filesystem::exists(file))
            continue;
        const Checkpoint checkpoint = read_group_state(file, info, g);
        for (int j = 0; j < count(group); ++j)
            if (wanted(group[j])) visit(group[j], checkpoint.past.back().flows[j]);
    }
}

// The energy and the enstrophy are judged by their range over the last tenth of the steps.
bool is_steady_at_end(const RunInfo& info, const Outcome& outcome, int member) {
    constexpr double settled = 1e-4;  // a periodic wake's energy swings by several times as much
    constexpr int least_steps = 10;
    for (const Outcome::Place& place : outcome.places()) {
        if (place.member != member || !outcome.finished(info, place.record->group)) continue;
        if (info.time.steady) return true;
        HistoryCursor cursor(outcome.directory, place.record->group, place.record->history);
        const int last = cursor.steps();
        if (last < least_steps) return false;
        const std::span<const double> end = place.record->history.row(last, place.j);
        for (int step = last - last / least_steps; step < last; ++step)
            for (const int column : {History::energy, History::enstrophy})
                if (std::abs(cursor.holding(step).row(step, place.j)[column] - end[column]) >
                    settled * end[column])
                    return false;
        return true;
    }
    return false;
}

}  // namespace ensflow::detail
