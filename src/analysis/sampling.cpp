// The standard library's distributions differ between implementations, and so do the last bits of its
// exp. Everything here uses + - × / alone, and must be compiled without fused multiply-adds.
#include "analysis/sampling.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/random.hpp"

namespace ensflow {
namespace {

double exponential(double x) {
    const double twos = std::round(std::clamp(x, -800.0, 800.0) / std::numbers::ln2),
                 rest = x - twos * std::numbers::ln2;
    double sum = 1;
    for (int n = 16; n > 0; --n) sum = 1 + sum * rest / n;
    return std::ldexp(sum, static_cast<int>(twos));
}

// Newton's method on exponential(), from the power of 2 above x.
double logarithm(double x) {
    int twos = 0;
    const double fraction = std::frexp(x, &twos);
    double y = 0;
    for (int n = 0; n < 8; ++n) y += fraction * exponential(-y) - 1;
    return y + twos * std::numbers::ln2;
}

// The normal law has Φ(z) = ½ + φ(z) (z + z³/3 + z⁵/15 + ...). These are the density φ and the series.
double normal_density(double z) {
    return exponential(-z * z / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
}
double normal_series(double z) {
    double series = 0, term = z;
    for (int n = 3; series + term != series; n += 2) {
        series += term;
        term *= z * z / n;
    }
    return series;
}

// The share of a normal or lognormal law that lies below a value.
double share_below(Law law, double value) {
    constexpr double far_tail = 8;  // beyond so many deviations, the share is 0 or 1 to rounding
    if (law.kind == Law::Kind::lognormal && value <= 0) return 0;
    if (law.kind == Law::Kind::lognormal && std::isfinite(value)) value = logarithm(value);
    if (std::abs(value - law.a) >= far_tail * law.b) return value > law.a ? 1 : 0;
    const double z = (value - law.a) / law.b;
    return 0.5 + normal_density(z) * normal_series(z);
}

// Solves Φ(z) = p by Newton's method. From zero the iterates approach the root from one side.
double normal_quantile(double p) {
    const double target = std::min(std::abs(p - 0.5), 0.5 - 1e-12);
    double z = 0;
    for (double change = 1; change > 1e-13;) {
        change = target / normal_density(z) - normal_series(z);
        z += change;
    }
    return p < 0.5 ? -z : z;
}

double quantile_of(Law law, double p) {
    if (law.kind == Law::Kind::uniform) return law.a + (law.b - law.a) * p;
    const double value = law.a + law.b * normal_quantile(p);
    return law.kind == Law::Kind::lognormal ? exponential(value) : value;
}

int prime(int index) {
    for (int candidate = 2;; ++candidate) {
        int divisor = 2;
        while (divisor * divisor <= candidate && candidate % divisor != 0) ++divisor;
        if (divisor * divisor > candidate && index-- == 0) return candidate;
    }
}

}  // namespace

std::vector<double> draw(Law law, int size, bool latin, std::uint64_t seed) {
    Random random(seed);
    const std::vector<int> ranges = random.permutation(latin ? size : 0);
    std::vector<double> values(size);
    for (int j = 0; j < size; ++j)
        values[j] = quantile_of(law, latin ? (ranges[j] + random.uniform()) / size : random.uniform());
    return values;
}

// The digits of j are mirrored about the point. Each goes through a random map d → (a d + c) mod base that
// depends on the digits before it, as in Owen's scrambling, so that every point is uniform by itself.
std::vector<double> draw_halton(Law law, int size, int dimension, std::uint64_t seed) {
    const int base = prime(dimension);
    std::vector<double> values(size);
    for (int j = 0; j < size; ++j) {
        Random random(seed);
        double p = 0, place = 1;
        for (int rest = j; place > 1e-9; rest /= base) {
            const std::int64_t a = 1 + random.below(base - 1), c = random.below(base);
            p += static_cast<double>((a * (rest % base) + c) % base) * (place /= base);
            random = Random(random.bits() + 0x632be59bd9b4e019U * (1 + rest % base));
        }
        values[j] = quantile_of(law, p + place * random.uniform());
    }
    return values;
}

std::vector<double> draw_saltelli(Law law, int base_points, int factor, int factors, std::uint64_t seed) {
    const std::vector<double> a = draw_halton(law, base_points, factor, seed),
                              b = draw_halton(law, base_points, factors + factor, ~seed);
    std::vector<double> values;
    for (int point = 0; point < base_points; ++point)
        for (int k = 0; k < factors + 2; ++k)
            values.push_back(k == factor + 1 || k == factors + 1 ? b[point] : a[point]);
    return values;
}

double detail::BoundedLaw::share() const { return share_below(law, high) - share_below(law, low); }

double detail::BoundedLaw::quantile(double p) const {
    return std::clamp(quantile_of(law, share_below(law, low) + p * share()), low, high);
}

}  // namespace ensflow
