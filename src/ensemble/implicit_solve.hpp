// A step in which each member solves equations of its own, linear or not. solver/iteration.hpp says how.
#pragma once

#include "ensemble/cell_residual.hpp"
#include "ensemble/time_error.hpp"
#include "ensemble/vocabulary.hpp"

namespace ensflow {

// No solution was found for these members of the problem. A shorter step may find one.
struct NotConverged : RunError {
    NotConverged(const std::string& message, std::vector<int> failed)
        : RunError(message), members(std::move(failed)) {}
    std::vector<int> members;
};

// What the shared operator is to be made about.
struct Linearisation {
    std::span<const double> velocity;  // rows: the mean over a team
    double viscosity;                  // likewise
    double shift;                      // add shift (u, v): a pseudo-time step of 1 / shift
    bool newton;                       // the members are near enough to take the full derivative
};

using Linearise = std::function<void(const Linearisation& about)>;

namespace detail {

void solve_implicit(Ensemble& ensemble, double t, const CellResidual& cells, const Linearise& linearise);
Block trial_solve_implicit(Ensemble& ensemble, double t, const CellResidual& cells,
                           const Linearise& linearise);

}  // namespace detail

// Solves  ∫ terms(at, ν_j, u_j') - (p_j', ∇·v) = what set_right() gave,  (∇·u_j', q) = 0,  for the state at
// time t. `linearise` sets a left side that is near the derivative of those terms. Throws NotConverged.
template <class Function>
void solve_implicit(Ensemble& ensemble, double t, const Function& terms, const Linearise& linearise) {
    detail::solve_implicit(ensemble, t, detail::cell_residual(ensemble.space(), terms), linearise);
}

// The same for a stage within a step: it returns the state, and leaves the ensemble where it is.
template <class Function>
Block trial_solve_implicit(Ensemble& ensemble, double t, const Function& terms, const Linearise& linearise) {
    return detail::trial_solve_implicit(ensemble, t, detail::cell_residual(ensemble.space(), terms),
                                        linearise);
}

}  // namespace ensflow
