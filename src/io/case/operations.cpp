#include "io/case/operations.hpp"

#include <algorithm>
#include <cmath>
#include <type_traits>
#include <vector>

namespace ensflow {
namespace {

template <class F>
Operation operation(std::string_view name, std::string_view derivative, F /*function*/) {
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
        operation("+", "da + db", [](double a, double b) { return a + b; }),
        operation("-", "da - db", [](double a, double b) { return a - b; }),
        operation("*", "da*b + a*db", [](double a, double b) { return a * b; }),
        operation("/", "da/b - f*db/b", [](double a, double b) { return a / b; }),
        operation("<", "0", [](double a, double b) { return truth(a, b, a < b); }),
        operation(">", "0", [](double a, double b) { return truth(a, b, a > b); }),
        operation("<=", "0", [](double a, double b) { return truth(a, b, a <= b); }),
        operation(">=", "0", [](double a, double b) { return truth(a, b, a >= b); }),
        operation("==", "0", [](double a, double b) { return truth(a, b, a == b); }),
        operation("!=", "0", [](double a, double b) { return truth(a, b, a != b); }),
        operation("&&", "0", [](double a, double b) { return a == 0 ? 0 : truth(a, b, b != 0); }),
        operation("||", "0", [](double a, double b) { return std::abs(a) > 0 ? 1 : truth(a, b, b != 0); }),
        operation("if", "if(a, db, dc)",
                  [](double a, double b, double c) { return unless_nan(a, a, a != 0 ? b : c); }),
        operation("min", "if(a <= b, da, db)",
                  [](double a, double b) { return unless_nan(a, b, std::min(a, b)); }),
        operation("max", "if(a >= b, da, db)",
                  [](double a, double b) { return unless_nan(a, b, std::max(a, b)); }),
        operation("pow", "b*pow(a, b - 1)*da + f*log(a)*db",
                  [](double a, double b) { return std::pow(a, b); }),
        operation("sqrt", "da/(2*f)", [](double a) { return std::sqrt(a); }),
        operation("exp", "f*da", [](double a) { return std::exp(a); }),
        operation("log", "da/a", [](double a) { return std::log(a); }),
        operation("ln", "da/a", [](double a) { return std::log(a); }),
        operation("log10", "da/(a*log(10))", [](double a) { return std::log10(a); }),
        operation("sin", "cos(a)*da", [](double a) { return std::sin(a); }),
        operation("cos", "-sin(a)*da", [](double a) { return std::cos(a); }),
        operation("tan", "(1 + f^2)*da", [](double a) { return std::tan(a); }),
        operation("asin", "da/sqrt(1 - a^2)", [](double a) { return std::asin(a); }),
        operation("acos", "-da/sqrt(1 - a^2)", [](double a) { return std::acos(a); }),
        operation("atan", "da/(1 + a^2)", [](double a) { return std::atan(a); }),
        operation("atan2", "(b*da - a*db)/(a^2 + b^2)", [](double a, double b) { return std::atan2(a, b); }),
        operation("hypot", "(a*da + b*db)/f", [](double a, double b) { return std::hypot(a, b); }),
        operation("sinh", "cosh(a)*da", [](double a) { return std::sinh(a); }),
        operation("cosh", "sinh(a)*da", [](double a) { return std::cosh(a); }),
        operation("tanh", "(1 - f^2)*da", [](double a) { return std::tanh(a); }),
        operation("erf", "2/sqrt(pi)*exp(-a^2)*da", [](double a) { return std::erf(a); }),
        operation("abs", "sign(a)*da", [](double a) { return std::abs(a); }),
        operation("sign", "0", [](double a) { return truth(a, a, a > 0) - truth(a, a, a < 0); }),
        operation("floor", "0", [](double a) { return std::floor(a); }),
        operation("ceil", "0", [](double a) { return std::ceil(a); }),
        operation("mod", "da - floor(a/b)*db", [](double a, double b) { return a - b * std::floor(a / b); }),
    };
    return table;
}

Operation detail::finite_part() {
    return operation("finite part", "da", [](double a) { return std::isfinite(a) ? a : 0; });
}

const Operation* find_operation(std::string_view name) {
    const auto found = std::find_if(operations().begin(), operations().end(),
                                    [&](const Operation& o) { return o.name == name; });
    return found == operations().end() ? nullptr : &*found;
}

}  // namespace ensflow
