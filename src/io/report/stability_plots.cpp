
#include "io/report/stability.hpp"

namespace ensflow::detail {
namespace {

constexpr Vector stability_plot_size = {300, 220};
constexpr int most_members_drawn = 1000;
constexpr const char* neutral_style = "fill='none' stroke='#222' stroke-width='2'";

Axis axis_around(const std::string& label, double low, double high, bool may_be_logarithmic) {
    constexpr double padding = 0.05, decades_from = 30;
    if (may_be_logarithmic && low > 0 && high > decades_from * low) {
        const double factor = std::pow(high / low, padding);
        return {label, low / factor, high * factor, true};
    }
    const double pad = high > low ? padding * (high - low) : 1;
    return {label, low - pad, high + pad};
}

// The first points are drawn as stable, and the second as growing.
void draw_by_growth(Figure& figure, const std::array<std::vector<Point>, 2>& points) {
    for (const int grows : {0, 1}) {
        const int stride = 1 + count(points[grows]) / most_members_drawn;
        for (int k = 0; k < count(points[grows]); k += stride)
            figure.dot(points[grows][k], line_colour(grows));
        figure.legend(grows == 1 ? "grows" : "decays",
                      text("stroke='", line_colour(grows), "' stroke-width='7'"));
    }
}

// Two onsets are joined if they lie on the sides of one cell of the grid.
Plot neutral_curve(const Stability& stability) {
    const std::vector<double>& x = stability.values[stability.axes[0]];
    const std::vector<double>& y = stability.values[stability.axes[1]];
    const std::set<double> across(x.begin(), x.end()), up(y.begin(), y.end());
    Figure figure("neutral curve",
                  axis_around(stability.names[stability.axes[0]], *across.begin(), *across.rbegin(), true),
                  axis_around(stability.names[stability.axes[1]], *up.begin(), *up.rbegin(), true),
                  stability_plot_size, true);
    std::array<std::vector<Point>, 2> members;
    for (const auto& [member, modes] : stability.found.members)
        if (!std::isnan(modes.list[0].growth_rate))
            members[modes.list[0].growth_rate > 0 ? 1 : 0].push_back({x[member], y[member]});
    draw_by_growth(figure, members);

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
    std::vector<std::vector<Point>> pieces;
    for (const auto& [corner, places] : cells)
        for (int k = 0; k + 1 < count(places); k += 2) pieces.push_back({places[k], places[k + 1]});
    figure.draw(pieces, neutral_style);
    figure.legend("neutral", neutral_style);
    return {"neutral_curve", figure.svg()};
}

std::optional<Plot> spectrum_plot(const Stability& stability) {
    std::array<std::vector<Point>, 2> points;
    std::vector<Point> all = {{0, 0}};
    for (const auto& [member, modes] : stability.found.members)
        for (const Mode& mode : modes.list)
            if (!std::isnan(mode.growth_rate))
                points[mode.growth_rate > 0 ? 1 : 0].push_back(
                    all.emplace_back(Point{mode.growth_rate, mode.frequency}));
    if (all.size() == 1) return std::nullopt;
    const Box box = bounding_box(all);
    const Axis up = axis_around("frequency", 0, box.high.y, false);
    Figure figure("spectrum: the rightmost modes of each member",
                  axis_around("growth rate", box.low.x, box.high.x, false), up, stability_plot_size, true);
    figure.draw({{{0, up.low}, {0, up.high}}}, neutral_style);
    draw_by_growth(figure, points);
    return Plot{"spectrum", figure.svg()};
}

}  // namespace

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

}  // namespace ensflow::detail
