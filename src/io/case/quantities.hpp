// [quantities]: formulas that reduce a member's history to numbers.
#pragma once

#include "analysis/reduction.hpp"
#include "io/case/lookup_table.hpp"
#include "io/case/member_table.hpp"
#include "io/case/values.hpp"
#include "study/time_grid.hpp"

namespace ensflow::detail {

// The graph's parameters are the members' columns, then those of the history, then the reduced signals.
struct Quantities {
    struct Signal {
        Reduction::Kind kind;
        Expressions::Id id;
        std::string quantity;
        bool from_step_1;  // forces and pressures have no value at the start
    };

    Expressions graph;
    int first_column = 0, first_signal = 0;
    std::vector<Signal> signals;
    std::vector<std::string> names;
    std::vector<Expressions::Id> results;
    double from = 0, to = 0;  // the window

    // The history's columns, then `step`, `member`, `zigzag` and those of every scheme.
    std::vector<std::string> columns;
    std::vector<int> columns_in_use() const;

    // With [modes], the columns end with mode_columns. These are their values, by member, for a history that
    // lacks them.
    int first_mode_column = -1;
    std::map<int, std::array<double, 2>> leading_modes;
    bool is_of_mode(int column) const { return first_mode_column >= 0 && column >= first_mode_column; }
};

// What formulas may name, besides [define].
struct QuantityScope {
    const MemberTable& members;
    const std::vector<std::string>& columns;  // of the history
    const std::vector<LookupTable>& tables;
    std::vector<std::string> scheme_columns = {};  // of a stored run, whose scheme this program may not have
};

// With no such section, they are the final values of the flow's columns. Throws InputError.
Quantities read_quantities(const Ini& ini, const QuantityScope& scope, const TimeSettings& time);

}  // namespace ensflow::detail
