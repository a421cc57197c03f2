#include <numbers>

#include "io/case/evaluator.hpp"
#include "support/checks.hpp"

namespace ensflow {
namespace {

// At x, y = 3, t = 0.5; with `slope`, the derivative by x.
double value_of(const std::string& source, double x = 2, bool slope = false) {
    Expressions graph;
    const Expressions::Id parsed = graph.parse(source);
    double value = 0;
    Evaluator(graph, std::array{slope ? graph.derivative(parsed, Expressions::x) : parsed}, {{x, 3}})
        .evaluate(
            0.5, [](int) { return 0.0; },
            [&](int, int, std::span<const double* const> results) { value = *results[0]; });
    return value;
}

// A random expression with its value at x = 2, y = 3, t = 0.5.
std::pair<std::string, double> random_expression(Random& random, int depth) {
    const std::array<std::pair<std::string, double>, 6> leaves = {
        {{"x", 2}, {"Y", 3}, {"t", 0.5}, {"0", 0}, {"1", 1}, {"25d-2", 0.25}}};
    if (depth == 0) return leaves[random.below(6)];
    const auto [a, u] = random_expression(random, depth - 1);
    const auto [b, v] = random_expression(random, random.below(depth));
    switch (random.below(7)) {
        case 0:
            return {text(a, " + ", b), u + v};
        case 1:
            return {text(a, "-(", b, ")"), u - v};
        case 2:
            return {text("(", a, ")*(", b, ")"), u * v};
        case 3:
            return {text("(", a, ")/(1 + (", b, ")**2)"), u / (1 + v * v)};
        case 4:
            return {text("-sin(", a, ")^2"), -std::sin(u) * std::sin(u)};
        case 5:
            return {text("max(", a, ", ", b, ")"), std::max(u, v)};
        default:
            return {text("(x < y ? ", a, " : ", b, ")"), u};
    }
}

}  // namespace

TEST_CASE("expressions follow the usual grammar") {
    const std::vector<std::pair<std::string, double>> examples = {{"-x^2", -4},
                                                                  {"2^3^2", 512},
                                                                  {"x**-1", 0.5},
                                                                  {"1d-3", 0.001},
                                                                  {"1.5E+2", 150},
                                                                  {".5 + 1.", 1.5},
                                                                  {"x - y - t", -1.5},
                                                                  {"12/x/y", 2},
                                                                  {"2*-x", -4},
                                                                  {"PI", std::numbers::pi},
                                                                  {"min(x, y) + max(x, y)", 5},
                                                                  {"if(x > y, 1, 2)", 2},
                                                                  {"x <= 2 && y != 3 || t == 0.5", 1},
                                                                  {"x > 5 ? sqrt(-x) : 7", 7},
                                                                  {"mod(-1, y)", 2},
                                                                  {"hypot(y, 2*x)", 5},
                                                                  {"(-x)^3", -8}};
    for (const auto& example : examples)
        CHECK_MESSAGE(relative_error(value_of(example.first), example.second) < 1e-15, example.first);
}

TEST_CASE("random expressions have their values") {
    Random random(8);
    for (int trial = 0; trial < 300; ++trial) {
        const std::pair<std::string, double> e = random_expression(random, 1 + trial % 6);
        CHECK_MESSAGE(std::abs(value_of(e.first) - e.second) <= 1e-11 * (1 + std::abs(e.second)), e.first);
    }
}

TEST_CASE("every operation's derivative matches a difference quotient") {
    for (const Operation& operation : operations()) {
        const std::string name(operation.name);
        const Words operands = {"(0.9*x)", "(x^2 + 0.5)", "(3*x)"};
        const std::string source =
            std::isalpha(name[0]) != 0
                ? text(name, "(", join({operands.begin(), operands.begin() + operation.arity}), ")")
                : operands[0] + name + operands[1];
        CHECK_MESSAGE(std::abs(value_of(source, 0.4, true) -
                               (value_of(source, 0.40001) - value_of(source, 0.39999)) / 2e-5) < 1e-7,
                      source);
    }
}

TEST_CASE("bad expressions are refused by cause") {
    const std::vector<std::pair<std::string, std::string>> examples = {
        {"2*(x + 1", "expected ')'"},
        {"2 x", "expected an operator"},
        {"sinn(x)", "did you mean 'sin'"},
        {"q + 1", "unknown name 'q'"},
        {"max(x)", "takes 2 arguments"},
        {"0,5*x", "decimals"},
        {"0 < x < 1", "do not chain"},
        {"1e999", "range"},
        {std::string(100'000, '(') + "x", "limit of 200"},
        {std::string(100'000, '-') + "x", "limit of 200"}};
    for (const auto& example : examples)
        CHECK_SAYS(refusal([&] { value_of(example.first); }), example.second);
    std::string huge = "x";
    for (int k = 1; k < 60'000; ++k) huge += text("+", k);
    CHECK_SAYS(refusal([&] { value_of(huge); }), "limit of 100000");
}

}  // namespace ensflow
