// The equations of a small disturbance x on one member's steady flow:  M ∂x/∂t + J x = 0.  J is the
// derivative of Navier-Stokes and of all the model's terms. The modes and the adjoint come from it.
#pragma once

#include "physics/coupled_operator.hpp"
#include "physics/rates.hpp"

namespace ensflow::detail {

struct SteadyFlow {
    int member;
    const Flow& flow;
    double time;      // at which the data are taken
    double grad_div;  // γ
};

class SteadyJacobian {
  public:
    explicit SteadyJacobian(const Discretization& d);  // throws InputError if it has too many scalars
    SteadyJacobian(const SteadyJacobian&) = delete;

    Rates linearise(const SteadyFlow& steady);
    void factor(double shift, bool transposed = false);  // J + shift M, or its transpose

    // x ← the solution for the right side x, which is 0 where a value is prescribed. The factors alone give
    // about six digits.
    void solve(std::vector<double>& x);

    // A given flow rate holds for a disturbed flow too. So a multiple of the response to its drive is added
    // to a solution x, and of the drive itself to the right side. `solve` finds that response, once after
    // factor().
    void meet_constraint(std::vector<double>& x, std::vector<double>& right,
                         const std::function<void(std::vector<double>&)>& solve);

    // Each node's values are added into its rows if they are loads, and else copied.
    std::vector<double> rows_from(const Flow& flow, bool loads) const;
    Flow flow_from(std::span<const double> rows) const;

    const Model& model() const { return *model_; }
    const MeanState& about() const { return about_; }
    const CoupledOperator& whole() const { return *whole_; }

  private:
    const Discretization& d_;
    SharedOperator flow_;
    std::optional<Model> model_;
    std::optional<CoupledOperator> whole_;
    MeanState about_;
    bool transposed_ = false;
    std::vector<double> response_;
};

// The adjoint z of a steady flow solves  Jᵀ z = loads. The error of a quantity is the flow's residual, tested
// with z.
class Adjoint {
  public:
    Adjoint(const Discretization& d, const SteadyFlow& steady);

    // The loads are the quantity's derivatives by the values at the nodes. Where the flow's values are
    // prescribed, z has those of `given`. Whatever part of either is empty is 0.
    Flow solve(const Flow& loads, const Flow& given);

  private:
    SteadyJacobian jacobian_;
};

}  // namespace ensflow::detail
