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

}  // namespace ensflow
