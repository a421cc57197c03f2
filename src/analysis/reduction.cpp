#include "analysis/reduction.hpp"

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
    if (pieces_ == 0) first_ = a.y;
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

double Reduction::value(Kind kind) const {
    if (kind == final) return last_;
    if (kind == frequency) return frequency_;
    if (kind == time_mean || std::isnan(integral_)) return mean();
    const double low = span_ > 0 ? low_ : last_, high = span_ > 0 ? high_ : last_;
    return kind == time_min ? low : kind == time_max ? high : (high - low) / 2;
}

bool Reduction::peaks_at_start(Kind kind) const {
    return (kind == time_min || kind == time_max) && value(kind) == first_ && drifts();
}

bool Reduction::drifts() const {
    if (!(halves_[0].y > 0 && halves_[1].y > 0)) return false;
    return std::abs(halves_[0].x / halves_[0].y - halves_[1].x / halves_[1].y) >
           0.01 * std::abs(mean()) + 0.05 * value(amplitude);
}

}  // namespace ensflow::detail
