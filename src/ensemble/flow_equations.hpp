// Each member's own equations for the flow in an implicit step: the scheme's terms, and the model's.
#pragma once

#include "ensemble/implicit_solve.hpp"
#include "solver/nonlinear_solver.hpp"

namespace ensflow::detail {

class FlowEquations : public Equations {
  public:
    FlowEquations(Ensemble& ensemble, StepTimes step, const CellResidual& cells, const Linearise& linearise);

    void residual(std::span<const int> columns, ConstPanel x, ConstPanel b, Panel r) override;
    void linearise(const Block& x, std::span<const int> team, double shift, bool newton) override;
    SparseLu* factors() override;
    void solve_without_factors(const Block& r, Block& z, double tolerance) override;
    std::span<const double> scale() const override { return flow->scale(); }
    VelocitySize size_of(int field, std::span<const int> columns, ConstPanel x) const override;
    double transit_rate(const Block& x, int j) const override;

    // The parts of those, for equations that have scalars too.
    void scheme_residual(std::span<const int> columns, const LaneMembers& own, ConstPanel x, ConstPanel b,
                         Panel r) const;
    void set_operator(const MeanState& about, double shift);

    const StepTimes times;
    Fault fault;

  private:
    Ensemble& ensemble_;
    const CellResidual& cells_;
    const Linearise& linearise_;
    TermList terms_;
};

double transit_rate(const Space& space, double viscosity, ConstPanel flow, int lane);  // as in Equations

void note_terms(const TermList& terms, Equations& equations);  // sets what it says of them

// The members in these columns, with their viscosities as continuation has thickened them.
LaneMembers members_of(const Equations& equations, std::span<const int> columns);

// All of a MeanState but the fields.
MeanState about_team(const Equations& equations, std::span<const int> team, bool newton);

// The solver is made if there is none, and keeps its teams from step to step.
std::vector<Progress> solve_equations(Ensemble& ensemble, std::shared_ptr<NonlinearSolver>& solver,
                                      Equations& equations, const Block& b, Block& x);

// Throws NotConverged if any member has not. Else returns the iterations.
int require_convergence(const Ensemble& ensemble, double t, const std::vector<Progress>& progress,
                        const Fault& fault);

// The relative error that a solve may leave in each member, in the field that has the first `rows` of these
// levels. `measures` are those of its last step, from about so many rows.
std::vector<double> implicit_tolerances(
    const Ensemble& ensemble, const TimeLevels& levels, int rows,
    const std::function<std::vector<StepMeasures>(int sampled)>& measures);

}  // namespace ensflow::detail
