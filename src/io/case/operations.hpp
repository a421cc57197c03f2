// The operators and functions that expressions are made of.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>

namespace ensflow {

struct Operation {
    using Operands = std::array<const double*, 3>;

    std::string_view name;
    int arity;
    void (*apply)(int size, const Operands& operands, double* results);
    // An expression for the derivative, in the operands a, b, c, their derivatives da, db, dc, and the
    // result f.
    std::string_view derivative;
    std::function<double(double)> function = {};  // of the case's own, in place of `apply`
    std::function<double(double)> piece = {};     // numbers the stretches between the kinks of that function
    // For a random field, in place of `apply`. Its last operand tells the members apart. That one is not
    // written in a call: it is always the node `implied`.
    std::function<void(int size, const Operands& operands, double* results)> field = {};
    int implied = -1;

    bool is_among(std::initializer_list<std::string_view> names) const {
        return std::find(names.begin(), names.end(), name) != names.end();
    }

    void run(int size, const Operands& operands, double* results) const {
        if (field) return field(size, operands, results);
        if (!function) return apply(size, operands, results);
        for (int i = 0; i < size; ++i) results[i] = function(operands[0][i]);
    }
};

std::span<const Operation> operations();
const Operation* find_operation(std::string_view name);

namespace detail {
Operation finite_part();  // its operand, or 0 if that is not finite. No formula can name it
}

}  // namespace ensflow
