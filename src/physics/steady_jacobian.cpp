#include "physics/steady_jacobian.hpp"

#include <numeric>

#include "ensemble/plain_terms.hpp"
#include "ensemble/term_matrices.hpp"

namespace ensflow::detail {

SteadyJacobian::SteadyJacobian(const Discretization& d) : d_(d), flow_(d.shared) {
    if (count(d.problem.scalars) > most_scalars_in_factors)
        throw InputError("modes are found with at most ", most_scalars_in_factors, " scalars");
}

Rates SteadyJacobian::linearise(const SteadyFlow& steady) {
    static constexpr std::array only = {0};
    const Method method{.steady = true, .levels = 2, .parameters = {{"grad_div", steady.grad_div}}};
    Model& model = model_.emplace(d_, std::vector{steady.member}, method,
                                  std::vector<Snapshot>{{steady.time, {steady.flow}}});
    model.add(navier_stokes_term());
    model.set_time(steady.time);
    if (!whole_) whole_.emplace(model, Range{0, 1 + count(model.scalars)}, &flow_);

    Block flow(d_.space.rows(), 1);
    d_.space.set_flow(steady.flow, flow, 0);
    State state{{Combination(flow)}};
    about_ = {{state.values[0].mean(d_.space.velocity_rows(), only)},
              {},
              only,
              d_.problem.viscosity[steady.member]};
    for (const OwnCarried& scalar : model.scalars)
        about_.values.push_back(
            state.values.emplace_back(scalar->levels.state(0)).mean(scalar->levels.state(0).rows(), only));
    return rates_of(model, state);
}

void SteadyJacobian::factor(double shift, bool transposed) {
    Fault fault;
    about_.of_rate = shift;
    flow_.set({shift, about_.nu}, [](Where, const Trial&) { return LeftIntegrand{}; });
    add_derivatives(*model_, model_->terms_of(flow_alone), about_, fault, flow_);
    whole_->set(*model_, about_, fault, shift == 0);
    if (!fault.message.empty()) throw RunError(fault.message);
    whole_->factor(transposed_ = transposed);
    response_.clear();
}

void SteadyJacobian::solve(std::vector<double>& x) {
    const std::span<double> flow = std::span(x).subspan(whole_->start(0));
    flow_.slip.project(flow);
    whole_->factors().solve(x);
    flow_.slip.project(flow);
}

void SteadyJacobian::meet_constraint(std::vector<double>& x, std::vector<double>& right,
                                     const std::function<void(std::vector<double>&)>& solve) {
    if (model_->constraints.empty() || model_->constraints[0].equation != 0) return;
    const Constraint& constraint = model_->constraints[0];
    const std::vector<double>&load = transposed_ ? constraint.measure : constraint.free_load,
          &measure = transposed_ ? constraint.free_load : constraint.measure;
    const int first = whole_->start(0);
    if (response_.empty()) {
        response_.resize(x.size());
        std::copy(load.begin(), load.end(), response_.begin() + first);
        solve(response_);
    }
    const auto measured = [&](const std::vector<double>& rows) {
        return std::inner_product(measure.begin(), measure.end(), rows.begin() + first, 0.0);
    };
    const double drive = -measured(x) / measured(response_);
    for (int i = 0; i < count(x); ++i) x[i] += drive * response_[i];
    for (int i = 0; i < count(load); ++i) right[first + i] += drive * load[i];
}

std::vector<double> SteadyJacobian::rows_from(const Flow& flow, bool loads) const {
    const Space& space = d_.space;
    std::vector<double> rows(whole_->rows());
    const auto put = [&](const std::vector<double>& values, const std::vector<int>& row_of_node, int first,
                         int divisor) {
        for (int node = 0; node < count(values); ++node) {
            double& row = rows[first + row_of_node[node] / divisor];
            row = (loads ? row : 0) + values[node];
        }
    };
    put(flow.u, space.velocity_row, whole_->start(0), 1);
    put(flow.v, space.velocity_row, whole_->start(0) + 1, 1);
    put(flow.p, space.pressure_row, whole_->start(0), 1);
    for (int s = 0; s < count(flow.scalars); ++s)
        put(flow.scalars[s], space.velocity_row, whole_->start(1 + s), 2);
    return rows;
}

Flow SteadyJacobian::flow_from(std::span<const double> rows) const {
    const Space& space = d_.space;
    Block state(space.rows(), 1);
    for (int i = 0; i < space.rows(); ++i) state(i, 0) = rows[whole_->start(0) + i];
    d_.solver.remove_pressure_mean(state);
    Flow flow = space.flow(state, 0);
    flow.scalars.resize(model_->scalars.size());
    for (int s = 0; s < count(flow.scalars); ++s)
        for (const int row : space.velocity_row)
            flow.scalars[s].push_back(rows[whole_->start(1 + s) + row / 2]);
    return flow;
}

Adjoint::Adjoint(const Discretization& d, const SteadyFlow& steady) : jacobian_(d) {
    jacobian_.linearise(steady);
    jacobian_.factor(0, true);
}

Flow Adjoint::solve(const Flow& loads, const Flow& given) {
    const CoupledOperator& whole = jacobian_.whole();
    const std::vector<double> lift = jacobian_.rows_from(given, false);
    std::vector<double> right = jacobian_.rows_from(loads, true), matrix;
    for (int c = 0; c < count(jacobian_.model().space().cells); ++c) {
        const std::vector<int> rows = whole.rows_of_cell(c);
        if (std::all_of(rows.begin(), rows.end(), [&](int row) { return lift[row] == 0; })) continue;
        whole.cell_matrix(c, matrix);
        for (int k = 0; k < count(matrix); ++k)
            right[rows[k % count(rows)]] -= matrix[k] * lift[rows[k / count(rows)]];
    }
    std::vector<double> z = right;
    jacobian_.solve(z);
    for (int i = 0; i < count(z); ++i) z[i] += lift[i];
    jacobian_.meet_constraint(z, right, [&](std::vector<double>& x) { jacobian_.solve(x); });
    return jacobian_.flow_from(z);
}

}  // namespace ensflow::detail
