#include "mesh/outline.hpp"

#include <algorithm>
#include <numbers>

#include "base/error.hpp"
#include "base/random.hpp"
#include "mesh/predicates.hpp"

namespace ensflow {
namespace {

void check_points(double points) {
    if (!(points <= max_boundary_points))
        throw InputError("the outline needs ", points, " points; the limit is ", max_boundary_points);
}

double triangles_in(double area, double size) { return 2.3 * area / (size * size); }

void check_triangles(double triangles) {
    if (triangles > max_triangles)
        throw InputError("the mesh would have about ", significant(triangles, 2), " triangles; the limit is ",
                         max_triangles);
    require_memory(300 * triangles, "the mesh is too fine");
}

void check_position(Point p) {
    if (!(length(p) < 1e30)) throw InputError("the point ", p, " is out of range");
}

double area_of(const std::vector<Point>& corners) {
    double area = 0;
    for (int k = 2; k < count(corners); ++k)
        area += cross(corners[k - 1] - corners[0], corners[k] - corners[0]) / 2;
    return area;
}

std::vector<Point> corners_of(const std::vector<Side>& loop) {
    std::vector<Point> corners;
    corners.reserve(loop.size());
    for (const Side& side : loop) corners.push_back(side.points[0]);
    return corners;
}

bool winds_round(const std::vector<Side>& loop, Point p) {
    bool inside = false;
    for (int k = 0; k < count(loop); ++k) {
        const Point a = loop[k].points[0], b = loop[(k + 1) % count(loop)].points[0];
        if ((a.y > p.y) != (b.y > p.y) && (orientation(a, b, p) > 0) == (b.y > a.y)) inside = !inside;
    }
    return inside;
}

std::vector<Side> sides_of(const Circle& circle, double size, bool hole) {
    if (!(circle.radius > 1e-30 && circle.radius < 1e30))
        throw InputError("a circle needs a positive radius, not ", circle.radius);
    if (circle.points != 0 && circle.points < 3) throw InputError("a circle needs at least 3 points");
    check_position(circle.centre);
    const double turn = 2 * std::numbers::pi;
    const double points =
        circle.points > 0 ? circle.points : std::max(32.0, 4 * std::ceil(turn * circle.radius / size / 4));
    check_points(points);
    std::vector<Side> sides;
    for (int k = 0; k < static_cast<int>(points); ++k) {
        const double angle = (hole ? -turn : turn) * k / points;
        sides.push_back({{circle.centre + circle.radius * Vector{std::cos(angle), std::sin(angle)}},
                         std::min(size, turn * circle.radius / points),
                         circle.name,
                         circle});
    }
    return sides;
}

std::vector<Side> sides_of(Polygon polygon, double size, bool hole) {
    std::vector<Point>& corners = polygon.corners;
    if (corners.size() > 1 && corners.front() == corners.back()) corners.pop_back();
    const int n = count(corners);
    if (n < 3) throw InputError("a polygon needs at least 3 corners");
    if (count(polygon.names) == 1) polygon.names.assign(n, std::string(polygon.names[0]));
    if (count(polygon.names) != n)
        throw InputError("a polygon with ", n, " sides needs 1 or ", n, " names, not ", count(polygon.names));
    if (!(polygon.size > 0)) throw InputError("a polygon's size must be positive");
    for (const Point p : corners) check_position(p);
    if ((area_of(corners) < 0) != hole) {
        std::reverse(corners.begin() + 1, corners.end());
        std::reverse(polygon.names.begin(), polygon.names.end());
    }
    std::vector<Side> sides;
    double total = 0;
    for (int k = 0; k < n; ++k) {
        const Vector along = corners[(k + 1) % n] - corners[k];
        if (length(along) < 1e-30) throw InputError("the corner ", corners[k], " is given twice");
        const double pieces = std::max(1.0, std::ceil(length(along) / std::min(size, polygon.size) - 1e-9));
        check_points(total += pieces);
        Side side{{}, std::min({size, polygon.size, 2 * length(along)}), polygon.names[k], std::nullopt};
        for (int i = 0; i < static_cast<int>(pieces); ++i)
            side.points.push_back(corners[k] + (i / pieces) * along);
        sides.push_back(std::move(side));
    }
    return sides;
}

}  // namespace

Outline outline_of(const Domain& domain) {
    if (!(domain.size > 0 && std::isfinite(domain.size)))
        throw InputError("size must be positive, not ", domain.size);
    if (!(domain.grading >= 0.01 && domain.grading <= 1))
        throw InputError("grading must be from 0.01 to 1, not ", domain.grading);
    if (!(domain.min_angle >= 0 && domain.min_angle <= 30))
        throw InputError("min_angle must be from 0 to 30, not ", domain.min_angle);

    Outline outline;
    std::vector<std::vector<Point>> corners;
    double area = 0, points = 0;
    for (int l = 0; l <= count(domain.holes); ++l) {
        const Loop& loop = l == 0 ? domain.outline : domain.holes[l - 1];
        outline.push_back(
            std::visit([&](const auto& shape) { return sides_of(shape, domain.size, l > 0); }, loop));
        corners.push_back(corners_of(outline.back()));
        area += area_of(corners.back());
        for (const Side& side : outline.back()) check_points(points += count(side.points));
    }
    for (int hole = 1; hole < count(corners); ++hole)
        for (int other = 0; other < count(corners); ++other)
            if (other != hole && winds_round(outline[other], corners[hole][0]) != (other == 0))
                throw InputError("the hole at ", corners[hole][0],
                                 other == 0 ? " is not inside the outline" : " overlaps another hole");

    check_triangles(triangles_in(area, domain.size) + 3 * points / domain.grading);
    return outline;
}

std::vector<Side> detail::sides_of_region(const Loop& region, double size) {
    return std::visit([&](const auto& shape) { return sides_of(shape, size, false); }, region);
}

bool detail::encloses(const Outline& outline, Point p) {
    return std::count_if(outline.begin(), outline.end(),
                         [&](const auto& loop) { return winds_round(loop, p); }) == 1;
}

std::function<double(Point)> detail::checked_size(const Domain& domain, const Outline& outline) {
    if (!domain.size_at) return [size = domain.size](Point) { return size; };
    const Box box = bounding_box(corners_of(outline[0]));
    const Vector extent = box.high - box.low;
    const auto size_at = [given = domain.size_at, most = domain.size,
                          least = 1e-9 * length(extent)](Point p) {
        const double size = given(p);
        if (!(size >= least))
            throw InputError("size is ", size, " at ", p, "; it must be positive, and at least ", least);
        return std::min(size, most);
    };

    // A mesh past the limits is refused before it is made, from the sizes at random points.
    constexpr int samples = 4096;
    const auto inside = [&](Point p) { return encloses(outline, p); };
    // Random points miss a size that vanishes only along a line. So some of them walk downhill, in ever
    // shorter steps, until size_at() refuses or the steps are far shorter than any edge may be.
    constexpr int samples_for_a_walk = 128, moves_of_one_length = 4, most_halvings = 36;
    const auto walk_downhill = [&](Point p) {
        for (int halvings = 3; halvings <= most_halvings; ++halvings) {
            const double step = std::ldexp(length(extent), -halvings);
            for (const Vector way : {Vector{step, 0}, Vector{-step, 0}, Vector{0, step}, Vector{0, -step}})
                for (int k = 0; k < moves_of_one_length && inside(p + way) && size_at(p + way) < size_at(p);
                     ++k)
                    p = p + way;
        }
    };
    Random random(1);
    double triangles = 0;
    for (int k = 0, found = 0; k < samples; ++k) {
        const Point p = box.low + Vector{extent.x * random.uniform(), extent.y * random.uniform()};
        if (!inside(p)) continue;
        triangles += triangles_in(extent.x * extent.y / samples, size_at(p));
        if (found++ % samples_for_a_walk == 0) walk_downhill(p);
    }
    check_triangles(triangles);
    return size_at;
}

}  // namespace ensflow
