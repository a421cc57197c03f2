// Each member's own equations for the flow and the scalars, r(x) = 0, one panel of members at a time.
//
// The flow's are the scheme's, with the buoyancy and the fluid's terms. With the symbols of scalar_step.cpp,
// a scalar's are
//
//     a (θ', v) + c(u', θ', v) + (κ ∇θ', ∇v)  =  (s, v) - (r, v) + ∮ (q - h θ') v
//
// A vector x has the rows of the flow, and then those of each scalar. If nothing acts on the flow, it has
// been solved for already, and x has only the scalars.
#pragma once

#include "physics/lane_gmres.hpp"
#include "physics/model.hpp"
#include "solver/nonlinear_solver.hpp"

namespace ensflow::detail {

class CoupledEquations {
  public:
    struct UnknownFlow {
        const Equations& equations;
        const Block& right;  // all that does not depend on the new state
        double of_next;      // the weight of the new scalars in the buoyancy
        Block& state;
    };

    // For the state at the time t. The guesses, and in the end the solutions, are flow->state and each
    // scalar's `next`.
    CoupledEquations(Ensemble& ensemble, Model& model, double t, int order, const UnknownFlow* flow);

    const Ensemble& ensemble() const { return ensemble_; }
    Profile& profile() { return ensemble_.profile; }
    double rate() const { return rate_; }  // a
    bool has_law() const { return flow_ != nullptr && model_.law; }

    // All that follows is about the panel that was loaded last. A `team` lists some of its lanes.
    PanelVector load(int panel);
    void store(ConstPanel x);  // and keeps what has entered through the boundary

    // The velocity and each scalar, but not the pressure; and what a change in such a part is relative to.
    const std::vector<Stretch>& parts() const { return parts_; }
    Each size_of(int part, ConstPanel x) const;

    // How fast things can happen: a bound on the growth that buoyancy can cause, and the rate at which the
    // flow and its viscosity act across the domain.
    const Each& buoyant_rate() const { return buoyant_rate_; }
    Each flow_rate(ConstPanel x) const;
    Each slant(ConstPanel x) const;  // the largest of any Buoyancy

    // Finds r(x), about which the next three work. A member with no valid viscosity there has a fault.
    void evaluate(ConstPanel x, std::span<const int> team, const Each& share_of_law);
    std::string fault(int lane) const { return has_law() ? model_.law->fault(lane) : ""; }

    // Makes the preconditioner P about the team's mean: the shared operators, shifted by `shift` M.
    void linearise(ConstPanel x, std::span<const int> team, double shift);

    // By how many times a coefficient of P exceeds the member's own, at most. P⁻¹ r can understate the error
    // by as much.
    Each excess_stiffness() const;

    void correction(Panel z);  // z = P⁻¹ r(x)

    // z = P⁻¹ (shift M - ∂r/∂x) v, with the pressure of v left out. See FlowingViscosity for `cautious`.
    void derivative(ConstPanel x, ConstPanel v, const Each& shift, const Each& cautious, Panel z);

  private:
    const Stretch& scalar_part(int s) const { return parts_[s + (flow_ != nullptr ? 1 : 0)]; }
    StateRows rows_of(ConstPanel x) const;
    Each find_buoyant_rate(ConstPanel x) const;
    void scalar_residual(int s, const StateRows& x, Panel r);
    void residual(ConstPanel x, Panel r);
    void subtract_mass(const Each& shift, ConstPanel v, Panel r) const;
    void precondition(Panel r, Panel z);
    Each take_in(ConstPanel r, std::span<const double> scale);

    Ensemble& ensemble_;
    Model& model_;
    const Space& space_;
    const UnknownFlow* flow_;
    double rate_ = 0;
    int flow_rows_;
    std::vector<Stretch> parts_;

    int panel_ = 0;
    std::vector<int> columns_;
    Each nu_{}, in_team_{}, buoyant_rate_{};
    PanelVector residual_, nudged_, rest_, flow_right_;
    Block right_, solution_;
    AlignedVector<FloatPack> narrow_solution_;
};

}  // namespace ensflow::detail
