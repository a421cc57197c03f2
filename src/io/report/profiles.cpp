// The members' last flows along the case's lines and surfaces: lines/, surfaces/ and separation.csv.
#include "analysis/point_finder.hpp"
#include "analysis/surface.hpp"
#include "ensemble/boundary_data.hpp"
#include "io/case/views.hpp"
#include "io/report/page.hpp"
#include "io/state/checkpoints.hpp"

namespace ensflow::detail {
namespace {

constexpr const char* separation_name = "separation.csv";
constexpr int most_profile_plots = 24, most_separation_rows = 12;
constexpr int overlay_colours = 6;  // the first table is black, and further ones count down from it

// Along one line or surface.
struct Profiles {
    std::string kind, name;  // the kind is "line" or "surface"
    std::vector<Surface::Station> stations;
    std::vector<std::string> fields;
    std::vector<ProfileLine::Overlay> overlays = {};

    // By member, for those that have finished: each field at each station, and where a surface's shear
    // reverses.
    std::map<int, std::vector<std::vector<double>>> values = {};
    std::map<int, std::vector<Surface::Station>> reversals = {};
};

std::string profile_file(const std::string& kind, const std::string& name) {
    return text(kind, "s/", file_stem(name), ".csv");
}

Views stored_views(const RunInfo& info) {
    return read_views(stored_case(info), info.mesh, info.members, info.tables);
}

std::vector<std::vector<double>> along_line(const QuadraticMesh& mesh,
                                            const std::vector<std::optional<Location>>& places,
                                            const Flow& flow) {
    std::vector<std::span<const double>> fields = {flow.u, flow.v, flow.p};
    append(fields, flow.scalars);
    std::vector values(fields.size(), std::vector<double>(places.size(), std::nan("")));
    for (int k = 0; k < count(places); ++k)
        if (const std::optional<Location>& place = places[k])
            for (int f = 0; f < count(fields); ++f) values[f][k] = value_at(mesh, fields[f], *place);
    return values;
}

MemoryNeed memory_of_profiles(const RunInfo& info) {
    constexpr double bookkeeping = 40;  // in numbers, for each profile
    const Views views = stored_views(info);
    double numbers = 0;  // for one member. An edge has two stations of two fields
    for (const ProfileLine& line : views.lines)
        numbers += bookkeeping + 1.0 * line.points * count(views.fields);
    for (const std::string& name : views.surfaces)
        numbers += bookkeeping + 4.0 * count(edges_named(info.mesh, name));
    return {sizeof(double) * numbers * count(own_members(info)),
            text("the lines and surfaces have too many points for ", counted(info.members.size, "member"))};
}

// The lines, and then the surfaces.
std::vector<Profiles> find_profiles(const Page& page, const Views& views) {
    const RunInfo& info = page.info;
    const MemoryNeed memory = memory_of_profiles(info);
    require_memory(memory.bytes, memory.cause);
    const PointFinder finder(page.frames.mesh());
    std::vector<Profiles> all;
    std::vector<std::vector<std::optional<Location>>> places;  // by line
    for (const ProfileLine& line : views.lines) {
        all.push_back({"line", line.name, {}, views.fields, line.overlays});
        for (int k = 0; k < line.points; ++k)
            all.back().stations.push_back(
                {length(line.to - line.from) * k / (line.points - 1), line.point(k)});
        places.push_back(
            mapped(all.back().stations, [&](const auto& at) { return finder.find(at.position); }));
    }
    std::vector<Surface> surfaces;
    for (const std::string& name : views.surfaces) {
        surfaces.emplace_back(info.mesh, name, views.conditions, views.viscosity);
        all.push_back({"surface", name, surfaces.back().stations(), {"p", "shear"}});
    }
    for_each_last_flow(info, page.outcome, own_members(info), [&](int member, const Flow& flow) {
        for (int k = 0; k < count(places); ++k)
            all[k].values[member] = along_line(page.frames.mesh(), places[k], flow);
        for (int k = 0; k < count(surfaces); ++k) {
            const Surface::Stresses own =
                surfaces[k].stresses(flow, member, info.members.find("nu")->values[member]);
            all[places.size() + k].values[member] = {own.pressure, own.shear};
            all[places.size() + k].reversals[member] = own.reversals;
        }
    });
    return all;
}

// A member that has not finished has its rows too, with NaN for the fields.
void stream_profiles(const RunInfo& info, const Profiles& profiles, const ResultDirectory::Sink& write) {
    std::vector<std::string> header = {"member", "s", "x", "y"};
    for (const std::string& field : profiles.fields) add_column(header, field);
    write(csv_row(header));
    for (const int member : own_members(info)) {
        const auto own = profiles.values.find(member);
        std::vector<double> row(profiles.fields.size(), std::nan(""));
        for (int k = 0; k < count(profiles.stations); ++k) {
            const Surface::Station& at = profiles.stations[k];
            for (int f = 0; own != profiles.values.end() && f < count(row); ++f) row[f] = own->second[f][k];
            write(csv_row(member + 1, at.s, at.position.x, at.position.y, row));
        }
    }
}

// The surfaces come last.
void stream_separation(const std::vector<Profiles>& all, const ResultDirectory::Sink& write) {
    write("member,boundary,s,x,y\n");
    for (const auto& [member, unused] : all.back().reversals)
        for (const Profiles& surface : all)
            if (surface.reversals.contains(member))
                for (const Surface::Station& at : surface.reversals.at(member))
                    write(csv_row(member + 1, surface.name, at.s, at.position.x, at.position.y));
}

TextTable separation_table(const std::vector<Profiles>& surfaces) {
    TextTable table = {{"the shear changes sign on", "member", "s", "x", "y"}};
    int found = 0;
    for (const Profiles& surface : surfaces)
        for (const auto& [member, reversals] : surface.reversals)
            for (const Surface::Station& at : reversals)
                if (++found <= most_separation_rows)
                    table.push_back({surface.name, text(member + 1), significant(at.s, 4),
                                     significant(at.position.x, 4), significant(at.position.y, 4)});
    if (found > most_separation_rows)
        table.push_back({text("separation.csv has ", found - most_separation_rows, " more"), "", "", "", ""});
    return found == 0 ? TextTable() : table;
}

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
    const auto weights = mapped(profiles.values, [&](const auto& own) { return all_weights[own.first]; });
    for (int k = run.first; k < run.last; ++k) {
        const double s = profiles.stations[k].s;
        const auto values = mapped(profiles.values, [&](const auto& own) { return own.second[field][k]; });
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
    append(chart.curves, curves);
    if (profiles.values.size() > 1) chart.bands.push_back(whole);
    if (many) chart.bands.push_back(most);
}

// For each field: the band of the members, their mean or each of a few, and the tables laid over it.
void add_profile_plots(const RunInfo& info, const Profiles& profiles, std::vector<Plot>& plots) {
    if (profiles.values.empty()) return;
    const auto rounded_point = [](Point p) {
        return text("(", significant(p.x, 4), ", ", significant(p.y, 4), ")");
    };
    for (int f = 0; f < count(profiles.fields) && count(plots) < most_profile_plots; ++f) {
        const std::string& field = profiles.fields[f];
        Chart chart{text(field, " along the ", profiles.kind, " ", profiles.name),
                    "distance s from " + rounded_point(profiles.stations[0].position), field};
        for (const StationRun run : unbroken_runs(profiles)) add_run(info, profiles, f, run, chart);
        int tables = 0;
        for (const ProfileLine::Overlay& overlay : profiles.overlays)
            if (overlay.field == field)
                chart.curves.push_back({overlay.table, overlay.rows,
                                        overlay_colours - tables++ % overlay_colours,
                                        Curve::Style::scattered});
        plots.push_back({text(profiles.kind, "_", profiles.name, "_", field), svg(chart)});
    }
}

Names profile_files(const RunInfo& info) {
    const Views views = stored_views(info);
    Names names =
        mapped(views.lines, [](const ProfileLine& line) { return profile_file("line", line.name); });
    for (const std::string& name : views.surfaces)
        names.insert(names.end(), {profile_file("surface", name), separation_name});
    return names;
}

void show_profiles(Page& page) {
    const Views views = stored_views(page.info);
    if (views.lines.empty() && views.surfaces.empty()) return;
    const std::vector<Profiles> all = find_profiles(page, views);
    std::vector<Plot> plots;
    for (const Profiles& own : all) {
        page.write(profile_file(own.kind, own.name),
                   [&](const auto& write) { stream_profiles(page.info, own, write); });
        add_profile_plots(page.info, own, plots);
    }
    if (!views.surfaces.empty())
        page.write(separation_name, [&](const auto& write) { stream_separation(all, write); });
    page.add_table(page.first, separation_table(all));
    page.add_plots(page.middle, "Lines and surfaces", plots);
}

}  // namespace

Output profiles_output() {
    return {.shown = {"lines/", "surfaces/", separation_name},
            .named = profile_files,
            .memory = memory_of_profiles,
            .show = show_profiles};
}

}  // namespace ensflow::detail
