#include "io/case/operations.hpp"

#include <algorithm>
#include <cmath>
#include <type_traits>
#include <vector>

namespace ensflow {
namespace {

template <class F>
Operation operation(std::string_view name, F /*function*/, std::string_view derivative) {
    constexpr bool unary = std::is_invocable_v<F, double>, binary = std::is_invocable_v<F, double, double>;
    const auto apply = [](int size, const Operation::Operands& operands, double* results) {
        const auto [a, b, c] = operands;
        for (int i = 0; i < size; ++i) {
            if constexpr (unary)
                results[i] = F{}(a[i]);
            else if constexpr (binary)
                results[i] = F{}(a[i], b[i]);
            else
                results[i] = F{}(a[i], b[i], c[i]);
        }
    };
    return {name, 3 - (binary ? 1 : 0) - (unary ? 2 : 0), apply, derivative};
}

// `value`, unless an operand is NaN: a comparison must not hide one.
double unless_nan(double a, double b, double value) { return std::isnan(a) || std::isnan(b) ? a + b : value; }
double truth(double a, double b, bool holds) { return unless_nan(a, b, holds ? 1 : 0); }

}  // namespace

std::span<const Operation> operations() {
    static const std::vector<Operation> table = {
        operation(
            "+", [](double a, double b) { return a + b; }, "da + db"),
        operation(
            "-", [](double a, double b) { return a - b; }, "da - db"),
        operation(
            "*", [](double a, double b) { return a * b; }, "da*b + a*db"),
        operation(
            "/", [](double a, double b) { return a / b; }, "da/b - f*db/b"),
        operation(
            "<", [](double a, double b) { return truth(a, b, a < b); }, "0"),
        operation(
            ">", [](double a, double b) { return truth(a, b, a > b); }, "0"),
        operation(
            "<=", [](double a, double b) { return truth(a, b, a <= b); }, "0"),
        operation(
            ">=", [](double a, double b) { return truth(a, b, a >= b); }, "0"),
        operation(
            "==", [](double a, double b) { return truth(a, b, a == b); }, "0"),
        operation(
            "!=", [](double a, double b) { return truth(a, b, a != b); }, "0"),
        operation(
            "&&", [](double a, double b) { return a == 0 ? 0 : truth(a, b, b != 0); }, "0"),
        operation(
            "||", [](double a, double b) { return std::abs(a) > 0 ? 1 : truth(a, b, b != 0); }, "0"),
        operation(
            "if", [](double a, double b, double c) { return unless_nan(a, a, a != 0 ? b : c); },
            "if(a, db, dc)"),
        operation(
            "min", [](double a, double b) { return unless_nan(a, b, std::min(a, b)); }, "if(a <= b, da, db)"),
        operation(
            "max", [](double a, double b) { return unless_nan(a, b, std::max(a, b)); }, "if(a >= b, da, db)"),
        operation(
            "pow", [](double a, double b) { return std::pow(a, b); }, "b*pow(a, b - 1)*da + f*log(a)*db"),
        operation(
            "sqrt", [](double a) { return std::sqrt(a); }, "da/(2*f)"),
        operation(
            "exp", [](double a) { return std::exp(a); }, "f*da"),
        operation(
            "log", [](double a) { return std::log(a); }, "da/a"),
        operation(
            "ln", [](double a) { return std::log(a); }, "da/a"),
        operation(
            "log10", [](double a) { return std::log10(a); }, "da/(a*log(10))"),
        operation(
            "sin", [](double a) { return std::sin(a); }, "cos(a)*da"),
        operation(
            "cos", [](double a) { return std::cos(a); }, "-sin(a)*da"),
        operation(
            "tan", [](double a) { return std::tan(a); }, "(1 + f^2)*da"),
        operation(
            "asin", [](double a) { return std::asin(a); }, "da/sqrt(1 - a^2)"),
        operation(
            "acos", [](double a) { return std::acos(a); }, "-da/sqrt(1 - a^2)"),
        operation(
            "atan", [](double a) { return std::atan(a); }, "da/(1 + a^2)"),
        operation(
            "atan2", [](double a, double b) { return std::atan2(a, b); }, "(b*da - a*db)/(a^2 + b^2)"),
        operation(
            "hypot", [](double a, double b) { return std::hypot(a, b); }, "(a*da + b*db)/f"),
        operation(
            "sinh", [](double a) { return std::sinh(a); }, "cosh(a)*da"),
        operation(
            "cosh", [](double a) { return std::cosh(a); }, "sinh(a)*da"),
        operation(
            "tanh", [](double a) { return std::tanh(a); }, "(1 - f^2)*da"),
        operation(
            "erf", [](double a) { return std::erf(a); }, "2/sqrt(pi)*exp(-a^2)*da"),
        operation(
            "abs", [](double a) { return std::abs(a); }, "sign(a)*da"),
        operation(
            "sign", [](double a) { return truth(a, a, a > 0) - truth(a, a, a < 0); }, "0"),
        operation(
            "floor", [](double a) { return std::floor(a); }, "0"),
        operation(
            "ceil", [](double a) { return std::ceil(a); }, "0"),
        operation(
            "mod", [](double a, double b) { return a - b * std::floor(a / b); }, "da - floor(a/b)*db"),
    };
    return table;
}

const Operation* find_operation(std::string_view name) {
    const auto found = std::find_if(operations().begin(), operations().end(),
                                    [&](const Operation& o) { return o.name == name; });
    return found == operations().end() ? nullptr : &*found;
}

}  // namespace ensflow
