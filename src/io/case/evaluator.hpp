// Evaluates expressions at a fixed list of points, a few hundred at a time. What depends on the point
// alone is evaluated once and kept; what does not depend on the point is evaluated once a call.
// A random field that does not change in time is remembered for each member.
#pragma once

#include <functional>
#include <memory>

#include "base/vec2.hpp"
#include "io/case/expressions.hpp"

namespace ensflow {

namespace detail {
class FieldMemory;
}

class Evaluator {
  public:
    Evaluator(const Expressions& graph, std::span<const Expressions::Id> results,
              const std::vector<Point>& points);

    // Receives the values of the results at the points first..first+size-1, an array for each result.
    using Receiver = std::function<void(int first, int size, std::span<const double* const> results)>;

    // `parameter` gives the member's value in a column.
    void evaluate(double t, const std::function<double(int column)>& parameter,
                  const Receiver& receive) const;

  private:
    void keep_static_values(const std::vector<Point>& points);
    void run(int step, int size, const std::vector<const double*>& values, double* result) const;

    std::vector<Expressions::Node> steps_;  // with operands renumbered to count steps
    std::vector<Expressions::Id> ids_;
    std::vector<int> results_;
    std::vector<std::vector<double>> kept_;  // for each step: empty, or its value at every point
    int points_, chunk_;
    std::shared_ptr<detail::FieldMemory> memory_;  // null if no step is a random field that stands still
};

}  // namespace ensflow
