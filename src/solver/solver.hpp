// Solves with the shared operator: block GMRES, and the upkeep of its preconditioner.
#pragma once

#include <optional>

#include "linalg/block_gmres.hpp"
#include "solver/block_preconditioner.hpp"
#include "solver/lu_preconditioner.hpp"
#include "solver/profile.hpp"
#include "solver/refactor_policy.hpp"
#include "solver/residual_sample.hpp"
#include "solver/settings.hpp"

namespace ensflow {

class Solver {
  public:
    Solver(const SharedOperator& a, SolverSettings settings);

    // Improves the guess x. The pressure of an enclosed flow comes back with mean zero.
    SolveResult solve(const Block& b, Block& x, Profile& profile);

    // Goes on from a solve, until the residual is also small beside `change`, a share of the velocity. It
    // stops at the level of rounding, and returns the iterations.
    int refine(const Block& b, Block& x, double change, const SolveResult& reached, Profile& profile);

    // Forgets earlier solves, so that a group's results do not depend on which group ran before it.
    void reset() {
        policy_ = {};
        factored_sum_ = 0;
        rounding_level_ = 0;
    }

    const SolverSettings& settings() const { return settings_; }

    // For solver/iteration.cpp, to which the operator is only a preconditioner.
    LuPreconditioner* lu() { return lu_ ? &*lu_ : nullptr; }
    void update(Profile& profile);  // the preconditioner, to the operator as it is now
    void precondition(const Block& r, Block& z);
    SolveResult solve_with_block(const Block& b, Block& x, SolveOptions options, Profile& profile);
    void remove_pressure_mean(Block& x) const;  // if the flow is enclosed

  private:
    std::span<const double> size_weights();
    SolveResult solve_with_lu(LuPreconditioner& lu, const Block& b, Block& x, SolveOptions options,
                              Profile& profile);
    SolveResult iterate(const Preconditioner& m, const Block& b, Block& x, SolveOptions options,
                        Profile& profile);

    const SharedOperator& a_;
    SolverSettings settings_;
    BlockGmres gmres_;
    detail::ResidualSample sample_;
    std::optional<LuPreconditioner> lu_;
    std::optional<BlockPreconditioner> block_;
    RefactorPolicy policy_;
    Coefficients factored_;
    std::vector<double> size_weights_;
    std::uint64_t factored_sum_ = 0;  // a checksum of the operator that was factored
    double rounding_level_ = 0;       // of the residual, once refine() has met it
};

}  // namespace ensflow
