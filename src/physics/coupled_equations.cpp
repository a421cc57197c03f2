#include "physics/coupled_equations.hpp"

namespace ensflow::detail {
namespace {

// The derivative is a difference over this relative change. The equations are quadratic, but for a law, which
// is treated apart. So the difference is that near to the derivative, and rounding takes ten digits at most.
constexpr double difference_step = 1e-6;

// In a fluid at rest, changes are relative to a share of the speed that buoyancy can give, or else to a speed
// at which that difference still stands well above the noise from the pressure.
constexpr double least_share_of_buoyant_speed = 1e-4, least_over_noise = 1e8;

// Rolls across a width L decay by viscosity at a rate of over 20 ν/L², and a source s raises a scalar there
// by about s L²/(10 κ).
constexpr double roll_decay = 20, source_relief = 10;

// The finest function on a cell has about this ‖∇θ‖² / ‖θ‖², times the area.
constexpr double finest_mode = 50;

// What the `block` preconditioner's own iteration is to gain, and how long it may try.
constexpr double block_gain = 1e-4;
constexpr int block_patience = 200;

// About the largest differences that a scalar will have.
Each contrast(const ScalarEnsemble& scalar, int p, ConstPanel guess, double width) {
    Each least = guess[0], most = guess[0];
    for (const Pack& theta : guess) {
        least = min(least, theta);
        most = max(most, theta);
    }
    const Each conductance = scalar.diffusivity.most(p) / width;
    Each result = max(most - least,
                      scalar.source.largest_size(p) * width * inverse_or_zero(source_relief * conductance));
    for (int k = 0; k < count(scalar.boundary.places); ++k)
        result = max(result, abs(scalar.given_flux({k, p})) *
                                 inverse_or_zero(conductance + scalar.boundary.transfer[{k, p}]));
    return result;
}

}  // namespace

CoupledEquations::CoupledEquations(Ensemble& ensemble, Model& model, double t, int order,
                                   const UnknownFlow* flow)
    : ensemble_(ensemble),
      model_(model),
      space_(ensemble.space()),
      flow_(flow),
      flow_rows_(flow == nullptr ? 0 : space_.rows()) {
    const int states = ensemble.method.steady ? 0 : order;
    if (flow != nullptr) {
        parts_.push_back({0, space_.velocity_rows()});
        rate_ = slope(ensemble.levels(), t, states).of_next;
    }
    int rows = flow_rows_;
    for (ScalarEnsemble& scalar : model.scalars) {
        parts_.push_back({rows, rows + scalar_rows(space_)});
        rows += scalar_rows(space_);
        scalar.begin_step(t);
        const WithNext difference = slope(scalar.levels, t, states);
        rate_ = difference.of_next;
        const auto known = [&](Where at, const MemberVelocity& /*u*/, const ScalarSample& /*theta*/,
                               const Each& r) { return ScalarTerms{.times_v = scalar.source[at] - r}; };
        scalar.set_right(
            known, [](Where, const Each&) { return Each{}; }, ensemble.state(), {}, difference.known);
    }
    for (PanelVector* room : {&residual_, &nudged_, &rest_}) room->resize(rows);
}

PanelVector CoupledEquations::load(int panel) {
    panel_ = panel;
    columns_ = lanes_in(ensemble_.state(), panel);
    for (int& column : columns_) column += panel * lanes;
    nu_ = PerMember(ensemble_.viscosities())[{0, panel}];
    PanelVector x;
    const auto append = [&](ConstPanel part) { x.insert(x.end(), part.begin(), part.end()); };
    if (flow_ != nullptr) append(flow_->state.panel(panel));
    for (const ScalarEnsemble& scalar : model_.scalars) append(scalar.next.panel(panel));
    buoyant_rate_ = find_buoyant_rate(x);
    return x;
}

void CoupledEquations::store(ConstPanel x) {
    if (flow_ != nullptr) std::copy_n(x.begin(), flow_rows_, flow_->state.panel(panel_).begin());
    for (int s = 0; s < count(model_.scalars); ++s) {
        ScalarEnsemble& scalar = model_.scalars[s];
        const ConstPanel theta = scalar_part(s).of(x);
        std::copy(theta.begin(), theta.end(), scalar.next.panel(panel_).begin());
        if (ensemble_.discretization().problem.flux_boundaries.empty()) continue;
        scalar_residual(s, rows_of(x), scalar_part(s).of(Panel(rest_)));
        for (int k = 0; k < count(scalar.boundary.fixed_rows); ++k)
            scalar.reactions.panel(panel_)[k] = -rest_[scalar_part(s).first + scalar.boundary.fixed_rows[k]];
    }
}

StateRows CoupledEquations::rows_of(ConstPanel x) const {
    StateRows rows{flow_ != nullptr ? x.data() : ensemble_.state().panel(panel_).data(), {}};
    for (int s = 0; s < count(model_.scalars); ++s) rows.scalars.push_back(scalar_part(s).of(x).data());
    return rows;
}

// The frequency N of a layer with the whole contrast across it, or less if viscosity or drag holds the fluid
// back.
Each CoupledEquations::find_buoyant_rate(ConstPanel x) const {
    const double width = std::sqrt(space_.measures.area);
    Each squared{};
    for (const Buoyancy& buoyancy : model_.buoyancies) {
        const int s = buoyancy.scalar();
        squared += buoyancy.strength(panel_) *
                   contrast(model_.scalars[s], panel_, scalar_part(s).of(x), width) / width;
    }
    const FluidLaws& laws = ensemble_.discretization().problem.fluid;
    const Each nu = laws.viscosity ? model_.fluid->viscosity().least(panel_) : nu_;
    const Each drag = laws.drag ? model_.fluid->drag().least(panel_) : Each{};
    const Each decay = roll_decay * nu / (width * width) + drag;
    return flow_ == nullptr ? Each{} : min(sqrt(squared), squared * inverse_or_zero(decay));
}

Each CoupledEquations::flow_rate(ConstPanel x) const {
    const double width = std::sqrt(space_.measures.area);
    const Pack* const flow = rows_of(x).flow;
    Each speed = nu_ / width;
    for (int i = 0; i < space_.velocity_rows(); ++i) speed = max(speed, abs(flow[i]));
    return speed / width;
}

Each CoupledEquations::slant(ConstPanel x) const {
    Each most{};
    for (const Buoyancy& buoyancy : model_.buoyancies)
        most = max(most, buoyancy.slant(panel_, scalar_part(buoyancy.scalar()).of(x)));
    return most;
}

Each CoupledEquations::size_of(int part, ConstPanel x) const {
    if (flow_ == nullptr || part > 0)
        return model_.scalars[flow_ == nullptr ? part : part - 1].size_of(parts_[part].of(x), panel_);
    const Each buoyant_speed = buoyant_rate_ * std::sqrt(space_.measures.area);
    const VelocitySize size =
        velocity_size(space_, ensemble_.discretization().shared.coefficients(), x.first(flow_rows_));
    return max(max(size.flow, least_over_noise * size.noise),
               least_share_of_buoyant_speed * std::sqrt(space_.velocity_rows()) * buoyant_speed);
}

void CoupledEquations::scalar_residual(int s, const StateRows& x, Panel r) {
    ScalarEnsemble& scalar = model_.scalars[s];
    const ConstPanel right = scalar.right.panel(panel_);
    std::copy(right.begin(), right.end(), r.begin());
    const auto own = [&](Where at, const MemberVelocity& u, const ScalarSample& theta,
                         const Each& /*other*/) {
        return transport(u, theta) + ScalarTerms{rate_ * theta.value, scalar.diffusivity[at] * theta.grad};
    };
    space_.for_each_cell([&](int c) {
        const Cell& cell = space_.cells[c];
        integrate_scalar(
            space_, c, panel_, own, [&] { return gather(cell, x.flow); },
            [&] { return gather_scalar(cell, x.scalars[s]); }, no_scalar,
            [&](const Nodal<Pack>& sums) { scatter_scalar(cell, -1, sums, r.data()); });
    });
    const auto inflow = [&](Where at, const Each& theta) {
        return scalar.given_flux(at) - scalar.boundary.transfer[at] * theta;
    };
    scalar.add_inflow(panel_, inflow, x.scalars[s], r);
}

// With the viscosity that evaluate() has found.
void CoupledEquations::residual(ConstPanel x, Panel r) {
    const Timed timed(profile().seconds[Profile::right_side]);
    for (int s = 0; s < count(model_.scalars); ++s) scalar_residual(s, rows_of(x), scalar_part(s).of(r));
    if (flow_ == nullptr) return;
    const ConstPanel right = flow_->right.panel(panel_);
    flow_right_.assign(right.begin(), right.end());
    for (const Buoyancy& buoyancy : model_.buoyancies)
        buoyancy.add_change(panel_, flow_->of_next, scalar_part(buoyancy.scalar()).of(x), flow_right_);
    if (model_.fluid)
        model_.fluid->subtract(panel_, has_law() ? model_.law->values() : ConstPanel(), x.data(),
                               flow_right_.data());
    flow_->equations.residual(columns_, x.first(flow_rows_), flow_right_, r.first(flow_rows_));
}

void CoupledEquations::evaluate(ConstPanel x, std::span<const int> team, const Each& share_of_law) {
    in_team_ = Each{};
    for (const int lane : team) in_team_[lane] = 1;
    if (has_law()) {
        model_.evaluate_law(ensemble_, panel_, rows_of(x), team);
        model_.law->weaken(nu_, share_of_law);
    }
    residual(x, residual_);
}

void CoupledEquations::linearise(ConstPanel x, std::span<const int> team, double shift) {
    const auto team_mean = [&](ConstPanel values) {
        std::vector<double> means(values.size());
        for (int i = 0; i < count(values); ++i)
            for (const int lane : team) means[i] += values[i][lane] / count(team);
        return means;
    };
    const std::vector<double> velocity =
        team_mean({rows_of(x).flow, static_cast<std::size_t>(space_.velocity_rows())});
    if (flow_ != nullptr) {
        if (model_.fluid) {
            Fluid& fluid = *model_.fluid;
            fluid.left_viscosity =
                has_law() ? team_mean(model_.law->values()) : fluid.viscosity().mean(panel_, team);
            fluid.left_drag = fluid.drag().mean(panel_, team);
        }
        double nu = 0;
        for (const int lane : team) nu += nu_[lane] / count(team);
        Solver& solver = ensemble_.discretization().solver;
        flow_->equations.linearise({velocity, nu, shift, solver.lu() != nullptr});
        solver.update(profile());
    }
    const SampledVelocity mean_u = ensemble_.sample(velocity);
    const Timed timed(profile().seconds[Profile::factor]);
    for (ScalarEnsemble& scalar : model_.scalars) {
        const std::vector<double>& kappa = scalar.left_diffusivity = scalar.diffusivity.mean(panel_, team);
        const auto left = [&](Where at, const ScalarSample& theta) {
            return transport(mean_u[at], theta) +
                   ScalarTerms{(rate_ + shift) * theta.value, kappa[at.point] * theta.grad};
        };
        scalar.set_left(left, scalar.boundary.transfer.mean(panel_, team));
        scalar.shared.factor();
    }
}

// Each coefficient is taken together with the terms that stand beside it, on the scale at which it counts
// most.
Each CoupledEquations::excess_stiffness() const {
    Each most = Each{} + 1;
    const auto compare = [&](double shared, const Each& own, const Each& beside) {
        most = max(most, (shared + beside) * inverse_or_zero(own + beside));
    };
    const double typical = ensemble_.discretization().shared.coefficients().viscosity;
    const FluidLaws& laws = ensemble_.discretization().problem.fluid;
    for (int c = 0; c < count(space_.cells); ++c) {
        const int centre = rule_size * c;
        const Each inertia = Each{} + rate_ * space_.cells[c].geometry.area / finest_mode;
        for (const ScalarEnsemble& scalar : model_.scalars)
            compare(scalar.left_diffusivity[centre], scalar.diffusivity[{centre, panel_}], inertia);
        if (flow_ == nullptr) continue;
        if (laws.drag)
            compare(model_.fluid->left_drag[centre], model_.fluid->drag()[{centre, panel_}],
                    rate_ + roll_decay * nu_ / space_.measures.area);
        if (laws.viscosity)
            compare(model_.fluid->left_viscosity[centre], model_.fluid->viscosity()[{centre, panel_}],
                    inertia);
        else if (!has_law())
            compare(typical, nu_, inertia);
        for (int i = centre; has_law() && i < centre + rule_size; ++i)
            compare(model_.fluid->left_viscosity[i], model_.law->values()[i], inertia);
    }
    for (const ScalarEnsemble& scalar : model_.scalars)
        for (const Place& at : scalar.boundary.places)
            compare(scalar.left_transfer[at.where.point], scalar.boundary.transfer[{at.where.point, panel_}],
                    scalar.diffusivity[{rule_size * at.cell, panel_}] / std::sqrt(space_.measures.area));
    return most;
}

void CoupledEquations::subtract_mass(const Each& shift, ConstPanel v, Panel r) const {
    const auto one_field = [&](int first_row, int stride) {
        space_.for_each_cell([&](int c) {
            const auto row = [&](int i) { return first_row + stride * scalar_row(space_.cells[c], i); };
            const Nodal<Pack> nodal = {v[row(0)], v[row(1)], v[row(2)], v[row(3)], v[row(4)], v[row(5)]};
            const Nodal<Pack> integrals = integrate_values<Pack>([&](int q) {
                return space_.weight(c, q) / degree_5_rule[q].weight *
                       value_of(nodal, p2_values(degree_5_rule[q].at));
            });
            for (int i = 0; i < 6; ++i) r[row(i)] -= shift * integrals[i];
        });
    };
    for (int axis = 0; flow_ != nullptr && axis < 2; ++axis) one_field(axis, 2);
    for (int s = 0; s < count(model_.scalars); ++s) one_field(scalar_part(s).first, 1);
}

// Copies r into right_, each lane at the scale that single precision needs, and returns the factors that undo
// it. A lane outside the team, or one that is not finite, becomes zero; the second has a NaN for its factor.
Each CoupledEquations::take_in(ConstPanel r, std::span<const double> scale) {
    const Each size = in_team_ > 0 ? norms(r, scale) : Each{};
    const Each factor = size < HUGE_VAL ? inverse_or_zero(size) : Each{};
    right_.reshape(count(r), count(columns_));
    for_each_row(count(r), [&, to = right_.panel(0)](int i) { to[i] = factor > 0 ? factor * r[i] : Pack{}; });
    return size < HUGE_VAL ? size : Each{} + std::nan("");
}

// P is block triangular: the scalars are solved for first, and their buoyancy then drives the flow.
void CoupledEquations::precondition(Panel r, Panel z) {
    for (int s = 0; s < count(model_.scalars); ++s) {
        const Timed timed(profile().seconds[Profile::precondition]);
        ScalarEnsemble& scalar = model_.scalars[s];
        const Panel own = scalar_part(s).of(r);
        for (const int row : scalar.boundary.fixed_rows) own[row] = Pack{};
        const Each size = take_in(own, scalar.shared.scale());
        scalar.shared.precondition(right_, solution_);
        for_each_row(count(own), [size, to = scalar_part(s).of(z), from = solution_.panel(0)](int i) {
            to[i] = size * from[i];
        });
    }
    if (flow_ == nullptr) return;
    Discretization& d = ensemble_.discretization();
    for (const Buoyancy& buoyancy : model_.buoyancies)
        buoyancy.add_change(panel_, flow_->of_next, scalar_part(buoyancy.scalar()).of(z), r);
    d.shared.slip.project(r);
    for (const int row : d.shared.fixed_rows()) r[row] = Pack{};
    const Each size = take_in(r.first(flow_rows_), d.shared.scale());
    if (LuPreconditioner* lu = d.solver.lu()) {
        const Timed timed(profile().seconds[Profile::precondition]);
        narrow_solution_.resize(flow_rows_);
        lu->solve(right_, {Pack{} + 1, Pack{}}, narrow_solution_);
        for_each_row(flow_rows_, [&](int i) { z[i] = size * widened(&narrow_solution_[i], 0); });
    } else {
        solution_.set_zero(flow_rows_, right_.columns());
        static_cast<void>(d.solver.solve_with_block(
            right_, solution_, {.tolerance = block_gain, .max_iterations = block_patience}, profile()));
        for_each_row(flow_rows_, [&](int i) { z[i] = size * solution_.panel(0)[i]; });
    }
    d.shared.slip.project(z);
}

void CoupledEquations::correction(Panel z) {
    rest_ = residual_;
    precondition(rest_, z);
}

void CoupledEquations::derivative(ConstPanel x, ConstPanel v, const Each& shift, const Each& cautious,
                                  Panel z) {
    std::copy(x.begin(), x.end(), nudged_.begin());
    for (const Stretch& part : parts_)
        for (int i = part.first; i < part.last; ++i) nudged_[i] += difference_step * v[i];
    residual(nudged_, rest_);
    for_each_row(count(rest_), [&](int i) { rest_[i] = (rest_[i] - residual_[i]) * (1 / difference_step); });
    if (has_law())
        model_.fluid->subtract_change(model_.law->change(model_.fluid->points(), rows_of(v), cautious),
                                      x.data(), rest_.data());
    if (*std::max_element(numbers(&shift), numbers(&shift) + lanes) > 0) subtract_mass(shift, v, rest_);
    for (Pack& row : rest_) row = -row;
    precondition(rest_, z);
}

}  // namespace ensflow::detail
