// The outlines of regions may cross each other and the boundary, or run along them. The mesher needs sides
// that meet only at their ends, so all are cut where they meet.
#include <algorithm>
#include <set>

#include "base/error.hpp"
#include "mesh/outline.hpp"

namespace ensflow::detail {
namespace {

constexpr double same_place = 1e-9;      // of the size of the shapes: nearer points are one
constexpr int most_region_sides = 5000;  // since every side is tried against every other

bool lies_on(Point a, Point b, Point p, double slack) {
    const double share = std::clamp(dot(p - a, b - a) / dot(b - a, b - a), 0.0, 1.0);
    return length(a + share * (b - a) - p) <= slack;
}

struct Stretch {
    Side side;
    Point a, b;
    std::vector<Point> cuts = {};
};

std::vector<Stretch> stretches_of(const std::vector<Side>& loop) {
    std::vector<Stretch> stretches;
    stretches.reserve(loop.size());
    for (int s = 0; s < count(loop); ++s)
        stretches.push_back({loop[s], loop[s].points[0], loop[(s + 1) % count(loop)].points[0]});
    return stretches;
}

// Where two stretches cross. If the second is a chord, that is moved along the first onto the circle.
std::optional<Point> crossing(const Stretch& first, const Stretch& second) {
    const Vector along = first.b - first.a, other = second.b - second.a;
    const double share = cross(second.a - first.a, other) / cross(along, other),
                 its_share = cross(second.a - first.a, along) / cross(along, other);
    if (!(share > 0 && share < 1 && its_share > 0 && its_share < 1)) return std::nullopt;
    const Point p = first.a + share * along;
    if (!second.side.circle) return p;
    const Vector unit = along / length(along), out = p - second.side.circle->centre;
    const double ahead = dot(out, unit), radius = second.side.circle->radius;
    return p +
           (std::copysign(std::sqrt(ahead * ahead + radius * radius - dot(out, out)), ahead) - ahead) * unit;
}

class Cutter {
  public:
    explicit Cutter(double slack) : slack_(slack) {}

    // The one point that stands for all that are at this place.
    Point known(Point p) {
        const auto found =
            std::find_if(points_.begin(), points_.end(), [&](Point q) { return length(p - q) <= slack_; });
        return found != points_.end() ? *found : points_.emplace_back(p);
    }

    bool cut_if_on(Stretch& stretch, Point p) {
        const bool on = lies_on(stretch.a, stretch.b, p, slack_);
        if (on) stretch.cuts.push_back(known(p));
        return on;
    }

    // `own` is a region's. `other` may be on the boundary, which must keep its course.
    void meet(Stretch& own, Stretch& other) {
        bool touch = false;
        for (const Point p : {other.a, other.b}) touch = cut_if_on(own, p) || touch;
        for (const Point p : {own.a, own.b}) touch = cut_if_on(other, p) || touch;
        const std::optional<Point> p = other.side.circle ? crossing(own, other) : crossing(other, own);
        for (Stretch* stretch : {&own, &other})
            if (p && !touch) stretch->cuts.push_back(known(*p));
    }

    // Each has its `end`.
    std::vector<Side> pieces_of(Stretch stretch) const {
        std::vector<Point>& cuts = stretch.cuts;
        std::erase_if(
            cuts, [&](Point p) { return std::min(length(p - stretch.a), length(p - stretch.b)) <= slack_; });
        cuts.insert(cuts.end(), {stretch.a, stretch.b});
        std::sort(cuts.begin(), cuts.end(),
                  [&](Point p, Point q) { return length(p - stretch.a) < length(q - stretch.a); });
        cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
        std::vector<Side> pieces;
        for (int k = 1; k < count(cuts); ++k) {
            const Vector along = cuts[k] - cuts[k - 1];
            const double edges = std::ceil(
                count(stretch.side.points) * length(along) / length(stretch.b - stretch.a) - same_place);
            Side& piece = pieces.emplace_back(Side{{cuts[k - 1]},
                                                   std::min(stretch.side.size, 2 * length(along)),
                                                   stretch.side.name,
                                                   stretch.side.circle,
                                                   cuts[k]});
            for (int i = 1; i < edges && !piece.circle; ++i)
                piece.points.push_back(cuts[k - 1] + (i / edges) * along);
        }
        return pieces;
    }

  private:
    double slack_;
    std::vector<Point> points_;
};

// Periodic sides are translates of each other, and must stay so piece by piece.
void cut_alike(std::vector<Stretch>& loop, const std::array<std::string, 2>& names, Cutter& cutter) {
    std::array<std::vector<Point>, 2> ends, cuts;
    for (const Stretch& stretch : loop) {
        for (const int k : {0, 1}) {
            if (lower_case(stretch.side.name) != lower_case(names[k])) continue;
            ends[k].insert(ends[k].end(), {stretch.a, stretch.b});
            cuts[k].insert(cuts[k].end(), stretch.cuts.begin(), stretch.cuts.end());
        }
    }
    if (ends[0].empty() || ends[1].empty()) return;
    for (const int k : {0, 1})
        for (const Point p : cuts[k])
            for (Stretch& stretch : loop)
                cutter.cut_if_on(stretch, p + bounding_box(ends[1 - k]).low - bounding_box(ends[k]).low);
}

// Two polygons for one circle would leave slivers between them.
bool is_boundary_circle(const Side& side, const Outline& outline) {
    return side.circle && std::any_of(outline.begin(), outline.end(), [&](const std::vector<Side>& loop) {
               return loop[0].circle && length(loop[0].circle->centre - side.circle->centre) +
                                                std::abs(loop[0].circle->radius - side.circle->radius) <=
                                            same_place * side.circle->radius;
           });
}

}  // namespace

const std::string& name_of(const Loop& region) {
    const auto* circle = std::get_if<Circle>(&region);
    return circle != nullptr ? circle->name : std::get<Polygon>(region).names.at(0);
}

bool covers(const Loop& region, Point p) {
    if (const auto* circle = std::get_if<Circle>(&region))
        return length(p - circle->centre) <= (1 + same_place) * circle->radius;
    const std::vector<Side> loop = sides_of_region(region, HUGE_VAL);
    const std::vector<Stretch> stretches = stretches_of(loop);
    return encloses({loop}, p) || std::any_of(stretches.begin(), stretches.end(), [&](const Stretch& s) {
               return lies_on(s.a, s.b, p, same_place * length(s.b - s.a));
           });
}

void add_region_sides(const Domain& domain, Outline& outline) {
    std::vector<std::vector<Stretch>> loops;
    std::vector<Point> corners;
    for (const std::vector<Side>& loop : outline)
        for (const Stretch& stretch : loops.emplace_back(stretches_of(loop))) corners.push_back(stretch.a);
    const double slack = same_place * length(bounding_box(corners).high - bounding_box(corners).low);
    Cutter cutter(slack);
    for (const Point p : corners) cutter.known(p);

    std::vector<Stretch> own;
    for (const Loop& region : domain.regions) {
        for (Stretch& stretch : stretches_of(sides_of_region(region, domain.size))) {
            if (is_boundary_circle(stretch.side, outline)) break;
            if (count(own) == most_region_sides)
                throw InputError("the regions have more than the limit of ", most_region_sides, " sides");
            stretch.a = cutter.known(stretch.a);
            stretch.b = cutter.known(stretch.b);
            for (std::vector<Stretch>& loop : loops)
                for (Stretch& other : loop) cutter.meet(stretch, other);
            for (Stretch& other : own) cutter.meet(stretch, other);
            own.push_back(std::move(stretch));
        }
    }
    for (const std::array<std::string, 2>& names : domain.periodic) cut_alike(loops[0], names, cutter);

    std::set<std::array<double, 4>> taken;  // the ends of the pieces so far, in both directions
    const auto take = [&](const Side& piece) {
        const Point a = piece.points[0], b = *piece.end;
        taken.insert({b.x, b.y, a.x, a.y});
        return taken.insert({a.x, a.y, b.x, b.y}).second;
    };
    for (int l = 0; l < count(loops); ++l) {
        outline[l].clear();
        for (const Stretch& stretch : loops[l])
            for (const Side& piece : cutter.pieces_of(stretch))
                if (take(piece)) outline[l].emplace_back(piece).end.reset();
    }
    std::vector<Side> inner;
    for (const Stretch& stretch : own)
        for (const Side& piece : cutter.pieces_of(stretch))
            if (take(piece) && encloses(outline, 0.5 * (piece.points[0] + *piece.end)))
                inner.push_back(piece);
    outline.push_back(std::move(inner));
}

}  // namespace ensflow::detail
