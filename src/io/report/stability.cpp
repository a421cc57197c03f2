// What the modes of a steady run say: its warnings and its onsets, in words, tables and pictures.
#include "analysis/onset.hpp"
#include "io/report/page.hpp"
#include "io/state/checkpoints.hpp"
#include "io/state/stored_modes.hpp"

namespace ensflow::detail {
namespace {

constexpr int most_onsets_in_words = 8;

struct Stability {
    StoredModes found;
    std::vector<std::string> names = {};  // of the parameters that are numbers
    ParameterValues values = {};
    std::vector<int> axes = {};  // those that are swept
    std::vector<Onset> onsets = {};
};

// Does the parameter's formula name another that varies, as in nu = 1/re?
bool is_computed(const Section& members, const MemberColumn& column,
                 const std::vector<const MemberColumn*>& varied) {
    const Entry* entry = members.find(column.name);
    const std::set<std::string> words = words_of(entry == nullptr ? "" : entry->value);
    return std::ranges::any_of(
        varied, [&](const MemberColumn* other) { return other != &column && words.contains(other->name); });
}

void find_sweeps(const RunInfo& info, Stability& stability) {
    const std::vector<const MemberColumn*> varied = varied_parameters(info);
    const Section members = stored_case(info).section("members");
    std::vector<int> free;
    for (const MemberColumn& column : info.members.columns) {
        if (column.values.empty()) continue;
        if (contains(varied, &column) && !is_computed(members, column, varied))
            free.push_back(count(stability.names));
        stability.names.push_back(column.name);
        stability.values.push_back(column.values);
    }
    stability.axes = sweep_axes(stability.values, free);
    std::vector<std::vector<Mode>> lists(info.members.size);
    for (const auto& [member, modes] : stability.found.members) lists.at(member) = modes.list;
    stability.onsets = find_onsets(stability.values, stability.axes, lists);
}

std::string onset_in_words(const Stability& stability, const Onset& onset) {
    const auto setting = [&](int k) {
        return text(stability.names[k], " = ", significant(onset.values[k], 6));
    };
    std::vector<std::string> others;
    for (const int axis : stability.axes)
        if (axis != onset.parameter) others.push_back(setting(axis));
    return text(setting(onset.parameter), others.empty() ? "" : " (with " + join(others) + ")");
}

Group members_that(const StoredModes& found, const std::function<bool(const Modes&)>& holds) {
    Group members;
    for (const auto& [member, modes] : found.members)
        if (holds(modes)) members.push_back(member);
    return members;
}

std::string members_in_words(const Group& members) {
    return (members.size() == 1 ? "member " : "members ") + member_list(members);
}

// A run may have been stopped between its steady flows and their modes.
void warn_of_missing_modes(Page& page, const StoredModes& found) {
    Group missing = finished_members(page.info, page.outcome);
    std::erase_if(missing, [&](int member) { return found.wanted > 0 && found.members.contains(member); });
    if (!missing.empty())
        page.warnings.push_back(
            text("the modes of ", members_in_words(missing), " have not been sought yet: run with --resume"));
}

void judge_check(Page& page, const StoredModes& found) {
    const RunInfo& info = page.info;
    const Group unstable = members_that(found, &Modes::is_unstable);
    const Group open =
        members_that(found, [](const Modes& modes) { return !modes.settled && !modes.is_unstable(); });
    const std::string extent = count(found.members) == info.members.size
                                   ? ""
                                   : text("Only ", found.members.size(), " of the ", info.members.size,
                                          " members were checked, the extremes first. ");
    if (!unstable.empty()) {
        const int worst = found.portrayed >= 0 ? found.portrayed : unstable[0];
        const Mode& mode = found.members.at(worst).list[0];
        page.warnings.push_back(text(
            "the steady flow of ", members_in_words(unstable),
            " is unstable, and so will not be seen in time: ",
            unstable.size() == 1 ? "a" : text("in member ", worst + 1, " a"),
            " disturbance grows at the rate ", significant(mode.growth_rate, 3),
            mode.frequency > 0 ? ", with the frequency " + significant(mode.frequency, 3) : "", ". ", extent,
            "Too coarse a mesh can cause that too. Add [modes] to examine all, or march with initial.from = "
            "steady; modes.count = 0 turns this "
            "check off"));
    }
    if (!open.empty())
        page.warnings.push_back(
            text("the check of stability has not settled for ", members_in_words(open),
                 ": march with initial.from = steady and a small disturbance to see if the flow lasts"));
    if (unstable.empty() && open.empty())
        page.verdict += text(extent, extent.empty() ? "Every steady flow is" : "They are", " stable.\n");
}

void judge_modes(Page& page, const Stability& stability) {
    const StoredModes& found = stability.found;
    const auto lacks_value = [](const Mode& mode) { return std::isnan(mode.growth_rate); };
    const Group unstable = members_that(found, &Modes::is_unstable);
    const Group stable = members_that(found, [](const Modes& modes) {
        return modes.settled && !modes.is_unstable() && !modes.is_neutral();
    });
    const Group neutral = members_that(found, &Modes::is_neutral);
    const Group open =
        members_that(found, [](const Modes& modes) { return !modes.settled && modes.is_unstable(); });
    const Group lacking =
        members_that(found, [&](const Modes& modes) { return std::ranges::any_of(modes.list, lacks_value); });
    if (!lacking.empty())
        page.warnings.push_back(text("modes of ", members_in_words(lacking),
                                     " have not converged, and are nan",
                                     found.wanted > 1 ? ": a smaller modes.count may help" : ""));
    if (!open.empty())
        page.warnings.push_back(text("the search for modes has not settled for ", members_in_words(open),
                                     ": those listed do grow, but another may grow faster"));
    page.verdict +=
        text("Steady flows: ", stable.size(), " stable, ", unstable.size(), " unstable",
             unstable.empty() ? "" : " (" + members_in_words(unstable) + ")",
             neutral.empty() ? "" : text(", ", neutral.size(), " too near to neutral to tell"), ".\n");
    for (int k = 0; k < count(stability.onsets); ++k) {
        const Onset& onset = stability.onsets[k];
        if (k < most_onsets_in_words)
            page.verdict +=
                text("Onset at ", onset_in_words(stability, onset),
                     onset.frequency > 0 ? ", with the frequency " + significant(onset.frequency, 5)
                                         : ", of a mode that does not oscillate",
                     ".\n");
        if (onset.rough && count(page.warnings) < most_onsets_in_words)
            page.warnings.push_back(
                text("the onset at ", onset_in_words(stability, onset), " is rough, since members ",
                     onset.between[0] + 1, " and ", onset.between[1] + 1,
                     " are led by different modes: raise modes.count, or sweep more finely there"));
    }
    if (count(stability.onsets) > most_onsets_in_words)
        page.verdict += text("onset.csv has ", stability.onsets.size() - most_onsets_in_words, " more.\n");
}

// A parameter that is swept in every row needs no column of its own.
void stream_onsets(const Stability& stability, const ResultDirectory::Sink& write) {
    std::vector<std::string> header = {"parameter", "value", "frequency"};
    std::vector<int> others;
    for (int k = 0; k < count(stability.names); ++k) {
        if (stability.axes == std::vector{k}) continue;
        add_column(header, stability.names[k]);
        others.push_back(k);
    }
    write(csv_row(header));
    for (const Onset& onset : stability.onsets)
        write(csv_row(stability.names[onset.parameter], onset.values[onset.parameter], onset.frequency,
                      values_of(others, onset.values)));
}

void stream_modes(const StoredModes& found, const ResultDirectory::Sink& write) {
    write("member,mode,growth_rate,frequency,residual\n");
    for (const auto& [member, modes] : found.members)
        for (int k = 0; const Mode& mode : modes.list)
            write(csv_row(member + 1, ++k, mode.growth_rate, mode.frequency, mode.residual));
}

constexpr int neutral_colour = line_colours - 1;  // black

// Each dot has its growth rate.
Chart chart_by_growth(const std::string& title, const std::string& across, const std::string& up,
                      const std::vector<std::pair<Point, double>>& dots) {
    constexpr int most_members_drawn = 1000;
    Chart chart{title, across, up};
    for (const bool grows : {false, true}) {
        std::vector<Point> all;
        for (const auto& [place, rate] : dots)
            if (grows ? rate > 0 : rate <= 0) all.push_back(place);
        chart.curves.push_back({grows ? "grows" : "decays", {}, grows ? 1 : 0, Curve::Style::scattered});
        for (int k = 0; k < count(all); k += 1 + count(all) / most_members_drawn)
            chart.curves.back().points.push_back(all[k]);
    }
    return chart;
}

// Two onsets are joined if they lie on the sides of one cell of the grid.
Plot neutral_curve(const Stability& stability) {
    const std::vector<double>&x = stability.values[stability.axes[0]],
          &y = stability.values[stability.axes[1]];
    const std::set<double> across(x.begin(), x.end()), up(y.begin(), y.end());
    std::vector<std::pair<Point, double>> dots;
    dots.reserve(x.size());
    for (const auto& [member, modes] : stability.found.members)
        dots.emplace_back(Point{x[member], y[member]}, modes.list[0].growth_rate);
    Chart chart = chart_by_growth("neutral curve", stability.names[stability.axes[0]],
                                  stability.names[stability.axes[1]], dots);
    chart.log_x = spans_decades(x);
    chart.log_y = spans_decades(y);

    std::map<std::array<std::ptrdiff_t, 2>, std::vector<Point>> cells;  // by their lower left corner
    for (const Onset& onset : stability.onsets) {
        const int first = onset.between[0], along = onset.parameter == stability.axes[0] ? 0 : 1;
        std::array corner = {std::distance(across.begin(), across.find(x[first])),
                             std::distance(up.begin(), up.find(y[first]))};
        const Point place{onset.values[stability.axes[0]], onset.values[stability.axes[1]]};
        cells[corner].push_back(place);
        --corner[1 - along];
        cells[corner].push_back(place);
    }
    for (const auto& [corner, places] : cells)
        for (int k = 0; k + 1 < count(places); k += 2)
            chart.curves.push_back({"", {places[k], places[k + 1]}, neutral_colour});
    chart.curves.push_back({"neutral", {}, neutral_colour});
    return {"neutral_curve", svg(chart)};
}

std::optional<Plot> spectrum_plot(const Stability& stability) {
    std::vector<std::pair<Point, double>> dots;
    double highest = 0;
    for (const auto& [member, modes] : stability.found.members) {
        for (const Mode& mode : modes.list) {
            if (std::isnan(mode.growth_rate)) continue;
            dots.emplace_back(Point{mode.growth_rate, mode.frequency}, mode.growth_rate);
            highest = std::max(highest, mode.frequency);
        }
    }
    if (dots.empty()) return std::nullopt;
    Chart chart =
        chart_by_growth("spectrum: the rightmost modes of each member", "growth rate", "frequency", dots);
    chart.curves.push_back(
        {"", {{0, highest > 0 ? 0.0 : -1.0}, {0, highest > 0 ? highest : 1}}, neutral_colour});
    return Plot{"spectrum", svg(chart)};
}

std::vector<Plot> stability_plots(const RunInfo& info, const QuadraticMesh& mesh,
                                  const Stability& stability) {
    const StoredModes& found = stability.found;
    std::vector<Plot> plots;
    if (stability.axes.size() == 2 && !stability.onsets.empty()) plots.push_back(neutral_curve(stability));
    if (std::optional<Plot> spectrum = found.wanted > 0 ? spectrum_plot(stability) : std::nullopt)
        plots.push_back(std::move(*spectrum));
    if (found.portrayed < 0) return plots;
    const Modes& modes = found.members.at(found.portrayed);
    const std::string whose = " of the leading mode: " + member_label(info, found.portrayed);
    if (modes.moves_fluid)
        plots.push_back({"mode_vorticity", field_picture(mesh, vorticity(mesh, modes.real),
                                                         "vorticity" + whose, Shading::diverging)});
    for (int s = 0; s < count(modes.real.scalars); ++s)
        plots.push_back(
            {"mode_" + info.scalars[s],
             field_picture(mesh, modes.real.scalars[s], info.scalars[s] + whose, Shading::diverging)});
    return plots;
}

bool has_modes(const RunInfo& info) { return modes_wanted(stored_case(info)) > 0; }

void show_modes(Page& page) {
    if (!page.info.time.steady) return;
    Stability stability{read_modes(page.outcome.directory)};
    const StoredModes& found = stability.found;
    if (!found.obstacle.empty())
        page.warnings.push_back("the stability of the steady flows is not known: " + found.obstacle);
    else if (has_modes(page.info))
        warn_of_missing_modes(page, found);
    if (!found.members.empty() && found.wanted == 0) judge_check(page, found);
    if (!found.members.empty() && found.wanted > 0) {
        find_sweeps(page.info, stability);
        if (page.info.shard.total > 1) stability.onsets = {};  // the neighbours may be in other shards
        judge_modes(page, stability);
    }
    if (found.wanted > 0) {
        page.write("modes.csv", [&](const auto& write) { stream_modes(found, write); });
        page.write("onset.csv", [&](const auto& write) { stream_onsets(stability, write); });
    }
    page.add_plots(page.middle, "Stability", stability_plots(page.info, page.frames.mesh(), stability));
}

}  // namespace

// The closing files are written by examine_stability(), which needs the run's discretization.
Output modes_output() {
    return {.closing = {modes_name, "fields/mode_#.vtu"},
            .shown = {"modes.csv", "onset.csv"},
            .of_members = {"fields/mode_#.vtu"},
            .wanted = has_modes,
            .merge = merge_modes,
            .show = show_modes};
}

}  // namespace ensflow::detail
