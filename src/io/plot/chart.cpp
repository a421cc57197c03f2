#include "io/plot/chart.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "io/plot/figure.hpp"

namespace ensflow {
namespace {

std::vector<Point> drawable(const Chart& chart, std::vector<Point> points) {
    const auto fits = [](double value, bool logarithmic) {
        return std::abs(value) < 1e300 && (!logarithmic || value > 1e-300);
    };
    std::erase_if(points, [&](Point p) { return !fits(p.x, chart.log_x) || !fits(p.y, chart.log_y); });
    return points;
}

std::vector<Point> ends_of(const ErrorBar& bar) {
    return {bar.middle - Vector{0, bar.error}, bar.middle + Vector{0, bar.error}};
}

// The lowest and the highest point of each pixel column, and both ends.
std::vector<Point> thinned(const Figure& figure, const std::vector<Point>& points) {
    if (count(points) < figure.size().x) return points;
    std::vector<Point> kept = {points.front()};
    for (auto first = points.begin(); first != points.end();) {
        const double column = figure.pixel(*first).x;
        const auto last =
            std::find_if(first, points.end(), [&](Point p) { return figure.pixel(p).x > column + 1; });
        const auto [low, high] = std::minmax_element(first, last, [](Point a, Point b) { return a.y < b.y; });
        kept.push_back(*std::min(low, high));
        if (low != high) kept.push_back(*std::max(low, high));
        first = last;
    }
    kept.push_back(points.back());
    return kept;
}

Axis padded_axis(const std::string& label, double low, double high, bool logarithmic, double padding) {
    if (logarithmic) {
        const double factor = std::exp(std::max(0.05, padding * (std::log(high) - std::log(low))));
        return {label, low / std::min(factor, 10.0), high * std::min(factor, 10.0), true};
    }
    const double size = std::max(std::abs(low), std::abs(high));
    double pad = padding * (high - low);
    if (high - low <= 1e-6 * size || size < 1e-200) pad = size < 1e-200 ? 1 : 0.01 * size;  // a constant
    return {label, low - pad, high + pad, false};
}

Figure empty_figure(const Chart& chart) {
    std::vector<Point> all;
    const auto add = [&](const std::vector<Point>& points) {
        all.insert(all.end(), points.begin(), points.end());
    };
    for (const Curve& curve : chart.curves) add(curve.points);
    for (const Band& band : chart.bands) {
        add(band.low);
        add(band.high);
    }
    for (const ErrorBar& bar : chart.bars) add(ends_of(bar));
    all = drawable(chart, all);
    const bool dotted = std::any_of(chart.curves.begin(), chart.curves.end(),
                                    [](const Curve& curve) { return curve.style >= Curve::Style::marked; });
    const Box box = all.empty() ? Box{{1, 1}, {1, 1}} : bounding_box(all);
    return {chart.title,
            padded_axis(chart.x_label, box.low.x, box.high.x, chart.log_x, chart.log_x || dotted ? 0.04 : 0),
            padded_axis(chart.y_label, box.low.y, box.high.y, chart.log_y, 0.04),
            {300, 220},
            true};
}

}  // namespace

std::string svg(const Chart& chart) {
    Figure figure = empty_figure(chart);
    for (const Band& band : chart.bands) {
        std::vector<Point> outline = thinned(figure, drawable(chart, band.low));
        const std::vector<Point> top = thinned(figure, drawable(chart, band.high));
        if (outline.empty() || top.empty()) continue;
        outline.insert(outline.end(), top.rbegin(), top.rend());
        figure.draw({outline}, text("fill='", band.colour, "' stroke='", band.colour, "'"));
        if (!band.label.empty())
            figure.legend(band.label, text("stroke='", band.colour, "' stroke-width='12'"));
    }
    for (const Curve& curve : chart.curves) {
        if (curve.style == Curve::Style::scattered) {
            figure.scatter(drawable(chart, curve.points), line_colour(curve.colour));
            if (!curve.label.empty())  // dashes of no length, with round ends, are dots
                figure.legend(curve.label,
                              text("stroke='", line_colour(curve.colour),
                                   "' stroke-width='6' stroke-linecap='round' stroke-dasharray='0 12'"));
            continue;
        }
        const std::vector<Point> points = thinned(figure, drawable(chart, curve.points));
        const std::string colour = line_colour(curve.colour);
        const std::string style = text("fill='none' stroke='", colour, "' stroke-width='1.8'",
                                       curve.style == Curve::Style::dashed ? " stroke-dasharray='6 4'" : "");
        figure.draw({points}, style);
        if (curve.style == Curve::Style::marked || points.size() == 1)
            for (const Point p : points) figure.dot(p, colour);
        if (!curve.label.empty()) figure.legend(curve.label, style);
    }
    const std::string bar_style = "fill='none' stroke='#222' stroke-width='1.5'";
    for (const ErrorBar& bar : chart.bars) {
        const std::vector<Point> ends = drawable(chart, ends_of(bar));
        if (ends.size() < 2) continue;
        figure.draw({ends}, bar_style);
        for (const Point end : ends) figure.cap(end, bar_style);
    }
    if (!chart.bars.empty()) figure.legend("estimated error", bar_style);
    return figure.svg();
}

}  // namespace ensflow
