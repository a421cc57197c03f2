// Takes every member to its own solution, with one ladder of remedies where the iteration is slow.
//
//   1. Members that share an operator form a team. If it is slow, its operator is made again about where the
//      members now are.
//   2. If that does not help, it is cut in two (teams.hpp), down to single members. Teams last from solve to
//      solve. Steady members with coupled fields or formulas go in single file instead, each from the one
//      before.
//   3. A member alone takes steps in pseudo-time (pseudo_time.cpp).
//   4. A steady flow is followed from a thicker fluid, and a viscosity law from a plain one
//   (continuation.cpp).
#pragma once

#include "solver/teams.hpp"

namespace ensflow::detail {

class NonlinearSolver {
  public:
    // For these columns, or for all.
    explicit NonlinearSolver(int max_iterations, std::vector<int> columns = {})
        : max_iterations_(max_iterations), columns_(std::move(columns)) {}

    // Improves the guess x, which has the boundary values. Returns how each column fared.
    const std::vector<Progress>& solve(Equations& equations, const Block& b, Block& x, Profile& profile);

    bool goes_in_file() const {
        return in_file_;
    }  // each member starts from the one before, in place of a team
    int last_follower() const { return last_follower_; }  // the last that was found so, or -1

  private:
    struct Task {
        Equations& equations;
        const Block& b;
        Block& x;
        Profile& profile;
    };

    void form_teams(const Task& task);
    bool select_factors(const Task& task, int team);
    void linearise(const Task& task, Team& team, std::span<const int> about, double shift, bool newton);
    double iterate(const Task& task, std::span<const int> columns, int patience);
    std::vector<int> unsolved(std::span<const int> columns) const;
    Progress worst(std::span<const int> columns) const;
    bool solve_together(const Task& task, int team);
    void split(const Task& task, int team);

    // For a team of one. Each returns whether it has found the solution.
    bool solve_alone(const Task& task, int team);
    bool solve_from_neighbour(const Task& task, int team);
    bool solve_following_law(const Task& task, int team);
    bool solve_in_pseudo_time(const Task& task, int team);
    bool solve_by_continuation(const Task& task, int team);

    int max_iterations_;
    std::vector<int> columns_;
    Iteration iteration_;
    std::vector<Team> teams_;
    int slots_ = 1;  // for factors. Team k has slot k, and those beyond take turns in the last
    int team_in_last_slot_ = -1;
    bool in_file_ = false;
    int last_follower_ = -1;
    std::vector<Progress> progress_;
    Block guess_;  // kept if a remedy may have to begin again
};

// One column of a block, to go back to.
class SavedColumn {
  public:
    SavedColumn(const Block& x, int j) : j_(j) {
        for (int i = 0; i < x.rows(); ++i) rows_.push_back(x(i, j));
    }
    void restore(Block& x) const {
        for (int i = 0; i < x.rows(); ++i) x(i, j_) = rows_[i];
    }

  private:
    int j_;
    std::vector<double> rows_;
};

}  // namespace ensflow::detail
