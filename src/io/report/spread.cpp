// How fast members that start differently drift apart: the root mean square, over the domain, of the standard
// deviation of their velocity.
#include <numbers>

#include "io/report/page.hpp"

namespace ensflow::detail {
namespace {

constexpr int least_spread_frames = 8, most_spread_frames = 200;

// The rate is fitted from where the spread has left its least value behind by this factor, until it is this
// share of the flow's speed and begins to saturate. In between it must have grown by that factor, over so
// many frames.
constexpr double take_off = 3, saturation = 0.03, least_growth = 10;
constexpr int least_fitted_frames = 4;

bool differ_by_their_start(const RunInfo& info) {
    const std::vector<double>& nu = info.members.find("nu")->values;
    return info.members.size > 1 && std::count(nu.begin(), nu.end(), nu[0]) == info.members.size &&
           std::ranges::any_of(info.settings, [](const Setting& setting) {
               return setting.key.starts_with("initial.") || setting.key.ends_with(".initial");
           });
}

// By the midpoint rule.
double root_mean_square(const QuadraticMesh& mesh, const FrameValues& values) {
    const std::span<const double> u = values[FrameValues::u], v = values[FrameValues::v];
    double sum = 0, total = 0;
    for (int t = 0; t < count(mesh.triangles); ++t) {
        const double area = mesh.geometry(t).area;
        for (const int node : std::span(mesh.triangles[t]).subspan(3)) {
            sum += area * (u[node] * u[node] + v[node] * v[node]);
            total += area;
        }
    }
    return std::sqrt(sum / total);
}

// The ends of the exponential that fits best, by least squares in the logarithm.
std::vector<Point> exponential_through(std::span<const Point> points) {
    Point mean{};
    for (const Point p : points) mean = mean + Point{p.x, std::log(p.y)} / count(points);
    double covariance = 0, variance = 0;
    for (const Point p : points) {
        covariance += (p.x - mean.x) * (std::log(p.y) - mean.y);
        variance += (p.x - mean.x) * (p.x - mean.x);
    }
    const auto at = [&](double t) {
        return Point{t, std::exp(mean.y + covariance / variance * (t - mean.x))};
    };
    return {at(points.front().x), at(points.back().x)};
}

void show_spread(Page& page) {
    const RunInfo& info = page.info;
    const Frames& frames = page.frames;
    const std::vector<int>& list = frames.list();
    if (count(list) < least_spread_frames || !differ_by_their_start(info)) return;
    std::vector<Point> points;
    double speed = 0;
    for (int k = 0; k < count(list); k += 1 + (count(list) - 1) / most_spread_frames) {
        const std::optional<FrameSums> sums = frames.complete_sums(list[k]);
        if (!sums) continue;
        const int scalars = count(info.scalars);
        const double spread =
            root_mean_square(frames.mesh(), FrameValues(sums->moments.deviation(), scalars));
        if (spread > 0) points.push_back({sums->time, spread});
        speed = std::max(speed, root_mean_square(frames.mesh(), FrameValues(sums->moments.mean(), scalars)));
    }
    if (count(points) < least_spread_frames) return;

    const auto last =
        std::find_if(points.begin(), points.end(), [&](Point p) { return p.y > saturation * speed; });
    const auto least = std::min_element(points.begin(), last, [](Point a, Point b) { return a.y < b.y; });
    const auto first = std::find_if(least, last, [&](Point p) { return p.y > take_off * least->y; });
    Chart chart{"spread of the velocity over the members", "t", "spread", false, true, {{"spread", points}}};
    if (last - first >= least_fitted_frames && (last - 1)->y > least_growth * first->y) {
        const std::vector<Point> fit = exponential_through({first, last});
        const double rate = std::log(fit[1].y / fit[0].y) / (fit[1].x - fit[0].x);
        chart.curves.push_back({"rate " + significant(rate, 2), fit, 1, Curve::Style::dashed});
        page.verdict += text("From t = ", fit[0].x, " to ", fit[1].x, " the members spread at the rate ",
                             significant(rate, 3), ": their differences double in a time of ",
                             significant(std::numbers::ln2 / rate, 3), ".\n");
    }
    page.add_plots(page.middle, "Spread", {{"spread", svg(chart)}});
}

}  // namespace

Output spread_output() { return {.show = show_spread}; }

}  // namespace ensflow::detail
