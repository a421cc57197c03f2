#include "io/case/expressions.hpp"

#include <algorithm>
#include <bit>
#include <numbers>

#include "base/error.hpp"
#include "base/limits.hpp"
#include "io/decoding.hpp"

namespace ensflow {

Expressions::Expressions() : nodes_{{.depends = on_space}, {.depends = on_space}, {.depends = on_time}} {
    names_ = {{"x", x}, {"y", y}, {"t", t}, {"pi", number(std::numbers::pi)}};
}

Expressions::Id Expressions::add(const Node& node) {
    if (count(nodes_) >= max_expression_nodes)
        throw InputError("the expressions expand to more than the limit of ", max_expression_nodes,
                         " operations");
    const auto [place, added] =
        known_.emplace(std::tuple(node.operation, node.operands, std::bit_cast<std::uint64_t>(node.value),
                                  node.parameter, node.depends),
                       count(nodes_));
    if (added) nodes_.push_back(node);
    return place->second;
}

Expressions::Id Expressions::number(double value) { return add({.value = value}); }
Expressions::Id Expressions::add_parameter(int column) {
    return add({.parameter = column, .depends = on_member});
}
Expressions::Id Expressions::flow_variable(int index) {
    return add({.value = static_cast<double>(index), .depends = on_space | on_flow});
}
Expressions::Id Expressions::parse(std::string_view source) {
    return parse_expression(lower_case(source), names_, *this);
}

void Expressions::define(const std::string& name, Id id) {
    if (!names_.emplace(name, id).second)
        throw InputError("the name '", excerpt(name),
                         "' is taken (x, y, t and pi always are, and letter case does not count)");
}

void Expressions::define_function(Operation operation) {
    if (function(operation.name) != nullptr)
        throw InputError("there is a function '", operation.name, "' already");
    const std::string name(operation.name);
    functions_[name] = std::make_shared<const Operation>(std::move(operation));
}

const Operation* Expressions::function(std::string_view name) const {
    const auto own = functions_.find(name);
    return own != functions_.end() ? own->second.get() : find_operation(name);
}

// The result of the operation if an operand of 0 settles it, as in 0*b or a + 0; else -1.
Expressions::Id Expressions::without_zeros(std::string_view operation, Id a, Id b) {
    if (is(a, 0) && (operation == "*" || operation == "/")) return a;
    if (is(b, 0) && operation == "*") return b;
    if (is(b, 0) && (operation == "+" || operation == "-")) return a;
    return is(a, 0) && operation == "+" ? b : -1;
}

Expressions::Id Expressions::apply(std::string_view operation, std::array<Id, 3> operands) {
    const auto [a, b, c] = operands;
    if (const Id shortcut = differentiating_ ? without_zeros(operation, a, b) : -1; shortcut >= 0)
        return shortcut;
    if (operation == "*" && (is(a, 1) || is(b, 1))) return is(a, 1) ? b : a;
    for (int power = 2; operation == "pow" && power <= 4; ++power)
        if (is(b, power)) return apply("*", {a, power == 2 ? a : apply("pow", {a, number(power - 1)})});

    Node node{function(operation), operands};
    for (int k = 0; k < node.operation->arity; ++k) node.depends |= nodes_[operands[k]].depends;
    if (node.depends != 0) return add(node);
    double value = 0;
    node.operation->run(1, {&nodes_[a].value, &nodes_[b].value, &nodes_[c].value}, &value);
    return number(value);
}

std::vector<Expressions::Id> Expressions::needed_for(std::span<const Id> results) const {
    std::vector<Id> needed(results.begin(), results.end());
    std::vector<bool> seen(nodes_.size());
    for (std::size_t i = 0; i < needed.size(); ++i) {
        const Node& node = nodes_[needed[i]];
        for (int k = 0; node.operation != nullptr && k < node.operation->arity; ++k) {
            if (!seen[node.operands[k]]) needed.push_back(node.operands[k]);
            seen[node.operands[k]] = true;
        }
    }
    std::sort(needed.begin(), needed.end());
    needed.erase(std::unique(needed.begin(), needed.end()), needed.end());
    return needed;
}

std::vector<double> Expressions::values_at(std::span<const Id> needed, Point point, double time,
                                           const std::function<double(int)>& parameter) const {
    std::vector<double> values(needed.back() + 1);
    for (const Id id : needed) {
        const Node& node = nodes_[id];
        const auto [a, b, c] = node.operands;
        values[id] = id <= t ? std::array{point.x, point.y, time}[id] : node.value;
        if (node.parameter >= 0) values[id] = parameter(node.parameter);
        if (node.operation != nullptr)
            node.operation->run(1, {&values[a], &values[b], &values[c]}, &values[id]);
    }
    return values;
}

// The chain rule, from the leaves up, with each operation's own formula.
Expressions::Id Expressions::derivative(Id id, Id coordinate) {
    const Id zero = number(0);
    std::vector<Id> slope(nodes_.size(), zero);
    slope[coordinate] = number(1);
    differentiating_ = true;
    for (const Id f : needed_for(std::array{id})) {
        const Node node = nodes_[f];
        if (node.operation == nullptr || (node.depends & on_space) == 0) continue;
        const auto [a, b, c] = node.operands;
        const Names names = {{"a", a},         {"b", b},         {"c", c}, {"da", slope[a]},
                             {"db", slope[b]}, {"dc", slope[c]}, {"f", f}, {"pi", names_["pi"]}};
        slope[f] = parse_expression(node.operation->derivative, names, *this);
    }
    differentiating_ = false;
    return slope[id];
}

}  // namespace ensflow
