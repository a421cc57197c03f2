#include "analysis/scales.hpp"

#include <numbers>
#include <set>

#include "analysis/false_flow.hpp"
#include "analysis/sites.hpp"

namespace ensflow::detail {
namespace {

// A quantity is near zero below this share of what its dimensions suggest. The share is small, since a lift
// that is 0.2% of the drag may still be what the study is about.
constexpr double zero_by_dimensions = 1e-3;
// It is also near zero below this share of how far it swings, in time or from member to member.
constexpr double zero_by_swing = 0.05;

// How much each quantity moves if each column that it reads moves by so much. This carries the size of a
// column through any formula. A frequency owes nothing to that size, and is left out.
std::vector<double> responses(const QuantityRules& quantities, const History& history,
                              const std::vector<double>& moves) {
    const std::vector<double> values = quantities.values(history, quantities.window);
    std::vector<double> largest(values.size());
    std::set<int> columns;
    for (const QuantityRules::Rule& rule : quantities.rules)
        columns.insert(rule.columns.begin(), rule.columns.end());
    for (const int column : columns) {
        for (const double move : {moves[column], -moves[column]}) {
            const std::vector<double> moved =
                quantities.values(with_ramp(history, column, quantities.window, move), quantities.window);
            for (int q = 0; q < count(values); ++q)
                if (std::isfinite(moved[q] - values[q]) && !quantities.rules[q].has_frequency)
                    largest[q] = std::max(largest[q], std::abs(moved[q] - values[q]));
        }
    }
    return largest;
}

// A growth rate passes through zero at an onset. So it is taken to have at least a share of the mode's
// angular frequency, or of the flow's own rate σ. This carries that least size through each formula.
std::vector<double> least_sizes_by_mode(const QuantityRules& quantities, History history) {
    std::vector<double> sizes(quantities.rules.size());
    if (std::none_of(quantities.rules.begin(), quantities.rules.end(),
                     [](const auto& rule) { return rule.reads_mode; }))
        return sizes;
    const std::vector<double> values = quantities.values(history, quantities.window);
    const std::span<double> mode = std::span(history.extras).last(3);  // see run_trial()
    mode[0] += zero_by_swing * std::max(2 * std::numbers::pi * mode[1], mode[2]);
    const std::vector<double> moved = quantities.values(history, quantities.window);
    for (int q = 0; q < count(sizes); ++q)
        if (std::isfinite(moved[q] - values[q])) sizes[q] = std::abs(moved[q] - values[q]);
    return sizes;
}

// The root mean square of the velocity, at the time when that is greatest.
double typical_speed(const History& history, const Mesh& mesh) {
    double energy = 0;
    for (int step = 0; step <= history.steps(); ++step)
        energy = std::max(energy, history.row(step, 0)[History::energy]);
    return std::sqrt(2 * energy / measure_mesh(mesh).area);
}

}  // namespace

std::vector<double> scales_of(const ErrorStudy& study, const TrialRun::Member& run,
                              const std::vector<double>& values,
                              const std::vector<std::vector<double>>& of_all) {
    const History& history = run.history;
    const Mesh& mesh = study.problem.mesh;
    const int member = history.members[0];
    const double least_speed = speed_of_diffusion(study.problem, mesh, member),
                 speed = std::max(typical_speed(history, mesh), least_speed);
    // How large a column is by its dimensions alone, or else by its course in time.
    const auto size_of = [&](const HistoryColumn& site, int column) {
        using enum HistoryColumn::Kind;
        const double span = run.columns[column].span,
                     course = 2 * swing(history, column, {0, study.time.end});
        if (site.kind == energy)
            return std::max(course, measure_mesh(mesh).area * least_speed * least_speed / 2);
        if (site.kind == field_value && site.probe) return span;
        if (site.kind == field_flux)
            return std::max(course, span * least_diffusivity(study.problem, mesh, site.field, member));
        return natural_size(site, mesh, 1, 1) == 0
                   ? course
                   : natural_size(site, mesh, speed, study.problem.viscosity[member]);
    };
    std::vector<double> dimensions, swings;  // by column
    for (const HistoryColumn& site : columns_of(study.problem)) {
        const int column = count(swings);
        dimensions.push_back(zero_by_dimensions * size_of(site, column));
        swings.push_back(zero_by_swing * swing(history, column, study.quantities.window));
    }
    const std::vector<double> by_dimensions = responses(study.quantities, history, dimensions),
                              by_swing = responses(study.quantities, history, swings),
                              by_mode = least_sizes_by_mode(study.quantities, history);
    std::vector<double> scales;
    for (int q = 0; q < count(values); ++q) {
        double low = 0, high = 0;
        for (const std::vector<double>& other : of_all) {
            low = std::min(low, other[q]);
            high = std::max(high, other[q]);
        }
        const double size = std::abs(values[q]),
                     across_members = low < 0 && high > 0 ? std::max(-low, high) : 0;
        double scale = size;
        if (size < by_dimensions[q]) scale = by_dimensions[q] / zero_by_dimensions;
        if (size < by_swing[q]) scale = std::max(scale, by_swing[q] / zero_by_swing);
        if (size < zero_by_swing * across_members) scale = std::max(scale, across_members);
        scales.push_back(std::max(scale, by_mode[q]));
    }
    return scales;
}

}  // namespace ensflow::detail
