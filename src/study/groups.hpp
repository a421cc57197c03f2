// Sub-ensembles. Each group has its own means and its own operator, and groups never communicate.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace ensflow {

struct GroupSettings {
    enum class Kind : std::uint8_t { automatic, fixed, each };

    Kind kind = Kind::automatic;
    int count = 1;                // fixed: this many, of equal size
    double margin = 0.25;         // automatic: deviations stay within 1 - margin of their limit
    int max_size = 1024;          // automatic
    bool max_size_given = false;  // if not, and it is left at its default, a scheme may lower it
};

using Group = std::vector<int>;  // member indices, ascending

// Groups are runs of members in order of viscosity. `automatic` takes the fewest runs that will do, and
// of those the ones with the smallest worst deviation.
std::vector<Group> form_groups(std::span<const double> viscosities, int order, const GroupSettings& settings);

// The same for the scheme of a run. Independent members are cheapest in small groups, which threads can
// share.
struct TimeSettings;
std::vector<Group> form_groups(std::span<const double> viscosities, const TimeSettings& time,
                               GroupSettings settings);

int largest_size(const std::vector<Group>& groups);

// The entries of `values` that belong to the group's members.
std::vector<double> values_of(const Group& group, std::span<const double> values);

namespace detail {
std::string member_list(std::vector<int> members);  // "1, 4-6", cut short if long
}

}  // namespace ensflow
