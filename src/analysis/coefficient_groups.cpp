#include "analysis/coefficient_groups.hpp"

#include <numeric>

#include "ensemble/scheme.hpp"
#include "physics/readings.hpp"

namespace ensflow {
namespace {

// Where a group's members differ most from their mean, in one coefficient.
struct WidestSpread {
    double deviation = 0;  // relative to the mean
    Point point = {};
    double time = 0;
};

WidestSpread widest_spread(const detail::SharedCoefficient& coefficient, const ScalarField::Sampler& sampler,
                           const Group& group) {
    const int points = count(coefficient.points);
    WidestSpread widest;
    std::vector<double> values(points);
    for (const double t : coefficient.times) {
        std::vector<double> means(points), least(points, HUGE_VAL), most(points);
        for (const int member : group) {
            sampler(t, member, values);
            for (int i = 0; i < points; ++i) {
                means[i] += values[i] / count(group);
                least[i] = std::min(least[i], values[i]);
                most[i] = std::max(most[i], values[i]);
            }
        }
        for (int i = 0; i < points; ++i)
            if (const double deviation =
                    std::max(most[i] - means[i], means[i] - least[i]) / (means[i] + coefficient.floor);
                deviation > widest.deviation)
                widest = {deviation, coefficient.points[i], t};
    }
    return widest;
}

// The paper's limit. Each order beyond its two extrapolates with weights that add up, in size, to 2^order
// - 1.
double coefficient_limit(int order) { return 1 / (std::pow(2.0, order) - 1); }

// The fewest parts of a group that keep the condition at that one point and time.
std::vector<Group> parts_at(const detail::SharedCoefficient& coefficient, const WidestSpread& where,
                            const Group& group, double limit) {
    const ScalarField::Sampler sampler = coefficient.field.sampler_at({where.point});
    std::vector<double> values(group.size());
    for (int j = 0; j < count(group); ++j) {
        sampler(where.time, group[j], {&values[j], 1});
        values[j] += coefficient.floor;
    }
    // The paper's scheme at first order has the limit 1, which the margin scales.
    std::vector<Group> parts =
        form_groups(values, TimeSettings{}, {.margin = 1 - limit, .max_size = count(group)});
    for (Group& part : parts)
        for (int& member : part) member = group[member];
    return parts;
}

}  // namespace

std::vector<Group> form_groups(const Problem& problem, const TimeSettings& time,
                               const GroupSettings& settings) {
    Group all(problem.viscosity.size());
    std::iota(all.begin(), all.end(), 0);
    return detail::regrouped(all, problem, time, settings);
}

std::vector<Group> detail::regrouped(const Group& members, const Problem& problem, const TimeSettings& time,
                                     const GroupSettings& settings) {
    const auto by_viscosity = [&](const Group& group) {
        std::vector<Group> parts = form_groups(values_of(group, problem.viscosity), time, settings);
        for (Group& part : parts)
            for (int& member : part) member = group[member];
        return parts;
    };
    std::vector<Group> groups = by_viscosity(members);
    if (settings.kind != GroupSettings::Kind::automatic || scheme_of(time).independent) return groups;
    const double limit = (1 - settings.margin) * coefficient_limit(time.order);
    const std::vector<detail::SharedCoefficient> coefficients = detail::shared_coefficients(problem, time);
    if (coefficients.empty()) return groups;
    std::vector<ScalarField::Sampler> samplers;
    samplers.reserve(coefficients.size());
    for (const detail::SharedCoefficient& c : coefficients) samplers.push_back(c.field.sampler_at(c.points));

    // A cut moves the means, so each part is looked at again, for the typical viscosity too.
    for (int g = 0; g < count(groups);) {
        const Group group = groups[g];
        std::vector<Group> parts = by_viscosity(group);
        for (int k = 0; k < count(coefficients) && parts.size() == 1; ++k)
            if (const WidestSpread widest = widest_spread(coefficients[k], samplers[k], group);
                widest.deviation > limit)
                parts = parts_at(coefficients[k], widest, group, limit);
        if (parts.size() == 1) {
            ++g;
            continue;
        }
        groups.insert(groups.erase(groups.begin() + g), parts.begin(), parts.end());
    }
    return groups;
}

std::string detail::coefficient_warning(const Problem& problem, const TimeSettings& time,
                                        const std::vector<Group>& groups) {
    if (scheme_of(time).independent) return "";
    for (const SharedCoefficient& coefficient : shared_coefficients(problem, time)) {
        const ScalarField::Sampler sampler = coefficient.field.sampler_at(coefficient.points);
        for (int g = 0; g < count(groups); ++g)
            if (const WidestSpread widest = widest_spread(coefficient, sampler, groups[g]);
                widest.deviation >= coefficient_limit(time.order))
                return text("group ", g + 1, " violates the condition on the ", coefficient.name, " at ",
                            widest.point, ": |value - mean|/mean = ", significant(widest.deviation, 4),
                            " is not below ", significant(coefficient_limit(time.order), 3),
                            ", so the run may blow up; solver.groups = auto avoids this");
    }
    return "";
}

}  // namespace ensflow
