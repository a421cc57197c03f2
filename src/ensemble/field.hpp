// A given function of place, time and member: initial data, a force, a boundary value.
#pragma once

#include <concepts>
#include <functional>
#include <span>
#include <vector>

#include "base/error.hpp"
#include "base/vec2.hpp"

namespace ensflow {

inline bool is_finite(double value) { return std::isfinite(value); }
inline bool is_finite(Vector value) { return std::isfinite(value.x) && std::isfinite(value.y); }

// Members count from 0 in C++, and from 1 in files and messages.
template <class T>
struct Field {
    // Evaluates the field at a fixed list of points. Several threads may call it at once.
    using Sampler = std::function<void(double t, int member, std::span<T> values)>;

    Field() = default;  // absent, which means zero

    // From any function (Point p, double t, int member) -> T.
    template <std::invocable<Point, double, int> Function>
    Field(Function f) {  // NOLINT(google-explicit-constructor): a lambda should do wherever a Field does
        sampler_at = [f](std::vector<Point> points) -> Sampler {
            return [f, at = std::move(points)](double t, int member, std::span<T> values) {
                for (std::size_t i = 0; i < at.size(); ++i)
                    if (!is_finite(values[i] = f(at[i], t, member)))
                        throw InputError("a given function is ", values[i], " for member ", member + 1,
                                         " at ", at[i], ", t = ", t);
            };
        };
    }

    explicit operator bool() const { return static_cast<bool>(sampler_at); }

    std::function<Sampler(std::vector<Point>)> sampler_at;
    bool varies_in_time = true;  // clear these to save evaluations
    bool varies_by_member = true;
};

using VectorField = Field<Vector>;
using ScalarField = Field<double>;

}  // namespace ensflow
