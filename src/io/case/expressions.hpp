// All the expressions of a case, as one graph in which equal subexpressions are one node.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <tuple>
#include <vector>

#include "base/error.hpp"
#include "base/vec2.hpp"
#include "ensemble/formula.hpp"
#include "io/case/operations.hpp"
#include "io/decoding.hpp"

namespace ensflow {

namespace detail {
class Inside;
}

class Expressions {
  public:
    using Id = int;  // a node; its operands have lower ids
    using Names = std::map<std::string, Id, std::less<>>;

    static constexpr Id x = 0, y = 1, t = 2;
    // What depends on the flow also does on space. The last two come with on_flow.
    enum Dependence : std::uint8_t {
        on_space = 1,
        on_time = 2,
        on_member = 4,
        on_flow = 8,
        on_pressure = 16,
        on_normal = 32
    };

    struct Node {
        const Operation* operation = nullptr;  // none for a number, a coordinate, time or a parameter
        std::array<Id, 3> operands{};
        double value = 0;                   // of a number
        int parameter = -1;                 // its column
        int depends = 0;                    // 0 for a number: constants are folded
        detail::Formula::Input input = {};  // of a node that depends on the flow, and has no operation
    };

    Expressions();

    // These throw InputError. Names are in lower case; parse() folds the case of what it reads.
    void define(const std::string& name, Id id);
    void define_function(Operation operation);
    Id add_parameter(int column);
    Id input(detail::Formula::Input part_of_solution);
    Id parse(std::string_view source);
    Id derivative(Id id, Id variable);  // by x, y or an input
    Id substitute(Id id, Id variable, double value);

    int size() const { return static_cast<int>(nodes_.size()); }
    const Node& operator[](Id id) const { return nodes_[id]; }
    // Ascending, and with the results. What is needed only for those that are `given` is left out.
    std::vector<Id> needed_for(std::span<const Id> results, std::span<const Id> given = {}) const;
    // The values of such a list at one point, by id. For many points, an Evaluator is faster.
    std::vector<double> values_at(std::span<const Id> needed, Point point, double time,
                                  const std::function<double(int column)>& parameter) const;

    // Calls whose argument is handed over as it is written, and not as a value, such as final(...).
    std::map<std::string, std::function<Id(const std::string& argument)>, std::less<>> forms;
    std::shared_ptr<detail::Inside> inside;  // what is behind inside(...), if the graph has that
    std::string nan_hint;                    // what to add to a message about a NaN

    // For the parser.
    const Operation* function(std::string_view name) const;  // null if there is none
    bool has_name(std::string_view name) const { return names_.contains(name); }
    Id number(double value);
    Id apply(std::string_view operation, std::array<Id, 3> operands);

  private:
    Id add(const Node& node);
    bool is(Id id, double value) const { return nodes_[id].depends == 0 && nodes_[id].value == value; }
    Id without_zeros(std::string_view operation, Id a, Id b, Id c);

    std::vector<Node> nodes_;
    std::map<std::tuple<const Operation*, std::array<Id, 3>, std::uint64_t, int, int>, Id> known_;
    Names names_;
    std::map<std::string, std::shared_ptr<const Operation>, std::less<>> functions_;
    bool differentiating_ = false;  // then 0 × anything is 0; in a user's expression it may be NaN
};

// The grammar is in expression_parser.cpp.
Expressions::Id parse_expression(std::string_view source, const Expressions::Names& names,
                                 Expressions& graph);

namespace detail {
// The same, with a function that says what each name stands for, or throws InputError.
using NameFinder = std::function<Expressions::Id(const std::string& name)>;
Expressions::Id parse_expression(std::string_view source, const NameFinder& find, Expressions& graph);

template <class Map>
InputError unknown_name(const std::string& name, const Map& names) {
    std::vector<std::string> known;
    known.reserve(names.size());
    for (const auto& [other, meaning] : names) known.push_back(other);
    return InputError("unknown name '", excerpt(name), "' (a name must be defined before its use)",
                      suggestion(name, known));
}
}  // namespace detail

}  // namespace ensflow
