// A coefficient of the equations. Unlike a Field, it may read the solution and its slopes.
#pragma once

#include <string>

#include "ensemble/field.hpp"

namespace ensflow::detail {

struct Formula {
    // What it reads. Scalar s is the field first_scalar + s. Only an integral may read p.
    struct Input {
        enum Field : std::uint8_t { u, v, p, nx, ny, first_scalar };
        enum Part : std::uint8_t { value, dx, dy };
        int field, part;
    };
    // The `arguments` are the data and then the inputs, with n numbers each. It writes n values, and unless
    // `slopes` is null, the n derivatives by each input in turn. Several threads may call it at once.
    using Function =
        std::function<void(int n, std::span<const double* const> arguments, double* values, double* slopes)>;

    std::vector<ScalarField> data = {};  // its parts that do not read the solution
    std::vector<Input> inputs = {};
    Function evaluate = {};          // if absent, the formula is just data[0]
    std::string name = {};           // in messages
    std::string hint = {};           // joins the message about a NaN
    bool is_linear_in_data = false;  // in those that vary by member: its mean is then its value at theirs

    explicit operator bool() const { return evaluate || !data.empty(); }  // absent means zero
};

}  // namespace ensflow::detail
