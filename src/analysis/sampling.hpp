// Member parameters drawn from probability laws. A seed gives the same bits on every platform.
#pragma once

#include <cstdint>
#include <vector>

namespace ensflow {

struct Law {
    enum class Kind : std::uint8_t {
        uniform,    // between a and b
        normal,     // mean a, standard deviation b
        lognormal,  // the logarithm is normal(a, b)
    };
    Kind kind;
    double a, b;
};

// With `latin`, each of `size` equally likely ranges gets one value. Drawing every parameter in this way,
// each with its own seed, gives a Latin hypercube.
std::vector<double> draw(Law law, int size, bool latin, std::uint64_t seed);

// The first points of a Halton sequence in one of its dimensions, counted from 0, scrambled by the seed.
std::vector<double> draw_halton(Law law, int size, int dimension, std::uint64_t seed);

// One of `factors` parameters in Saltelli's design. Each of the base points gives factors + 2 members in a
// row: A; A with each factor in turn taken from B; and B. The two are independent Halton points.
std::vector<double> draw_saltelli(Law law, int base_points, int factor, int factors, std::uint64_t seed);

namespace detail {

// A normal or lognormal law, given that its value lies between two bounds, which may be infinite.
struct BoundedLaw {
    Law law;
    double low, high;

    double share() const;             // of the whole law that lies between them
    double quantile(double p) const;  // so any design's draws from uniform(0, 1) become draws from this law
};

}  // namespace detail
}  // namespace ensflow
