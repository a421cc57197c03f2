// Which members share an operator in an implicit solve. At first all are in one team. A team is cut in two
// when it fails, or when its halves would long have cost less.
#pragma once

#include "solver/iteration.hpp"
#include "solver/refactor_policy.hpp"
#include "solver/stiffness.hpp"

namespace ensflow::detail {

struct Team {
    std::vector<int> columns;
    RefactorPolicy policy = {};
    double excess = 0;        // the cost so far, over what its halves would have had
    Stiffness made_for = {};  // its operator, if that is in doubt
};

// Is a member so much more viscous than the mean that the team's operator cannot serve it?
bool is_too_viscous(const Team& team, std::span<const double> nu);

// Adds the last solve to the team's excess, and says whether a cut would now pay.
bool is_worth_cutting(Team& team, std::span<const Progress> progress);

// Two teams of members that are alike in their flow x, and in their viscosity.
std::array<Team, 2> halves(const Team& team, const Block& x, int velocity_rows, std::span<const double> nu);

}  // namespace ensflow::detail
