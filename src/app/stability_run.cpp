// After a steady run: the modes of every member if the case has [modes], or else a check of a few.
#include "app/runner.hpp"
#include "io/case/sections.hpp"
#include "io/results/parameters.hpp"
#include "io/state/stored_modes.hpp"

namespace ensflow::detail {
namespace {

constexpr int most_checked = 16;
constexpr int flows_in_a_batch = 64;  // that wait in memory for a thread
constexpr double memory_share_of_finders = 0.5;

// First the extremes of each list, and then always the member that is furthest from those chosen.
std::set<int> spread_out(const Group& members, const std::vector<std::vector<double>>& lists) {
    if (count(members) <= most_checked) return {members.begin(), members.end()};
    std::set<int> chosen;
    std::vector<double> spans;
    for (const std::vector<double>& list : lists) {
        const auto [least, most] = std::ranges::minmax_element(members, {}, [&](int m) { return list[m]; });
        spans.push_back(list[*most] > list[*least] ? list[*most] - list[*least] : 1);
        for (const int member : {*most, *least})
            if (count(chosen) < most_checked) chosen.insert(member);
    }
    std::vector<double> gaps(members.size(), HUGE_VAL);  // squared, to the nearest that is chosen
    const auto take = [&](int member) {
        chosen.insert(member);
        for (int j = 0; j < count(members); ++j) {
            double gap = 0;
            for (int k = 0; k < count(lists); ++k)
                gap += std::pow((lists[k][members[j]] - lists[k][member]) / spans[k], 2);
            gaps[j] = members[j] == member ? -1 : std::min(gaps[j], gap);
        }
    };
    for (const int member : std::set(chosen)) take(member);
    while (count(chosen) < most_checked)
        take(members[std::max_element(gaps.begin(), gaps.end()) - gaps.begin()]);
    return chosen;
}

// The Reynolds number comes before the parameters, since it may be greatest where none of them is.
std::set<int> members_to_examine_for_modes(const RunInfo& info, const Outcome& outcome, bool all) {
    Group finished;
    std::vector<std::vector<double>> lists = {info.members.find("nu")->values};
    for (const auto& [member, record, j] : outcome.places()) {
        if (!outcome.finished(info, record->group)) continue;
        finished.push_back(member);
        lists[0][member] =
            std::sqrt(record->history.row(record->history.steps(), j)[History::energy]) / lists[0][member];
    }
    if (all) return {finished.begin(), finished.end()};
    for (const MemberColumn* parameter : varied_parameters(info)) lists.push_back(parameter->values);
    return spread_out(finished, lists);
}

// Deals the steady flows of one discretization to the threads, a batch at a time.
void find_modes(const RunInfo& info, const Outcome& outcome, const Group& members, const Discretization& d,
                const TimeSettings& time, ResultDirectory& directory, StoredModes& found,
                const std::function<void()>& after_batch) {
    const double room = memory_share_of_finders * available_memory() / ModeFinder::memory_needed(d);
    std::vector<std::unique_ptr<ModeFinder>> finders(
        static_cast<int>(std::clamp<double>(room, 1, max_threads())));
    std::vector<std::pair<int, Flow>> waiting;
    std::mutex lock;
    const auto job = [&](int worker, int k) {
        if (!finders[worker]) finders[worker] = std::make_unique<ModeFinder>(d, time);
        const auto& [member, flow] = waiting[k];
        Modes modes = found.wanted > 0 ? finders[worker]->rightmost(member, flow, found.wanted)
                                       : finders[worker]->check(member, flow);
        if (found.wanted > 0 && std::ranges::binary_search(info.output.vtu_members, member))
            write_mode_shape(directory, info, d.space.quadratic, member, modes);
        const std::lock_guard guard(lock);
        found.add(member, std::move(modes));
    };
    int left = count(members);
    for_each_last_flow(info, outcome, members, [&](int member, const Flow& flow) {
        waiting.emplace_back(member, flow);
        if (--left > 0 && count(waiting) < std::max(flows_in_a_batch, count(finders))) return;
        run_jobs(count(waiting), std::min(count(waiting), count(finders)), job);
        waiting.clear();
        after_batch();
    });
}

}  // namespace

void examine_stability(const RunInfo& info, const Outcome& outcome,
                       const std::function<const Discretization&(const RunMethod&)>& discretization_for,
                       ResultDirectory& directory, Console& console) {
    const std::optional<int> wanted = modes_wanted(stored_case(info));
    if (!info.time.steady || wanted == 0) return;
    const std::set<int> chosen = members_to_examine_for_modes(info, outcome, wanted.has_value());
    if (chosen.empty()) return;
    console.say(wanted ? "Finding the modes of " : "Checking the stability of ",
                counted(count(chosen), "member"));
    StoredModes found;
    found.wanted = wanted.value_or(0);
    const auto show_progress = [&] {
        const double share = 1.0 * count(found.members) / count(chosen);
        if (share < 1 && console.progress_due(share))
            console.progress(share,
                             text("modes of ", found.members.size(), " of ", chosen.size(), " members"));
    };
    try {
        for (const RunMethod& method : info.methods) {
            Group members;
            for (const int g : info.own_groups())
                if (&info.method(g) == &method) append(members, info.groups[g]);
            std::erase_if(members, [&](int member) { return !chosen.contains(member); });
            TimeSettings time = method.time;
            time.end = info.time.end;
            if (!members.empty())
                find_modes(info, outcome, members, discretization_for(method), time, directory, found,
                           show_progress);
        }
    } catch (const InputError& error) {  // such as a lack of memory. The steady flows are still good
        found.obstacle = error.what();
    }
    write_modes(directory, std::move(found));
}

}  // namespace ensflow::detail
