// Evaluates the formulas of [quantities] along the history of one group.
#pragma once

#include "io/case/quantities.hpp"
#include "io/state/history_store.hpp"
#include "io/state/run_info.hpp"

namespace ensflow::detail {

// Some expressions, for several members at once.
class GroupFormulas {
  public:
    GroupFormulas(const Quantities& q, const std::vector<Expressions::Id>& results, const MemberTable& table,
                  const Group& members);

    // parameter(p, j) gives the parameters of the graph that come after the members' own.
    void evaluate(double t, const std::function<double(int p, int j)>& parameter);

    const std::vector<double>& operator[](Expressions::Id id) const { return values_.at(id); }

  private:
    const Expressions& graph_;
    std::vector<Expressions::Id> ids_;
    std::map<Expressions::Id, std::vector<double>> values_;
    int size_, first_column_;
};

// The value of q.columns[column] for the group's member j. It is NaN if the group's scheme has no such
// column.
double column_value(const Quantities& q, int column, const History& history, int step, int j);

// By signal, then member.
std::vector<std::vector<Reduction>> reduce_signals(const Quantities& q, const RunInfo& info,
                                                   const Group& members, HistoryCursor& cursor);

// The quantities of a whole history of one member.
std::vector<double> quantities_of(const Quantities& q, const RunInfo& info, const History& history);

// In noise.cpp. For each quantity, how far it typically moves in this group if each column of the history is
// off by the solver's tolerance, relative to the size that such a column has in the flow.
std::vector<double> solver_noise(const Quantities& q, const RunInfo& info, const History& history,
                                 const std::vector<std::vector<Reduction>>& reductions);

}  // namespace ensflow::detail
