#include "analysis/onset.hpp"

#include <map>
#include <numeric>

namespace ensflow::detail {
namespace {

// One mode is taken to go on from member to member while its shapes have this likeness, and while the slope
// of its growth rate changes by less than this factor.
constexpr double like_shape = 0.6, like_slope = 2;
constexpr int bisections = 60;

// The rightmost in the list that may be the same mode, or null.
const Mode* counterpart(const std::vector<Mode>& list, const Mode& mode) {
    const auto found = std::find_if(list.begin(), list.end(),
                                    [&](const Mode& other) { return likeness(other, mode) > like_shape; });
    return found == list.end() ? nullptr : &*found;
}

// A member on a sweep, with the mode that is being followed.
struct Station {
    int member;
    double place;
    Mode mode;
};

// The polynomial through value(station).
template <class Value>
double interpolated_at(double place, const std::vector<Station>& stations, const Value& value) {
    double sum = 0;
    for (const Station& own : stations) {
        double weight = 1;
        for (const Station& other : stations)
            if (&other != &own) weight *= (place - other.place) / (own.place - other.place);
        sum += weight * (value(own) - value(stations[0]));
    }
    return value(stations[0]) + sum;
}

// The crossing between the members k and k + 1 of a sweep. The next member on each side raises the order of
// the interpolation, if it continues the same mode. If the stable member does not list the mode that grows,
// the growing side alone is the better guide.
Onset onset_after(int k, const std::vector<int>& sweep, int axis, const ParameterValues& values,
                  const std::vector<std::vector<Mode>>& modes) {
    const auto station = [&](int i) { return Station{sweep[i], values[axis][sweep[i]], modes[sweep[i]][0]}; };
    const int towards_growth = station(k).mode.growth_rate > 0 ? -1 : 1,
              stable = towards_growth > 0 ? k : k + 1;
    std::vector<Station> stations = {station(stable), station(stable + towards_growth)};
    const Mode* same = counterpart(modes[sweep[stable]], stations[1].mode);
    if (same != nullptr) stations[0].mode = *same;
    const auto slope = [](const Station& a, const Station& b) {
        return (a.mode.growth_rate - b.mode.growth_rate) / (a.place - b.place);
    };
    for (const int end : {0, 1}) {
        const int i = stable + (end == 0 ? -1 : 2) * towards_growth;
        if ((same == nullptr && end == 0) || i < 0 || i >= count(sweep)) continue;
        const Mode* next = counterpart(modes[sweep[i]], stations[end].mode);
        if (next == nullptr) continue;
        const Station further{sweep[i], station(i).place, *next};
        const double ratio = slope(further, stations[end]) / slope(stations[0], stations[1]);
        if (same == nullptr || (ratio < like_slope && ratio > 1 / like_slope)) stations.push_back(further);
    }

    const auto growth_rate = [](const Station& at) { return at.mode.growth_rate; };
    double decays = stations[0].place, grows = stations[1].place;
    if (same == nullptr && count(stations) == 3) {
        const std::vector<Station> growing(stations.begin() + 1, stations.end());
        stations = interpolated_at(decays, growing, growth_rate) < 0
                       ? growing
                       : std::vector(stations.begin(), stations.end() - 1);
    }
    for (int n = 0; n < bisections; ++n) {
        const double middle = (decays + grows) / 2;
        (interpolated_at(middle, stations, growth_rate) > 0 ? grows : decays) = middle;
    }
    Onset onset{
        axis, {}, station(stable + towards_growth).mode.frequency, {sweep[k], sweep[k + 1]}, same == nullptr};
    if (!onset.rough)
        onset.frequency =
            interpolated_at(grows, stations, [](const Station& at) { return at.mode.frequency; });
    onset.values.reserve(values.size());
    if (onset.rough) stations = {station(k), station(k + 1)};
    for (const std::vector<double>& own : values)
        onset.values.push_back(
            interpolated_at(grows, stations, [&](const Station& at) { return own[at.member]; }));
    return onset;
}

}  // namespace

bool is_tied(const std::vector<double>& a, const std::vector<double>& b) {
    std::vector<int> order(a.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](int i, int j) { return a[i] < a[j]; });
    const auto sign = [](double x) { return (x > 0 ? 1 : 0) - (x < 0 ? 1 : 0); };
    const int direction = sign(b[order.back()] - b[order[0]]);
    return std::adjacent_find(order.begin(), order.end(), [&](int i, int j) {
               return sign(b[j] - b[i]) != direction * sign(a[j] - a[i]);
           }) == order.end();
}

std::vector<int> sweep_axes(const ParameterValues& values, const std::vector<int>& candidates) {
    std::vector<int> axes;
    for (const int k : candidates)
        if (std::none_of(axes.begin(), axes.end(),
                         [&](int axis) { return is_tied(values[axis], values[k]); }))
            axes.push_back(k);
    return axes;
}

std::vector<Onset> find_onsets(const ParameterValues& values, const std::vector<int>& axes,
                               const std::vector<std::vector<Mode>>& modes) {
    std::vector<Onset> onsets;
    for (const int axis : axes) {
        // The members, by their place on the other axes and then on this one.
        std::map<std::vector<double>, std::map<double, int>> sweeps;
        for (int member = 0; member < count(modes); ++member) {
            if (modes[member].empty() || std::isnan(modes[member][0].growth_rate)) continue;
            std::vector<double> others;
            for (const int other : axes)
                if (other != axis) others.push_back(values[other][member]);
            sweeps[others].emplace(values[axis][member], member);
        }
        for (const auto& [others, by_place] : sweeps) {
            std::vector<int> sweep;
            sweep.reserve(by_place.size());
            for (const auto& [place, member] : by_place) sweep.push_back(member);
            for (int k = 0; k + 1 < count(sweep); ++k)
                if ((modes[sweep[k]][0].growth_rate > 0) != (modes[sweep[k + 1]][0].growth_rate > 0))
                    onsets.push_back(onset_after(k, sweep, axis, values, modes));
        }
    }
    return onsets;
}

}  // namespace ensflow::detail
