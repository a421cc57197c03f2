// A problem made ready to solve: everything that does not depend on which members are being advanced.
#pragma once

#include "ensemble/boundary_data.hpp"
#include "ensemble/forcing.hpp"
#include "fem/assembly.hpp"
#include "fem/forces.hpp"
#include "solver/solver.hpp"

namespace ensflow {

namespace detail {
class NonlinearSolver;
}  // namespace detail

// Its parts refer to each other, so it stays where it was made. Several ensembles may share one, if
// they take turns.
struct Discretization {
    explicit Discretization(Problem posed, SolverSettings settings = {});  // throws InputError
    Discretization(const Discretization&) = delete;
    Discretization& operator=(const Discretization&) = delete;
    ~Discretization() = default;

    Problem problem;  // its mesh has moved into `space`
    Space space;
    BoundaryData boundary;
    Forcing forcing;
    SharedOperator shared;
    Solver solver;
    std::vector<BoundaryForce> forces;  // then the torques

    SampledVelocity wind;                                // a workspace for callers; ensflow does not use it
    Block rhs;                                           // the right sides of the step that is being taken
    std::shared_ptr<detail::NonlinearSolver> nonlinear;  // made when a scheme asks for it
};

// An estimate of what a run needs, in bytes, before anything is allocated.
double memory_needed(int triangles, int group_size, SolverSettings settings, const TimeSettings& time = {});

}  // namespace ensflow
