// A Gaussian random function of the plane, with mean 0 and the covariance exp(-r²/(2 length²)).
//
// It is white noise, smoothed: with independent standard normal numbers ξ at the nodes of a square lattice,
//
//     f(x) = c Σ ξ_k exp(-|x - x_k|²/length²).
//
// Each ξ is a hash of the seed and of its node's number. So nothing is stored, the field has no edge, and it
// does not depend on where, or in what order, it is asked for. In a periodic direction the numbers wrap
// round.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "base/vec2.hpp"

namespace ensflow::detail {

struct RandomField {
    static constexpr int highest_derivative = 2;

    double length = 1;
    // 0 where it does not repeat, else at least the length. A point is then also near to the images of
    // another, so the covariance is the sum over them all, scaled to a variance of 1.
    Vector period = {};

    // One draw of the field, differentiated orders[0] times in x and orders[1] times in y.
    void evaluate(std::uint64_t seed, std::array<int, 2> orders, std::span<const double> x,
                  std::span<const double> y, std::span<double> values) const;
};

}  // namespace ensflow::detail
