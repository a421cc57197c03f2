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
    define_function(detail::finite_part());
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
Expressions::Id Expressions::input(detail::Formula::Input part_of_solution) {
    using enum detail::Formula::Input::Field;
    const auto [field, part] = part_of_solution;
    const int kind = field == p ? on_pressure : field == nx || field == ny ? on_normal : 0;
    return add(
        {.value = 3.0 * field + part, .depends = on_space | on_flow | kind, .input = part_of_solution});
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
Expressions::Id Expressions::without_zeros(std::string_view operation, Id a, Id b, Id c) {
    if (operation == "if") return is(b, 0) && is(c, 0) ? b : -1;
    if (is(a, 0) && (operation == "*" || operation == "/")) return a;
    if (is(b, 0) && operation == "*") return b;
    if (is(b, 0) && (operation == "+" || operation == "-")) return a;
    return is(a, 0) && operation == "+" ? b : -1;
}

Expressions::Id Expressions::apply(std::string_view operation, std::array<Id, 3> operands) {
    const auto [a, b, c] = operands;
    if (const Id shortcut = differentiating_ ? without_zeros(operation, a, b, c) : -1; shortcut >= 0)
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

std::vector<Expressions::Id> Expressions::needed_for(std::span<const Id> results,
                                                     std::span<const Id> given) const {
    std::vector<Id> needed(results.begin(), results.end());
    std::vector<bool> seen(nodes_.size());
    for (std::size_t i = 0; i < needed.size(); ++i) {
        if (std::find(given.begin(), given.end(), needed[i]) != given.end()) continue;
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

// The chain rule, from the leaves up, with each operation's own formula. Where a function of the solution has
// no slope, as the speed has none at rest, 0 stands for it.
Expressions::Id Expressions::derivative(Id id, Id variable) {
    const Id zero = number(0);
    std::vector<Id> slope(nodes_.size(), zero);
    slope[variable] = number(1);
    differentiating_ = true;
    for (const Id f : needed_for(std::array{id})) {
        const Node node = nodes_[f];
        const bool of_flow = (node.depends & on_flow) != 0;
        if (node.operation == nullptr && of_flow && variable <= y) {
            if (node.input.part != detail::Formula::Input::value || node.depends != (on_space | on_flow))
                throw InputError(
                    "there are no slopes of p, the normal, the shear or a slope of the solution");
            slope[f] = input(
                {node.input.field, variable == x ? detail::Formula::Input::dx : detail::Formula::Input::dy});
        }
        const auto [a, b, c] = node.operands;
        if (node.operation == nullptr ||
            std::all_of(&node.operands[0], &node.operands[0] + node.operation->arity,
                        [&](Id k) { return slope[k] == zero; }))
            continue;
        const Names names = {{"a", a},         {"b", b},         {"c", c}, {"da", slope[a]},
                             {"db", slope[b]}, {"dc", slope[c]}, {"f", f}, {"pi", names_["pi"]}};
        slope[f] = parse_expression(node.operation->derivative, names, *this);
        if (of_flow && !node.operation->is_among({"+", "-", "*", "if", "min", "max"}))
            slope[f] = apply(detail::finite_part().name, {slope[f]});
    }
    differentiating_ = false;
    return slope[id];
}

Expressions::Id Expressions::substitute(Id id, Id variable, double value) {
    std::map<Id, Id> changed = {{variable, number(value)}};
    differentiating_ = true;
    for (const Id f : needed_for(std::array{id})) {
        Node node = nodes_[f];
        for (int k = 0; node.operation != nullptr && k < node.operation->arity; ++k)
            if (changed.contains(node.operands[k])) node.operands[k] = changed[node.operands[k]];
        if (node.operands != nodes_[f].operands) changed[f] = apply(node.operation->name, node.operands);
    }
    differentiating_ = false;
    return changed.emplace(id, id).first->second;
}

}  // namespace ensflow
