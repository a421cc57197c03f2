#include "study/groups.hpp"

#include <algorithm>
#include <numeric>

#include "ensemble/scheme.hpp"
#include "study/stability.hpp"

namespace ensflow {
namespace {

// Where to cut the ascending viscosities. Adding a member can bring a run back within the limit, so
// cutting greedily would not give the fewest; dynamic programming does.
std::vector<int> fewest_cuts(const std::vector<double>& nu, double limit, int max_size) {
    struct Plan {  // for the first so many members
        int groups;
        double worst;
        int last_cut;
    };
    std::vector<Plan> best = {{0, 0, 0}};
    for (int end = 1; end <= count(nu); ++end) {
        Plan plan{end + 1, 0, 0};
        double sum = 0;
        for (int cut = end - 1; cut >= std::max(0, end - max_size); --cut) {
            sum += nu[cut];
            if (best[cut].groups >= plan.groups) continue;
            const double mean = sum / (end - cut),
                         deviation = std::max(nu[end - 1] - mean, mean - nu[cut]) / mean;
            const Plan candidate{best[cut].groups + 1, std::max(best[cut].worst, deviation), cut};
            if (deviation <= limit + 1e-13 &&
                std::pair(candidate.groups, candidate.worst) < std::pair(plan.groups, plan.worst))
                plan = candidate;
        }
        best.push_back(plan);
    }
    std::vector<int> cuts = {count(nu)};
    while (cuts.back() > 0) cuts.push_back(best[cuts.back()].last_cut);
    return {cuts.rbegin(), cuts.rend()};
}

}  // namespace

int largest_size(const std::vector<Group>& groups) {
    int largest = 0;
    for (const Group& group : groups) largest = std::max(largest, count(group));
    return largest;
}

std::string detail::member_list(std::vector<int> members) {
    std::sort(members.begin(), members.end());
    members.erase(std::unique(members.begin(), members.end()), members.end());
    std::vector<std::string> runs;
    for (int first = 0, last = 0; first < count(members); first = ++last) {
        while (last + 1 < count(members) && members[last + 1] == members[last] + 1) ++last;
        if (runs.size() == 12) return join(runs) + ", ...";
        runs.push_back(first == last ? text(members[first] + 1)
                                     : text(members[first] + 1, "-", members[last] + 1));
    }
    return join(runs);
}

std::vector<double> values_of(const Group& group, std::span<const double> values) {
    std::vector<double> chosen;
    for (const int member : group) {
        if (member < 0 || member >= count(values))
            throw InputError("there is no member with the index ", member);
        chosen.push_back(values[member]);
    }
    return chosen;
}

namespace {

std::vector<Group> groups_within(std::span<const double> viscosities, double limit,
                                 const GroupSettings& settings) {
    using Kind = GroupSettings::Kind;
    const int members = count(viscosities);
    Group sorted(members);
    std::iota(sorted.begin(), sorted.end(), 0);
    if (settings.kind != Kind::each)
        std::stable_sort(sorted.begin(), sorted.end(),
                         [&](int a, int b) { return viscosities[a] < viscosities[b]; });

    std::vector<int> cuts;
    if (settings.kind == Kind::automatic) {
        if (!(settings.margin > 0 && settings.margin <= 1) || settings.max_size < 1)
            throw InputError("groups need a margin in (0, 1] and a positive size");
        cuts = fewest_cuts(values_of(sorted, viscosities), (1 - settings.margin) * limit, settings.max_size);
    } else {
        const std::int64_t groups = settings.kind == Kind::each ? members : settings.count;
        if (groups < 1 || groups > members)
            throw InputError("cannot form ", groups, " groups from ", counted(members, "member"));
        for (std::int64_t g = 0; g <= groups; ++g) cuts.push_back(static_cast<int>(g * members / groups));
    }
    std::vector<Group> groups;
    for (int g = 1; g < count(cuts); ++g) {
        Group& group = groups.emplace_back(sorted.begin() + cuts[g - 1], sorted.begin() + cuts[g]);
        std::sort(group.begin(), group.end());
    }
    return groups;
}

}  // namespace

std::vector<Group> form_groups(std::span<const double> viscosities, const TimeSettings& time,
                               GroupSettings settings) {
    const Scheme& scheme = scheme_of(time);
    if (!scheme.independent)
        return groups_within(viscosities, std::min(1e9, scheme.deviation_limit(time.order)), settings);
    if (!settings.max_size_given && settings.max_size == GroupSettings{}.max_size) settings.max_size = 16;
    return groups_within(viscosities, 1, settings);
}

}  // namespace ensflow
