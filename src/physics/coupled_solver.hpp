// The inverse of a CoupledOperator, for the nonlinear solver. It is an LU of the whole where that fits in
// memory. Else, and under `block`, it is GMRES with a preconditioner for each field.
#pragma once

#include "physics/coupled_operator.hpp"
#include "solver/nonlinear_solver.hpp"

namespace ensflow::detail {

struct CoupledSolver {
    CoupledSolver(const Model& model, Range range, Discretization& d);

    void update(const Model& model, const MeanState& about, Fault& fault,
                Profile& profile);  // after the flow's part
    void solve_by_fields(const Block& r, Block& z, double tolerance);

    CoupledOperator whole;
    std::vector<CoupledOperator> scalars;  // empty if the whole is factored
    Solver* flow;                          // null if it is not among the equations
    Block x, b;                            // the unknowns and the right sides
    BlockGmres gmres;
    std::shared_ptr<NonlinearSolver> nonlinear;
};

}  // namespace ensflow::detail
