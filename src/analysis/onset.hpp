// Where along a sweep the growth rate crosses zero.
#pragma once

#include "analysis/modes.hpp"

namespace ensflow::detail {

using ParameterValues = std::vector<std::vector<double>>;  // by parameter, then member

struct Onset {
    int parameter;               // that is swept
    std::vector<double> values;  // of all the parameters there
    double frequency;
    std::array<int, 2> between;  // these members
    bool rough;                  // the stable one lists no mode like that which grows in the other
};

// Does b rise throughout, or fall throughout, as a rises, and stay where a does?
bool is_tied(const std::vector<double>& a, const std::vector<double>& b);

// Of these parameters, those that do not merely rise or fall with an earlier one.
std::vector<int> sweep_axes(const ParameterValues& values, const std::vector<int>& candidates);

// A sweep is a set of members that differ along just one of the axes. `modes` has each member's list, which
// may be empty.
std::vector<Onset> find_onsets(const ParameterValues& values, const std::vector<int>& axes,
                               const std::vector<std::vector<Mode>>& modes);

}  // namespace ensflow::detail
