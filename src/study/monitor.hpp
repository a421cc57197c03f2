// The observers of a problem, which measure and check an ensemble after each step.
#pragma once

#include "study/gauges.hpp"

namespace ensflow {

// The names of a History's columns. Like Monitor's first constructor, it is in analysis/observers.cpp.
std::vector<std::string> history_columns(const Problem& problem);

namespace detail {
std::vector<HistoryColumn> fixed_columns();  // those of History::Column
}

class Monitor {
  public:
    // With the observers of every feature that the problem has.
    explicit Monitor(const Discretization& discretization);
    // With those that any flow has, and then these. It needs nothing beyond the core.
    Monitor(const Discretization& discretization, const detail::Observers& more);

    const detail::Observers& observers() const { return observers_; }
    int columns() const;

    // Appends the ensemble's present state, reached by a step dt (0 for the initial state).
    void record(const Ensemble& ensemble, double dt, History& history) const;

    // Does nothing if the problem has no exact solution.
    void add_errors(const Ensemble& ensemble, double dt, std::vector<ErrorSums>& sums);

  private:
    detail::Observers observers_;
};

}  // namespace ensflow
