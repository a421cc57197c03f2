// Dual numbers: a value, and its derivatives in as many directions as there are lanes. A formula that is
// evaluated with them gives its own exact derivatives, by the chain rule.
#pragma once

#include <cmath>

#include "fem/each_math.hpp"

namespace ensflow::detail {

struct Dual {
    Dual() = default;
    Dual(double number) : value(number) {}  // NOLINT(google-explicit-constructor): a constant has no slope
    Dual(double number, const Pack& slopes) : slope(slopes), value(number) {}

    ENSFLOW_INLINE friend Dual operator+(const Dual& a, const Dual& b) {
        return {a.value + b.value, a.slope + b.slope};
    }
    ENSFLOW_INLINE friend Dual operator-(const Dual& a, const Dual& b) {
        return {a.value - b.value, a.slope - b.slope};
    }
    ENSFLOW_INLINE friend Dual operator-(const Dual& a) { return {-a.value, -a.slope}; }
    ENSFLOW_INLINE friend Dual operator*(const Dual& a, const Dual& b) {
        return {a.value * b.value, a.value * b.slope + b.value * a.slope};
    }
    ENSFLOW_INLINE friend Dual operator*(double s, const Dual& a) { return {s * a.value, s * a.slope}; }
    friend Dual operator/(const Dual& a, const Dual& b) {
        return {a.value / b.value, (a.slope - a.value / b.value * b.slope) / b.value};
    }
    ENSFLOW_INLINE Dual& operator+=(const Dual& b) { return *this = *this + b; }
    friend bool operator<(const Dual& a, const Dual& b) { return a.value < b.value; }
    friend bool operator>(const Dual& a, const Dual& b) { return a.value > b.value; }

    // A root has no slope at 0. There it is given the slope 0, which is right for |u| u in a fluid at rest.
    friend Dual sqrt(const Dual& a) {
        const double root = std::sqrt(a.value);
        return {root, (root > 0 ? 0.5 / root : 0) * a.slope};
    }
    friend Dual pow(const Dual& a, const Dual& n) {
        const double power = std::pow(a.value, n.value);
        if (a.value == 0) return {power, n.value == 1 ? a.slope : Pack{}};
        return {power, power * (n.value / a.value * a.slope + std::log(std::abs(a.value)) * n.slope)};
    }
    friend Dual exp(const Dual& a) { return {std::exp(a.value), std::exp(a.value) * a.slope}; }
    friend Dual log(const Dual& a) { return {std::log(a.value), a.slope / a.value}; }
    friend Dual abs(const Dual& a) { return a.value < 0 ? -a : a; }
    friend Dual min(const Dual& a, const Dual& b) { return b < a ? b : a; }
    friend Dual max(const Dual& a, const Dual& b) { return b > a ? b : a; }

    Pack slope = {};
    double value = 0;
};

}  // namespace ensflow::detail
