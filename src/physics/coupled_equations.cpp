#include "physics/coupled_equations.hpp"

#include "ensemble/constraints.hpp"
#include "physics/coupled_solver.hpp"
#include "physics/rates.hpp"
#include "physics/steady_branch.hpp"

namespace ensflow::detail {
namespace {

// In a fluid at rest, changes are relative to this share of the speed that buoyancy can give.
constexpr double least_share_of_buoyant_speed = 1e-4;

// A start whose layers are this near to level is meant to be kept, stable or not. So it gets no pseudo-time,
// which would follow a growing disturbance away from it.
constexpr double level_slant = 0.1;

Range run_from(const Model& model, int first) {
    Range run = {first, first + 1};
    for (int e = first; e < run.last; ++e)
        for (const BoundTerm* term : model.terms_of({e, e + 1}))
            for (int s = run.last - 1; s < count(model.scalars); ++s)
                if (term->reads_scalar(s)) run.last = s + 2;
    return run;
}

CoupledSolver* solver_of(Ensemble& ensemble, Range run) {
    std::shared_ptr<CoupledSolver>& kept =
        scalar_of(ensemble.model, std::max(0, run.first - 1)).coupled_solver;
    if (!kept) kept = std::make_shared<CoupledSolver>(ensemble.model, run, ensemble.discretization());
    return kept.get();
}

// The right side b has the flow's own. In a scalar's rows it has the known part of the time derivative. After
// those rows come the fields of the earlier runs, so that they stay with their members' columns.
class CoupledEquations : public Equations {
  public:
    // With the flow's equations and its guess, or else after its step.
    CoupledEquations(Ensemble& ensemble, Range run, double t, FlowEquations* of_flow,
                     const Block& flow_state);

    std::vector<Progress> solve(Block* flow_state);  // and hands the solution back

    void residual(std::span<const int> columns, ConstPanel x, ConstPanel b, Panel r) override;
    void linearise(const Block& x, std::span<const int> team, double shift, bool newton) override;
    SparseLu* factors() override { return solver_->scalars.empty() ? &solver_->whole.factors() : nullptr; }
    void solve_without_factors(const Block& r, Block& z, double tolerance) override {
        solver_->solve_by_fields(r, z, tolerance);
    }
    std::span<const double> scale() const override { return solver_->whole.scale(); }
    VelocitySize size_of(int field, std::span<const int> columns, ConstPanel x) const override;
    double transit_rate(const Block& x, int j) const override {
        const ConstPanel rows = flow != nullptr ? x.panel(j / lanes) : b_.panel(j / lanes);
        return detail::transit_rate(model_.space(), viscosities[j], rows.subspan(starts_[0]), j % lanes);
    }

    Fault own_fault;

  private:
    Fault& fault() { return of_flow_ != nullptr ? of_flow_->fault : own_fault; }
    int rows_in(int e) const { return e == 0 ? model_.space().rows() : scalar_rows(model_.space()); }
    void put(const Combination& field, int e, Block& to) const;
    void take_in_scalar(int e);
    State state_at(const Pack* x, std::ptrdiff_t x_stride, const Pack* b, std::ptrdiff_t b_stride) const;

    Ensemble& ensemble_;
    Model& model_;
    Range run_;
    double t_, rate_ = 0;
    FlowEquations* of_flow_;
    CoupledSolver* solver_;
    std::vector<int> starts_;  // of each equation's rows: in x if it is of this run, else in b
    std::vector<double> buoyant_speeds_;
    Block &x_, &b_;
};

CoupledEquations::CoupledEquations(Ensemble& ensemble, Range run, double t, FlowEquations* of_flow,
                                   const Block& flow_state)
    : ensemble_(ensemble),
      model_(ensemble.model),
      run_(run),
      t_(t),
      of_flow_(of_flow),
      solver_(solver_of(ensemble, run)),
      buoyant_speeds_(ensemble.size()),
      x_(solver_->x),
      b_(solver_->b) {
    viscosities = ensemble.viscosities();
    tolerances = of_flow != nullptr ? of_flow->tolerances : std::vector<double>(ensemble.size(), 1);
    steady = ensemble.method.steady;
    note_terms(model_.terms_of(run), *this);
    model_.set_time(t);

    int rows = solver_->whole.rows();
    x_.set_zero(rows, ensemble.size());
    for (int e = 0; e < run.last; ++e)
        starts_.push_back(run.has(e) ? solver_->whole.start(e) : std::exchange(rows, rows + rows_in(e)));
    b_.set_zero(rows, ensemble.size());
    put(Combination(flow_state), 0, run.has(0) ? x_ : b_);
    if (of_flow != nullptr) {
        put(Combination(ensemble.discretization().rhs), 0, b_);
        flow = of_flow->flow;
        flow_row = starts_[0];
        borders = of_flow->borders;
        for (Border& border : borders) border.first_row = flow_row;
    }
    for (int e = 1; e < run.first; ++e) put(Combination(model_.scalars[e - 1]->next), e, b_);
    for (int e = std::max(1, run.first); e < run.last; ++e) take_in_scalar(e);
    if (of_flow == nullptr) return;

    ends.push_back(flow_row + model_.space().velocity_rows());
    growth_rates = buoyant_rates(ensemble);
    const std::vector<double> slant =
        steady && model_.d.problem.start ? slants(ensemble) : std::vector<double>(ensemble.size(), 1);
    for (int j = 0; j < ensemble.size(); ++j) {
        buoyant_speeds_[j] = growth_rates[j] * std::sqrt(model_.space().measures.area);
        if (!steady || slant[j] < level_slant) growth_rates[j] = 0;
    }
}

void CoupledEquations::put(const Combination& field, int e, Block& to) const {
    for_each_panel(to.panels(), [&](int p) { field.write(p, to.panel(p).subspan(starts_[e], rows_in(e))); });
}

void CoupledEquations::take_in_scalar(int e) {
    ScalarEnsemble& scalar = scalar_of(model_, e - 1);
    const int order = ensemble_.last_solve().order;
    scalar.begin_step(t_);
    put(Combination(scalar.next), e, x_);
    const Slope rate = slope(scalar.levels, t_, steady ? 0 : order);
    put(rate.known, e, b_);
    rate_ = rate.of_next;
    ends.push_back(solver_->whole.start(e + 1));
    const std::vector<double> own = implicit_tolerances(
        ensemble_, scalar.levels, scalar.next.rows(), [&](int rows) { return scalar.measures(order, rows); });
    for (int j = 0; j < ensemble_.size(); ++j) tolerances[j] = std::min(tolerances[j], own[j]);
    for (const Constraint& constraint : model_.constraints)
        if (constraint.equation == e) borders.push_back(border_of(ensemble_, constraint, t_, starts_[e]));
}

State CoupledEquations::state_at(const Pack* x, std::ptrdiff_t x_stride, const Pack* b,
                                 std::ptrdiff_t b_stride) const {
    State state{std::vector<Combination>(run_.last), std::vector<Combination>(run_.last), easing};
    for (int e = 0; e < run_.last; ++e) {
        state.values[e].add(1, (run_.has(e) ? x : b) + starts_[e], run_.has(e) ? x_stride : b_stride);
        if (e > 0 && run_.has(e) && !steady)
            state.rates[e].add(rate_, state.values[e]).add(1, b + starts_[e], b_stride);
    }
    return state;
}

void CoupledEquations::residual(std::span<const int> columns, ConstPanel x, ConstPanel b, Panel r) {
    const LaneMembers own = members_of(*this, columns);
    fill_zero(r.first(solver_->whole.start(0)));
    if (flow != nullptr)
        of_flow_->scheme_residual(columns, own, x.subspan(flow_row), b.subspan(flow_row, rows_in(0)),
                                  r.subspan(flow_row));
    std::vector<Pack*> rows(run_.last);
    for (int e = run_.first; e < run_.last; ++e) rows[e] = &r[starts_[e]];
    add_terms(model_, -1, model_.terms_of(run_), state_at(x.data(), 0, b.data(), 0), own, rows, fault());
    if (flow != nullptr) flow->slip.project(r.subspan(flow_row));
    for (const int row : solver_->whole.fixed_rows()) r[row] = Pack{};
    if (factors() == nullptr) clear_spare_lanes(r, count(columns));  // block GMRES mixes the lanes
}

void CoupledEquations::linearise(const Block& x, std::span<const int> team, double shift, bool newton) {
    MeanState about = about_team(*this, team, newton);
    const State state = state_at(x.panel(0).data(), x.rows(), b_.panel(0).data(), b_.rows());
    for (int e = 0; e < run_.last; ++e) {
        const int rows = e == 0 ? model_.space().velocity_rows() : rows_in(e);
        about.values.push_back(state.values[e].mean(rows, team));
        about.rates.push_back(state.rates[e].mean(rows, team));
    }
    if (flow != nullptr) of_flow_->set_operator(about, shift);
    about.of_rate = rate_ + shift;
    solver_->update(model_, about, fault(), ensemble_.profile);
}

VelocitySize CoupledEquations::size_of(int field, std::span<const int> columns, ConstPanel x) const {
    const LaneMembers own = lane_members(columns, viscosities);
    const Where members{0, 0, own.columns.data()};
    if (const int e = std::max(1, run_.first) + field; e < run_.last) {
        constexpr double rounding = 1e-15;  // of the scalar itself, from which the origin has been taken
        const ScalarEnsemble& scalar = scalar_of(model_, e - 1);
        return {scalar.size_of(x.subspan(starts_[e], rows_in(e)), scalar.spread[members]),
                rounding * std::sqrt(rows_in(e)) * abs(scalar.origin[members])};
    }
    const VelocitySize size = of_flow_->size_of(0, columns, x.subspan(flow_row));
    const Each least = least_share_of_buoyant_speed * std::sqrt(model_.space().velocity_rows()) *
                       PerMember(buoyant_speeds_)[members];
    return {max(size.flow, least), size.noise};
}

std::vector<Progress> CoupledEquations::solve(Block* flow_state) {
    std::vector<Progress> progress = flow != nullptr || shifting
                                         ? solve_on_own_branches(ensemble_, solver_->nonlinear, *this, b_, x_)
                                         : solve_equations(ensemble_, solver_->nonlinear, *this, b_, x_);
    for (int e = run_.first; e < run_.last; ++e) {
        Block& to = e == 0 ? *flow_state : model_.scalars[e - 1]->next;
        for (int p = 0; p < to.panels(); ++p)
            std::copy_n(&x_.panel(p)[starts_[e]], to.rows(), to.panel(p).data());
        if (e > 0) model_.scalars[e - 1]->solved_until = t_;
    }
    int k = 0;
    for (const Constraint& constraint : model_.constraints) {
        if (!run_.has(constraint.equation)) continue;
        if (constraint.equation == 0) of_flow_->borders[k].unknown = borders[k].unknown;
        if (constraint.equation > 0) drives_of(ensemble_, constraint) = borders[k].unknown;
        ++k;
    }
    return progress;
}

}  // namespace

std::vector<Progress> solve_with_scalars(Ensemble& ensemble, FlowEquations& flow, Block& x) {
    Discretization& d = ensemble.discretization();
    const Range run = run_from(ensemble.model, 0);
    if (run.last == 1) return solve_on_own_branches(ensemble, d.nonlinear, flow, d.rhs, x);
    return CoupledEquations(ensemble, run, flow.times.end, &flow, x).solve(&x);
}

void solve_scalars_from(Ensemble& ensemble, int s) {
    CoupledEquations equations(ensemble, run_from(ensemble.model, 1 + s), ensemble.time(), nullptr,
                               ensemble.state());
    require_convergence(ensemble, ensemble.time(), equations.solve(nullptr), equations.own_fault);
}

}  // namespace ensflow::detail
