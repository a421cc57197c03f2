#include "io/results/parameters.hpp"

#include <numeric>

#include "analysis/onset.hpp"
#include "io/case/sections.hpp"

namespace ensflow::detail {
namespace {

// As far as the rounded numbers of a table can show it.
bool has_constant_product(const std::vector<double>& a, const std::vector<double>& b) {
    constexpr double rounding = 2e-3;
    return std::equal(a.begin(), a.end(), b.begin(), [&](double x, double y) {
        return std::abs(x * y - a[0] * b[0]) < rounding * std::abs(a[0] * b[0]);
    });
}

// Two ranges that merely run side by side are both kept: the answers depend on each.
bool restates(const RunInfo& info, const MemberColumn& later, const MemberColumn& earlier) {
    const Setting* formula = find_setting(info.settings, "members." + later.name);
    const bool by_formula = formula != nullptr && words_of(formula->value).contains(earlier.name);
    return (by_formula || has_constant_product(earlier.values, later.values)) &&
           is_tied(earlier.values, later.values);
}

}  // namespace

std::vector<const MemberColumn*> varied_parameters(const RunInfo& info) {
    std::vector<const MemberColumn*> varied;
    for (const MemberColumn& column : info.members.columns) {
        const bool label = column.name == "weight" || column.name.starts_with("own_") ||
                           column.name == "id" || column.name.ends_with("_id");
        if (!label && std::ranges::any_of(column.values, [&](double v) { return v != column.values[0]; }))
            varied.push_back(&column);
    }
    return varied;
}

std::vector<const MemberColumn*> distinct_parameters(const RunInfo& info) {
    constexpr int most_compared = 50;  // no report has room to plot against more
    const std::vector<const MemberColumn*> varied = varied_parameters(info);
    std::vector<const MemberColumn*> distinct;
    std::vector<int> stands_for(varied.size());  // the place in `distinct` of each
    for (int k = 0; k < count(varied); ++k) {
        int same = k < most_compared ? 0 : k;
        while (same < k && !restates(info, *varied[k], *varied[same])) ++same;
        stands_for[k] = same < k ? stands_for[same] : count(distinct);
        if (same == k) distinct.push_back(varied[k]);
        if (distinct[stands_for[k]]->name == "nu") distinct[stands_for[k]] = varied[k];
    }
    return distinct;
}

std::vector<int> across_sweep(const RunInfo& info, std::vector<int> members) {
    constexpr int most = 6;  // pictures in a row
    if (const std::vector<const MemberColumn*> parameters = distinct_parameters(info); !parameters.empty())
        std::ranges::stable_sort(members, {}, [&](int member) { return parameters[0]->values[member]; });
    if (count(members) <= most) return members;
    std::vector<int> chosen(most);
    for (int k = 0; k < most; ++k) chosen[k] = members[std::lround(k * (count(members) - 1.0) / (most - 1))];
    return chosen;
}

std::vector<int> order_by(const std::vector<double>& values) {
    std::vector<int> order(values.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return values[a] < values[b]; });
    return order;
}

}  // namespace ensflow::detail
