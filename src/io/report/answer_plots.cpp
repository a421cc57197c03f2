// Pictures of the quantities.
#include "base/random.hpp"
#include "io/report/page.hpp"

namespace ensflow::detail {
namespace {

constexpr int most_quantities = 12, most_responses = 48, most_dots = 2000;

// Those that differ between the members.
std::vector<const Answer*> worth_drawing(const Answers& answers) {
    std::vector<const Answer*> chosen;
    for (const Answer& answer : answers.quantities)
        if (answer.summary.max > answer.summary.min && count(chosen) < most_quantities)
            chosen.push_back(&answer);
    return chosen;
}

// Do the members lie along one curve, on which every parameter rises or falls?
bool is_sweep(const std::vector<const MemberColumn*>& varied) {
    const std::vector<int> order = order_by(varied[0]->values);
    return std::ranges::all_of(varied, [&](const MemberColumn* column) {
        const std::vector<double>& v = column->values;
        return std::adjacent_find(order.begin(), order.end(), [&](int a, int b) {
                   return (v[b] - v[a]) * (v[order.back()] - v[order[0]]) <= 0;
               }) == order.end();
    });
}

Plot response(const Answer& answer, const MemberColumn& parameter, bool sweep, const QuantityErrors& errors) {
    Curve curve{"",
                {},
                0,
                !sweep                          ? Curve::Style::scattered
                : parameter.values.size() <= 64 ? Curve::Style::marked
                                                : Curve::Style::solid};
    std::vector<int> order =
        sweep ? order_by(parameter.values) : Random(1).permutation(count(parameter.values));
    const bool thinned = !sweep && count(order) > most_dots;
    if (thinned) order.resize(most_dots);
    for (const int j : order) curve.points.push_back({parameter.values[j], answer.values[j]});
    const std::string title = text(answer.name, " against ", parameter.name,
                                   thinned ? text(" (", most_dots, " of the members)") : "");
    Chart chart{title, parameter.name, answer.name, spans_decades(parameter.values), false, {curve}};
    for (const QuantityError& e : errors)
        if (e.quantity == answer.name)
            chart.bars.push_back({{parameter.values[e.member], answer.values[e.member]}, e.mesh + e.step});
    return {answer.name + "_against_" + parameter.name, svg(chart)};
}

// There is a map only if the members are every combination of the values of the two parameters.
std::optional<Plot> response_map(const Answer& answer, const MemberColumn& x, const MemberColumn& y) {
    const auto axis_of = [](const MemberColumn& column) {
        const std::set<double> places(column.values.begin(), column.values.end());
        return GridAxis{column.name, {places.begin(), places.end()}, spans_decades(column.values)};
    };
    const GridAxis across = axis_of(x), up = axis_of(y);
    if (across.places.size() * up.places.size() != answer.values.size()) return std::nullopt;
    std::vector<double> values(answer.values.size(), std::nan(""));
    const auto index = [](const GridAxis& axis, double value) {
        return std::ranges::lower_bound(axis.places, value) - axis.places.begin();
    };
    for (int j = 0; j < count(values); ++j)
        values[index(across, x.values[j]) * up.places.size() + index(up, y.values[j])] = answer.values[j];
    return Plot{answer.name + "_map", map_picture(across, up, values, answer.name)};
}

std::vector<Plot> response_plots(const RunInfo& info, const Answers& answers) {
    const std::vector<const MemberColumn*> varied = distinct_parameters(info);
    std::vector<Plot> plots;
    if (varied.empty()) return plots;
    const bool sweep = is_sweep(varied);
    for (const Answer* answer : worth_drawing(answers)) {
        std::optional<Plot> map;
        for (int a = 0; a < std::min(6, count(varied)); ++a)
            for (int b = a + 1; b < std::min(6, count(varied)) && !map; ++b)
                map = response_map(*answer, *varied[a], *varied[b]);
        if (map) plots.push_back(*map);
        for (const MemberColumn* parameter : varied)
            if (count(plots) < most_responses)
                plots.push_back(response(*answer, *parameter, sweep, answers.errors));
    }
    return plots;
}

// Histograms are drawn only for a sample. That of a sweep would show how its points were spaced.
std::vector<Plot> histograms(const RunInfo& info, const Answers& answers) {
    const std::vector<const MemberColumn*> varied = varied_parameters(info);
    const bool sample = is_drawn(info, answers.design) ||
                        (!varied.empty() && !is_sweep(varied) && answers.design.kind != Design::Kind::grid);
    const std::vector<double> weights = info.members.weights();
    std::vector<Plot> plots;
    for (const Answer* answer : worth_drawing(answers)) {
        if (!sample || answer->members < 12 || std::ranges::min(weights) < 0) continue;
        const int bins = static_cast<int>(std::min(40.0, std::ceil(2 * std::cbrt(answer->members))));
        const double low = answer->summary.min, width = (answer->summary.max - low) / bins;
        std::vector<double> heights(bins);
        for (int j = 0; j < info.members.size; ++j)
            if (std::isfinite(answer->values[j]))
                heights[static_cast<int>(std::min(bins - 1.0, (answer->values[j] - low) / width))] +=
                    weights[j];
        Chart chart{"histogram of " + answer->name, answer->name,
                    info.members.find("weight") == nullptr ? "members" : "weight"};
        for (int bin = 0; bin < bins; ++bin) {
            const double left = low + (bin + 0.04) * width, right = low + (bin + 0.96) * width;
            chart.bands.push_back(
                {"", {{left, 0}, {right, 0}}, {{left, heights[bin]}, {right, heights[bin]}}, "#7db7de"});
        }
        plots.push_back({answer->name + "_histogram", svg(chart)});
    }
    return plots;
}

std::vector<Plot> sobol_plots(const Answers& answers) {
    std::vector<Plot> plots;
    for (const Answer* answer : worth_drawing(answers)) {
        const int factors = count(answer->indices.first);
        if (factors == 0 || std::isnan(answer->indices.first[0].value)) continue;
        Figure figure("Sobol indices of " + answer->name,
                      {"with 95% intervals", -0.6, factors - 0.4, false, answers.design.drawn},
                      {"share of the variance", -0.1, 1.2}, {std::max(300.0, 60.0 * factors), 220}, true);
        for (const int total : {0, 1}) {
            for (int i = 0; i < factors; ++i) {
                const SobolIndices::Estimate e =
                    (total == 1 ? answer->indices.total : answer->indices.first)[i];
                const double x = i + 0.34 * total - 0.17;
                figure.draw({{{x - 0.15, 0}, {x - 0.15, e.value}, {x + 0.15, e.value}, {x + 0.15, 0}}},
                            "fill='" + line_colour(total) + "'");
                figure.draw({{{x, e.low}, {x, e.high}}}, "stroke='#222' stroke-width='1.5'");
            }
            figure.legend(total == 1 ? "total" : "first order",
                          "stroke='" + line_colour(total) + "' stroke-width='12'");
        }
        plots.push_back({answer->name + "_sobol", figure.svg()});
    }
    return plots;
}

}  // namespace

void plot_answers(Page& page) {
    page.add_plots(page.middle, "Responses", response_plots(page.info, page.answers));
    page.add_plots(page.middle, "Histograms", histograms(page.info, page.answers));
    page.add_plots(page.middle, "Sensitivity", sobol_plots(page.answers));
}

}  // namespace ensflow::detail
