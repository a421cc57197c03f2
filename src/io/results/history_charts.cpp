#include "io/results/history_charts.hpp"

#include "io/report/page.hpp"

namespace ensflow {
namespace {

// So that a chart does not grow with the run, each thousandth of it keeps only its lowest and highest point.
void add_point(std::vector<Point>& line, Point p, double end) {
    const int size = count(line);
    if (size < 3 || std::floor(1000 * line[size - 2].x / end) != std::floor(1000 * p.x / end))
        return line.push_back(p);
    const Point a = line[size - 2], b = line[size - 1];
    if ((p.y - a.y) * (p.y - b.y) <= 0) return;
    line[size - 2] = std::abs(p.y - a.y) > std::abs(p.y - b.y) ? a : b;
    line[size - 1] = p;
}

int first_step_of(int column) { return column == History::energy || column == History::enstrophy ? 0 : 1; }

Chart empty_chart(const RunInfo& info, const Outcome& outcome, int column, bool many) {
    Chart chart{info.columns[column], "time t", info.columns[column]};
    if (column == History::energy) chart.y_label = "kinetic energy ½‖u‖²";
    if (column == History::step_number) chart.y_label = "Δt ‖∇(u − mean u)‖² / (mean ν h)";
    const bool shows_failed =
        outcome.status == "failed" && (!many || outcome.failures.size() >= outcome.records.size());
    chart.log_y = shows_failed && (first_step_of(column) == 0 || column == History::step_number);
    if (many) {
        chart.bands = {{"min to max", {}, {}, "#dcecf7"}, {"5% to 95%", {}, {}, "#b0d3ec"}};
        chart.curves = {{"mean", {}}};
    }
    if (!chart.log_y && (column < History::dt || column >= History::fixed_columns))
        chart.bands.push_back({"mean ± std", {}, {}, many ? "#7db7de" : "#ececec"});
    return chart;
}

void add_summary(Chart& chart, bool many, double time, const Summary& s, double end) {
    const std::array<Vector, 3> ranges = {{{s.min, s.max},
                                           {s.quantiles.front(), s.quantiles.back()},
                                           {s.mean - s.deviation, s.mean + s.deviation}}};
    for (int b = 0; b < count(chart.bands); ++b) {
        add_point(chart.bands[b].low, {time, ranges[many ? b : 2].x}, end);
        add_point(chart.bands[b].high, {time, ranges[many ? b : 2].y}, end);
    }
    if (many) add_point(chart.curves[0].points, {time, s.mean}, end);
}

// A sudden start gives forces and pressures a spike, beside which all that follows would be a flat line. If
// the values up to the time `early` have a range several times that of the rest, those beyond the rest are
// left out.
void cut_off_spike(Chart& chart, double early) {
    constexpr double flattening = 3;
    std::vector<std::vector<Point>*> lines;
    lines.reserve(chart.curves.size() + 2 * chart.bands.size());
    for (Curve& curve : chart.curves) lines.push_back(&curve.points);
    for (Band& band : chart.bands) lines.insert(lines.end(), {&band.low, &band.high});
    std::vector<Point> all, later;
    for (const std::vector<Point>* line : lines) detail::append(all, *line);
    std::copy_if(all.begin(), all.end(), std::back_inserter(later), [&](Point p) { return p.x > early; });
    if (later.empty()) return;
    const Box whole = bounding_box(all), rest = bounding_box(later);
    const double range = rest.high.y - rest.low.y, size = std::max(-whole.low.y, whole.high.y);
    if (!(whole.high.y - whole.low.y > std::max(flattening * range, 1e-6 * size))) return;
    double until = 0;
    for (const Point p : all)
        if (p.y < rest.low.y - range / 4 || p.y > rest.high.y + range / 4) until = std::max(until, p.x);
    for (std::vector<Point>* line : lines) std::erase_if(*line, [&](Point p) { return p.x <= until; });
    chart.x_label += text(" (off the scale up to ", significant(until, 3), ")");
}

void show_histories(detail::Page& page) {
    constexpr int most_histories = 20;
    const RunInfo& info = page.info;
    if (info.time.steady) return;
    std::vector<int> columns = flow_columns(info);
    columns.resize(std::min(count(columns), most_histories));
    const int of_flow = count(columns);
    if (info.members.size > 1) columns.push_back(History::step_number);
    if (info.time.adaptive) columns.push_back(History::dt);
    columns.push_back(History::iterations);
    const std::vector<detail::Plot> plots =
        detail::mapped(detail::history_charts(info, page.outcome, columns), [](const Chart& chart) {
            return detail::Plot{"history_" + chart.title, svg(chart)};
        });
    page.add_plots(page.middle, "Histories", {plots.begin(), plots.begin() + of_flow});
    page.add_plots(page.solver, "", {plots.begin() + of_flow, plots.end()});
}

void write_energy_plot(ResultDirectory& directory, const RunInfo& info, Outcome& outcome) {
    directory.write("energy.svg", svg(history_chart(info, outcome, History::energy)));
}

}  // namespace

std::string detail::member_label(const RunInfo& info, int member) {
    const std::vector<const MemberColumn*> distinct = distinct_parameters(info);
    if (distinct.empty() && info.members.size > 1) return text("member ", member + 1);
    const MemberColumn& shown = distinct.empty() ? *info.members.find("nu") : *distinct[0];
    return text("member ", member + 1, ", ", shown.name == "nu" ? "ν" : shown.name, " = ",
                significant(shown.values[member], 4));
}

std::vector<Chart> detail::history_charts(const RunInfo& info, const Outcome& outcome,
                                          const std::vector<int>& columns) {
    const std::vector<Outcome::Place> places = outcome.places();
    const bool many = count(places) > line_colours;
    double end = 1e-300;
    for (const auto& [group, record] : outcome.records) end = std::max(end, record.history.times.back());
    std::vector<Chart> charts = mapped(columns, [&](int c) { return empty_chart(info, outcome, c, many); });
    if (count(places) > 1)
        for_each_summary(info, outcome, columns,
                         [&](int index, double time, const std::vector<Summary>& summaries) {
                             for (int c = 0; c < count(columns); ++c)
                                 if (index >= first_step_of(columns[c]))
                                     add_summary(charts[c], many, time, summaries[c], end);
                         });
    for (int k = 0; !many && k < count(places); ++k) {
        HistoryCursor cursor(outcome.directory, places[k].record->group, places[k].record->history);
        for (Chart& chart : charts) chart.curves.push_back({member_label(info, places[k].member), {}, k});
        for (int step = 0; step <= cursor.steps(); ++step)
            for (int c = 0; c < count(columns); ++c)
                if (step >= first_step_of(columns[c]))
                    add_point(charts[c].curves[k].points,
                              {cursor.time(step), cursor.holding(step).row(step, places[k].j)[columns[c]]},
                              end);
    }
    // The start is the first few steps, or a small share of a long run. A very short run is all start.
    constexpr double starting_steps = 3.5, starting_share = 0.02;
    const double early = std::max(starting_steps * info.time.dt, starting_share * end);
    for (int c = 0; c < count(columns); ++c)
        if (columns[c] >= History::fixed_columns && 2 * early < end) cut_off_spike(charts[c], early);
    return charts;
}

Chart history_chart(const RunInfo& info, const Outcome& outcome, int column) {
    return detail::history_charts(info, outcome, {column})[0];
}

namespace detail {
Output history_charts_output() {
    return {.closing = {"energy.svg"}, .close = write_energy_plot, .show = show_histories};
}
}  // namespace detail

}  // namespace ensflow
