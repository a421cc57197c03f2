#include "io/report/profile_plots.hpp"

#include "io/plot/figure.hpp"
#include "io/results/history_charts.hpp"

namespace ensflow::detail {
namespace {

constexpr int most_profile_plots = 24, most_separation_rows = 12;
constexpr int overlay_colours = 6;  // the first table is black, and further ones count down from it

// The stations from `first` to before `last`, between which a curve is unbroken.
struct StationRun {
    int first, last;
};

// A line breaks where it leaves the fluid, and a surface where its next piece starts.
std::vector<StationRun> unbroken_runs(const Profiles& profiles) {
    const std::vector<double>& any = profiles.values.begin()->second[0];
    const std::vector<Surface::Station>& at = profiles.stations;
    std::vector<StationRun> runs;
    for (int k = 0; k < count(at); ++k) {
        if (std::isnan(any[k])) continue;
        const bool joined = !runs.empty() && runs.back().last == k &&
                            (at[k].s > at[k - 1].s || at[k].position == at[k - 1].position);
        if (!joined) runs.push_back({k, k});
        ++runs.back().last;
    }
    return runs;
}

// Only the first run's curves and bands have labels, so that each stands once in the legend.
void add_run(const RunInfo& info, const Profiles& profiles, int field, StationRun run, Chart& chart) {
    const bool many = count(profiles.values) > line_colours, first = chart.curves.empty();
    const std::vector<double> all_weights = info.members.weights();
    Band whole{first ? "min to max" : "", {}, {}, many ? "#dcecf7" : "#ececec"};
    Band most{first ? "5% to 95%" : "", {}, {}, "#b0d3ec"};
    std::vector<Curve> curves(many ? 1 : profiles.values.size(), Curve{first ? "mean" : "", {}});
    std::vector<double> values, weights;
    for (int k = run.first; k < run.last; ++k) {
        const double s = profiles.stations[k].s;
        values.clear();
        weights.clear();
        for (const auto& [member, own] : profiles.values) {
            values.push_back(own[field][k]);
            weights.push_back(all_weights[member]);
        }
        const Summary summary = summarize(values, weights);
        whole.low.push_back({s, summary.min});
        whole.high.push_back({s, summary.max});
        most.low.push_back({s, summary.quantiles.front()});
        most.high.push_back({s, summary.quantiles.back()});
        for (int c = 0; c < count(curves); ++c)
            curves[c].points.push_back({s, many ? summary.mean : values[c]});
    }
    auto member = profiles.values.begin();
    for (int c = 0; c < count(curves) && !many; ++c, ++member) {
        curves[c].colour = c;
        curves[c].label = first ? member_label(info, member->first) : "";
    }
    chart.curves.insert(chart.curves.end(), curves.begin(), curves.end());
    if (profiles.values.size() > 1) chart.bands.push_back(whole);
    if (many) chart.bands.push_back(most);
}

void add_profile_plots(const RunInfo& info, const Profiles& profiles, const std::string& kind,
                       std::vector<Plot>& plots) {
    if (profiles.values.empty()) return;
    const auto rounded_point = [](Point p) {
        return text("(", significant(p.x, 4), ", ", significant(p.y, 4), ")");
    };
    for (int f = 0; f < count(profiles.fields) && count(plots) < most_profile_plots; ++f) {
        const std::string& field = profiles.fields[f];
        Chart chart{text(field, " along the ", kind, " ", profiles.name),
                    "distance s from " + rounded_point(profiles.stations[0].position), field};
        for (const StationRun run : unbroken_runs(profiles)) add_run(info, profiles, f, run, chart);
        int tables = 0;
        for (const ProfileLine::Overlay& overlay : profiles.overlays)
            if (overlay.field == field)
                chart.curves.push_back({overlay.table, overlay.rows,
                                        overlay_colours - tables++ % overlay_colours,
                                        Curve::Style::scattered});
        plots.push_back({text(kind, "_", profiles.name, "_", field), svg(chart)});
    }
}

}  // namespace

std::vector<Plot> profile_plots(const RunInfo& info, const AllProfiles& profiles) {
    std::vector<Plot> plots;
    for (const Profiles& line : profiles.lines) add_profile_plots(info, line, "line", plots);
    for (const Profiles& surface : profiles.surfaces) add_profile_plots(info, surface, "surface", plots);
    return plots;
}

TextTable separation_table(const AllProfiles& profiles) {
    TextTable table = {{"the shear changes sign on", "member", "s", "x", "y"}};
    int found = 0;
    for (const Profiles& surface : profiles.surfaces)
        for (const auto& [member, reversals] : surface.reversals)
            for (const Surface::Station& at : reversals)
                if (++found <= most_separation_rows)
                    table.push_back({surface.name, text(member + 1), significant(at.s, 4),
                                     significant(at.position.x, 4), significant(at.position.y, 4)});
    if (found > most_separation_rows)
        table.push_back({text("separation.csv has ", found - most_separation_rows, " more"), "", "", "", ""});
    return found == 0 ? TextTable() : table;
}

}  // namespace ensflow::detail
