#include "io/case/evaluator.hpp"

#include <algorithm>

#include "base/limits.hpp"
#include "io/case/field_memory.hpp"

namespace ensflow {
namespace {

using Node = Expressions::Node;

bool is_uniform(const Node& node) { return (node.depends & Expressions::on_space) == 0; }
bool is_static(const Node& node) { return node.depends == Expressions::on_space; }
int arity(const Node& node) { return node.operation == nullptr ? 0 : node.operation->arity; }

bool is_still_field(const Node& node) {
    return node.operation != nullptr && node.operation->field &&
           node.depends == (Expressions::on_space | Expressions::on_member);
}

}  // namespace

Evaluator::Evaluator(const Expressions& graph, std::span<const Expressions::Id> results,
                     const std::vector<Point>& points)
    : ids_(graph.needed_for(results)),
      kept_(ids_.size()),
      points_(count(points)),
      chunk_(std::clamp(std::min(points_, 100'000 / count(ids_)), 1, 256)) {
    const auto step_of = [&](Expressions::Id id) {
        return static_cast<int>(std::lower_bound(ids_.begin(), ids_.end(), id) - ids_.begin());
    };
    for (const Expressions::Id id : ids_)
        for (int& operand : steps_.emplace_back(graph[id]).operands) operand = step_of(operand);
    for (const Expressions::Id id : results) results_.push_back(step_of(id));
    keep_static_values(points);
    if (std::any_of(steps_.begin(), steps_.end(), is_still_field))
        memory_ = std::make_shared<detail::FieldMemory>();
}

void Evaluator::run(int step, int size, const std::vector<const double*>& values, double* result) const {
    const auto [a, b, c] = steps_[step].operands;
    steps_[step].operation->run(size, {values[a], values[b], values[c]}, result);
}

void Evaluator::keep_static_values(const std::vector<Point>& points) {
    std::vector<int> wanted = results_;
    for (const Node& node : steps_)
        if (!is_static(node))
            wanted.insert(wanted.end(), node.operands.begin(), node.operands.begin() + arity(node));
    std::erase_if(wanted, [&](int step) { return !is_static(steps_[step]); });
    require_memory(8.0 * count(wanted) * points_, "an expression is too long for this mesh");
    for (const int step : wanted) kept_[step].resize(points_);

    std::vector<double> scratch(steps_.size() * chunk_);
    std::vector<const double*> values(steps_.size());
    for (int first = 0; first < points_; first += chunk_) {
        const int size = std::min(chunk_, points_ - first);
        for (int s = 0; s < count(steps_); ++s) {
            double* result =
                kept_[s].empty() ? &scratch[static_cast<std::size_t>(s) * chunk_] : &kept_[s][first];
            values[s] = result;
            if (steps_[s].depends == 0)
                std::fill_n(result, size, steps_[s].value);
            else if (is_static(steps_[s]) && arity(steps_[s]) > 0)
                run(s, size, values, result);
            else if (is_static(steps_[s]))
                for (int i = 0; i < size; ++i)
                    result[i] = ids_[s] == Expressions::x ? points[first + i].x : points[first + i].y;
        }
    }
}

void Evaluator::evaluate(double t, const std::function<double(int)>& parameter,
                         const Receiver& receive) const {
    std::vector<double> scratch(steps_.size() * chunk_);
    std::vector<const double*> values(steps_.size()), results(results_.size());
    const auto room = [&](int step) { return &scratch[static_cast<std::size_t>(step) * chunk_]; };
    for (int s = 0; s < count(steps_); ++s) {
        const Node& node = steps_[s];
        values[s] = room(s);
        if (!is_uniform(node)) continue;
        double value = ids_[s] == Expressions::t ? t : node.value;
        if (node.parameter >= 0) value = parameter(node.parameter);
        if (arity(node) > 0) run(s, 1, values, &value);
        std::fill_n(room(s), chunk_, value);
    }
    // A field is known by its step, and by the parameters that this member has here. Its draw is one of them.
    std::map<int, detail::FieldMemory::Held> remembered;
    std::map<int, std::vector<double>> fresh;
    std::vector<double> parameters;
    for (int s = 0; memory_ && s < count(steps_); ++s)
        if (steps_[s].parameter >= 0) parameters.push_back(*room(s));
    for (int s = 0; memory_ && s < count(steps_); ++s)
        if (is_still_field(steps_[s])) remembered[s] = memory_->find({s, parameters});
    for (int first = 0; first < points_; first += chunk_) {
        const int size = std::min(chunk_, points_ - first);
        for (int s = 0; s < count(steps_); ++s) {
            if (!kept_[s].empty())
                values[s] = &kept_[s][first];
            else if (remembered.contains(s) && remembered[s])
                values[s] = &(*remembered[s])[first];
            else if (!is_uniform(steps_[s]) && !is_static(steps_[s]))
                run(s, size, values, room(s));
        }
        for (const auto& [s, held] : remembered)
            if (!held) fresh[s].insert(fresh[s].end(), values[s], values[s] + size);
        for (int r = 0; r < count(results_); ++r) results[r] = values[results_[r]];
        receive(first, size, results);
    }
    for (auto& [s, field] : fresh) memory_->keep({s, parameters}, std::move(field));
}

}  // namespace ensflow
