#include "io/plot/streamlines.hpp"

#include <algorithm>
#include <optional>

#include "base/limits.hpp"

namespace ensflow::detail {
namespace {

constexpr double slowest_share = 1e-6;  // of the largest speed; the direction of a slower flow may be noise
constexpr double shortest_line = 2;     // spacings
constexpr int steps_in_a_segment = 3;   // of a line as it is drawn; a step is one pixel

class Tracer {
  public:
    Tracer(const PixelVelocity& velocity, double spacing)
        : velocity_(velocity), spacing_(spacing), clearance_(velocity.values.size(), spacing) {
        for (const Vector u : velocity.values) slowest_ = std::max(slowest_, slowest_share * length(u));
    }

    // Through the centre of a pixel. It is empty if there is no room for one.
    std::vector<Point> line_through(int pixel) {
        if (clearance_[pixel] < spacing_) return {};
        const int row = pixel / velocity_.width;
        const Point seed{pixel % velocity_.width + 0.5, row + 0.5};
        std::vector<Point> line = follow(seed, 1);
        if (line.size() == 1 || !(line.back() == seed)) {
            const std::vector<Point> behind = follow(seed, -1);
            line.insert(line.begin(), behind.rbegin(), behind.rend() - 1);
        }
        if (count(line) < shortest_line * spacing_) {
            take_room(seed, spacing_ / 2);  // so that its neighbours are not tried in vain
            return {};
        }
        std::vector<Point> drawn;
        for (int k = 0; k < count(line); ++k) {
            if (k % steps_in_a_segment != 0 && k + 1 < count(line)) continue;
            drawn.push_back(line[k]);
            take_room(line[k], 0);
        }
        return drawn;
    }

  private:
    int pixel_at(Point p) const { return static_cast<int>(p.y) * velocity_.width + static_cast<int>(p.x); }

    // Interpolated between the four nearest pixels. Nothing outside the fluid, or where it stands still.
    std::optional<Vector> direction(Point p) const {
        const Point corner = p - Vector{0.5, 0.5};
        if (!(corner.x >= 0 && corner.y >= 0 && corner.x < velocity_.width - 1 &&
              corner.y < velocity_.height - 1))
            return std::nullopt;
        const double a = corner.x - std::floor(corner.x), b = corner.y - std::floor(corner.y);
        const Vector *above = &velocity_.values[pixel_at(corner)], *below = above + velocity_.width;
        const Vector u =
            (1 - b) * ((1 - a) * above[0] + a * above[1]) + b * ((1 - a) * below[0] + a * below[1]);
        if (!(length(u) > slowest_)) return std::nullopt;
        return u / length(u);
    }

    // By the midpoint rule, with the flow or against it. A line that closes ends on its seed.
    std::vector<Point> follow(Point seed, double sense) const {
        std::vector<Point> line = {seed};
        bool has_left = false;
        while (count(line) < 3 * (velocity_.width + velocity_.height)) {
            const std::optional<Vector> first = direction(line.back());
            if (!first) break;
            const std::optional<Vector> middle = direction(line.back() + sense / 2 * *first);
            if (!middle || dot(*first, *middle) < 0.5) break;  // so sharp a turn is a stagnation point
            const Point p = line.back() + sense * *middle;
            if (!direction(p) || clearance_[pixel_at(p)] < spacing_ / 2) break;
            const bool at_seed = length(p - seed) < spacing_ / 4;
            line.push_back(has_left && at_seed ? seed : p);
            if (has_left && at_seed) break;
            has_left = !at_seed;
        }
        return line;
    }

    // The clearance of the pixels around p becomes at most their distance from it, and `extra` more.
    void take_room(Point p, double extra) {
        const int reach = static_cast<int>(spacing_) + 1, i = static_cast<int>(p.x),
                  j = static_cast<int>(p.y);
        for (int y = std::max(0, j - reach); y <= std::min(velocity_.height - 1, j + reach); ++y) {
            for (int x = std::max(0, i - reach); x <= std::min(velocity_.width - 1, i + reach); ++x) {
                double& clearance = clearance_[y * velocity_.width + x];
                clearance = std::min(clearance, extra + length(Point{x + 0.5, y + 0.5} - p));
            }
        }
    }

    const PixelVelocity& velocity_;
    double spacing_, slowest_ = 0;
    std::vector<double> clearance_;  // of each pixel from the lines so far, up to the spacing
};

}  // namespace

// The fastest flow gets its lines first, so those are the longest.
std::vector<std::vector<Point>> even_streamlines(const PixelVelocity& velocity, double spacing) {
    std::vector<std::pair<double, int>> seeds;
    for (int pixel = 0; pixel < count(velocity.values); ++pixel)
        if (const double speed = length(velocity.values[pixel]); speed > 0) seeds.emplace_back(-speed, pixel);
    std::sort(seeds.begin(), seeds.end());
    Tracer tracer(velocity, spacing);
    std::vector<std::vector<Point>> lines;
    for (const auto& seed : seeds)
        if (std::vector<Point> line = tracer.line_through(seed.second); !line.empty())
            lines.push_back(std::move(line));
    return lines;
}

}  // namespace ensflow::detail
