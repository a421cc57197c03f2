// The standard library's distributions differ between implementations, and so do the last bits of its
// exp. Everything here uses + - × / alone, and must be compiled without fused multiply-adds.
#include "study/sampling.hpp"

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

// Solves Φ(z) = p by Newton's method, with Φ(z) = ½ + φ(z) (z + z³/3 + z⁵/15 + ...). From zero the
// iterates approach the root from one side.
double normal_quantile(double p) {
    const double target = std::min(std::abs(p - 0.5), 0.5 - 1e-12);
    double z = 0;
    for (double change = 1; change > 1e-13;) {
        const double density = exponential(-z * z / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
        double series = 0, term = z;
        for (int n = 3; series + term != series; n += 2) {
            series += term;
            term *= z * z / n;
        }
        change = target / density - series;
        z += change;
    }
    return p < 0.5 ? -z : z;
}

}  // namespace

std::vector<double> draw(Law law, int size, bool latin, std::uint64_t seed) {
    Random random(seed);
    const std::vector<int> ranges = random.permutation(latin ? size : 0);
    std::vector<double> values(size);
    for (int j = 0; j < size; ++j) {
        const double p = latin ? (ranges[j] + random.uniform()) / size : random.uniform();
        values[j] =
            law.kind == Law::Kind::uniform ? law.a + (law.b - law.a) * p : law.a + law.b * normal_quantile(p);
        if (law.kind == Law::Kind::lognormal) values[j] = exponential(values[j]);
    }
    return values;
}

}  // namespace ensflow
