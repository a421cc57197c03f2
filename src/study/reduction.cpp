#include "study/reduction.hpp"

#include <algorithm>
#include <numbers>

namespace ensflow::detail {

bool Reduction::clip(Point& a, Point& b) const {
    if (b.x <= from_ || a.x >= to_) return false;
    const double slope = (b.y - a.y) / (b.x - a.x);
    if (a.x < from_) a = {from_, a.y + slope * (from_ - a.x)};
    if (b.x > to_) b = {to_, b.y + slope * (to_ - b.x)};
    return true;
}

// The halves are weighted by sin², so that an oscillation hardly moves their means.
void Reduction::add(Point a, Point b) {
    last_ = b.y;
    if (!clip(a, b)) return;
    const Point middle = 0.5 * (a + b);
    const double share = (middle.x - from_) / (to_ - from_), dt = b.x - a.x;
    integral_ += dt * middle.y;
    span_ += dt;
    low_ = std::min({low_, a.y, b.y});
    high_ = std::max({high_, a.y, b.y});
    Vector& half = halves_[share < 0.5 ? 0 : 1];
    half = half + dt * std::pow(std::sin(2 * std::numbers::pi * share), 2) * Vector{middle.y, 1};
    ++pieces_;
}

// An upward crossing counts if the signal has come from well below, and goes on to well above.
void Reduction::Crossings::add(Point a, Point b, double low, double high) {
    armed = armed || a.y < 0.3 * low;
    if (a.y < 0 && b.y >= 0) candidate = a.x + (b.x - a.x) * a.y / (a.y - b.y);
    if (!armed || b.y < 0.3 * high) return;
    armed = false;
    if (count++ == 0) {
        first = candidate;
    } else {
        shortest = std::min(shortest, candidate - last);
        longest = std::max(longest, candidate - last);
    }
    last = candidate;
}

void Reduction::count(Point a, Point b) {
    if (!clip(a, b)) return;
    const double level = mean();
    up_.add({a.x, a.y - level}, {b.x, b.y - level}, low_ - level, high_ - level);
    down_.add({a.x, level - a.y}, {b.x, level - b.y}, level - high_, level - low_);
}

double Reduction::value(Kind kind) const {
    if (kind == final) return last_;
    if (kind == time_mean || std::isnan(integral_)) return mean();
    const double low = span_ > 0 ? low_ : last_, high = span_ > 0 ? high_ : last_;
    if (kind != frequency) return kind == time_min ? low : kind == time_max ? high : (high - low) / 2;
    const Crossings& c = up_.count >= 2 ? up_ : down_;
    // Noise is tiny, or irregular, or has a period of a few steps.
    const bool oscillates = c.count >= 2 && high - low > 1e-6 * std::max(-low, high) &&
                            c.longest < 1.5 * c.shortest && c.shortest > 4 * span_ / pieces_;
    return oscillates ? (c.count - 1) / (c.last - c.first) : std::nan("");
}

bool Reduction::drifts() const {
    if (!(halves_[0].y > 0 && halves_[1].y > 0)) return false;
    return std::abs(halves_[0].x / halves_[0].y - halves_[1].x / halves_[1].y) >
           0.01 * std::abs(mean()) + 0.05 * value(amplitude);
}

}  // namespace ensflow::detail
