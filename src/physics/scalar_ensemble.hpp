// One scalar for all the members of an ensemble: its states, its prescribed values, and how it follows the
// flow. Its equation is in scalar_terms.cpp. A member's origin is the middle of its initial values.
#pragma once

#include "ensemble/ensemble.hpp"
#include "ensemble/time_error.hpp"
#include "physics/scalar_boundary.hpp"
#include "physics/scalar_gauges.hpp"

namespace ensflow::detail {

struct LinearScalarSolver;
struct CoupledSolver;

inline int scalar_rows(const Space& space) { return space.velocity_rows() / 2; }

class ScalarEnsemble : public Carried {
  public:
    // Scalar number s of the problem: at t = 0, or where the snapshots leave it.
    ScalarEnsemble(const Model& model, const Method& method, int s, const std::vector<Snapshot>& past);

    std::unique_ptr<Carried> copy() const override { return std::make_unique<ScalarEnsemble>(*this); }
    void follow(Ensemble& ensemble) override;

    // If nothing in its steady equation sets its level, a constraint keeps its mean as it is at the start.
    void fix_free_level(Model& model) const;

    void begin_step(double t);  // fills `next` with a guess that has the boundary values of that time

    Each size_of(ConstPanel state, const Each& own_spread) const;   // what its errors are relative to
    std::vector<StepMeasures> measures(int order, int rows) const;  // of the last step, as for the velocity

    // The given flux, less what the origin takes: the inward flux is this, less transfer × the state.
    Each given_flux(Where at) const { return boundary.flux[at] - boundary.transfer[at] * origin[at]; }

    const CarriedScalar& given;
    const Space& space;
    int index;
    PerMember spread{std::vector<double>()};  // the initial values lie within origin ± spread
    ScalarBoundary boundary;
    ScalarGauges gauges;

    // Made when they are first needed. The second is that of the equations which begin with this one.
    std::shared_ptr<LinearScalarSolver> linear_solver;
    std::shared_ptr<CoupledSolver> coupled_solver;

  private:
    std::vector<double> initial_values(const ScalarField::Sampler& initial, int member, int j,
                                       bool steady) const;
    void set_values(std::span<const double> nodal, int j);
    void require_balance(Ensemble& ensemble) const;
};

inline ScalarEnsemble& scalar_of(const Model& model, int s) {
    return static_cast<ScalarEnsemble&>(*model.scalars[s]);
}

// The scalar's linear step, after the flow's: scalar_step.cpp.
void scalar_step(ScalarEnsemble& scalar, Ensemble& ensemble);

}  // namespace ensflow::detail
