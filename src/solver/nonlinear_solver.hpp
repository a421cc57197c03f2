// Takes every member to its own solution, and escalates where the iteration is slow.
//
// Members that share an operator form a team; at first all are in one. If a team is slow, its operator is
// factored again about where the members now are. If that does not help, it is cut into teams of like
// members, down to one. A member alone takes pseudo-time steps. Teams last from solve to solve, and are
// joined again from time to time.
#pragma once

#include "solver/iteration.hpp"

namespace ensflow {

// What the shared operator is to be made about.
struct Linearisation {
    std::span<const double> velocity;  // rows: the mean over a team
    double viscosity;                  // likewise
    double shift;                      // add shift (u, v): a pseudo-time step of 1 / shift
    bool newton;                       // the members are near enough to take the full derivative
};

namespace detail {

struct Equations {
    Residual residual;
    std::function<void(const Linearisation&)> linearise;
    std::span<const double> viscosities, tolerances;  // for each column
};

class NonlinearSolver {
  public:
    NonlinearSolver(const SharedOperator& a, Solver& solver);

    // Improves the guess x, which has the boundary values. Returns how each column fared.
    const std::vector<Progress>& solve(const Equations& equations, const Block& b, Block& x,
                                       Profile& profile);

  private:
    struct Team {
        std::vector<int> columns;
        int id;
        RefactorPolicy policy = {};
        double excess = 0;  // iterations, over what its members would have needed alone
    };
    struct Task {
        const Equations& equations;
        const Block& b;
        Block& x;
        Profile& profile;
    };

    void linearise(const Task& task, Team& team, std::span<const int> about, double shift, bool newton);
    bool select_factors(const Team& team);
    double iterate(const Task& task, std::span<const int> columns, int patience);
    std::vector<int> unsolved(std::span<const int> columns) const;
    bool solve_together(const Task& task, Team& team);
    bool too_costly(Team& team) const;
    void split(const Task& task, int team);
    void review_teams(const Task& task);
    void solve_in_pseudo_time(const Task& task, Team& team);

    const SharedOperator& a_;
    Solver& solver_;
    Iteration iteration_;
    std::vector<Team> teams_;
    std::vector<int> slot_owners_;  // the ids of the teams whose factors are kept
    std::vector<Progress> progress_;
    std::vector<double> mean_;
    Block guess_;  // to go back to, for a member that its team has led astray
    bool guess_saved_ = false;
    int next_id_ = 0, solves_apart_ = 0, rejoin_after_ = 16;
    double cost_ = 0, usual_cost_ = 0, cost_before_cut_ = 0;  // of a solve, in the units of LuPreconditioner
    double loss_ = 0, doubt_ = 1;
};

}  // namespace detail
}  // namespace ensflow
