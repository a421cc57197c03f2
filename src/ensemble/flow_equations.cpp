#include "ensemble/flow_equations.hpp"

#include "ensemble/constraints.hpp"

namespace ensflow::detail {

FlowEquations::FlowEquations(Ensemble& ensemble, StepTimes step, const CellResidual& cells,
                             const Linearise& linearise)
    : times(step),
      ensemble_(ensemble),
      cells_(cells),
      linearise_(linearise),
      terms_(ensemble.model.terms_of(flow_alone)) {
    flow = &ensemble.discretization().shared;
    ends = {ensemble.space().velocity_rows()};
    viscosities = ensemble.viscosities();
    tolerances = implicit_tolerances(ensemble, ensemble.levels(), ends[0], [&](int rows) {
        return step_measures(*flow, ensemble.levels(), ensemble.method.order, rows);
    });
    steady = ensemble.method.steady;
    note_terms(terms_, *this);
    for (const Constraint& constraint : ensemble.model.constraints)
        if (constraint.equation == 0) borders.push_back(border_of(ensemble, constraint, times.end, 0));
    ensemble.model.set_time(times.end);
}

LaneMembers members_of(const Equations& equations, std::span<const int> columns) {
    LaneMembers own = lane_members(columns, equations.viscosities);
    own.nu *= equations.easing.thickening;
    return own;
}

void FlowEquations::scheme_residual(std::span<const int> columns, const LaneMembers& own, ConstPanel x,
                                    ConstPanel b, Panel r) const {
    sweep_residual(ensemble_.space(), cells_, columns, own, x, b, r);
}

void FlowEquations::residual(std::span<const int> columns, ConstPanel x, ConstPanel b, Panel r) {
    const LaneMembers own = members_of(*this, columns);
    scheme_residual(columns, own, x, b, r);
    add_terms(ensemble_.model, -1, terms_, {{Combination().add(1, x.data())}, {}, easing}, own, {r.data()},
              fault);
    flow->slip.project(r);
    for (const int row : flow->fixed_rows()) r[row] = Pack{};
    if (factors() == nullptr) clear_spare_lanes(r, count(columns));  // block GMRES mixes the lanes
}

void note_terms(const TermList& terms, Equations& equations) {
    for (const BoundTerm* term : terms) {
        equations.has_law = equations.has_law || term->traits().is_law;
        equations.unlike = equations.unlike || term->can_be_unlike();
        equations.shifting = equations.shifting || term->can_shift();
    }
}

MeanState about_team(const Equations& equations, std::span<const int> team, bool newton) {
    MeanState about{{}, {}, team};
    for (const int j : team) about.nu += equations.easing.thickening * equations.viscosities[j] / count(team);
    about.lagging = !newton;
    about.easing = equations.easing;
    return about;
}

void FlowEquations::set_operator(const MeanState& about, double shift) {
    ensemble_.calls.left.forget();
    linearise_({about.values[0], about.nu, shift, !about.lagging});
    ensemble_.calls.left.use();
    const Timed timed(ensemble_.profile.seconds[Profile::left_side]);
    add_derivatives(ensemble_.model, terms_, about, fault, ensemble_.discretization().shared);
}

void FlowEquations::linearise(const Block& x, std::span<const int> team, double shift, bool newton) {
    MeanState about = about_team(*this, team, newton);
    about.values = {Combination(x).mean(ends[0], team)};
    set_operator(about, shift);
    ensemble_.discretization().solver.update(ensemble_.profile);
}

SparseLu* FlowEquations::factors() {
    LuPreconditioner* lu = ensemble_.discretization().solver.lu();
    return lu == nullptr ? nullptr : &lu->factors();
}

void FlowEquations::solve_without_factors(const Block& r, Block& z, double tolerance) {
    static_cast<void>(ensemble_.discretization().solver.solve_with_block(
        r, z, {.tolerance = tolerance, .max_iterations = rough_iterations}, ensemble_.profile));
    ensemble_.discretization().solver.remove_pressure_mean(z);  // a free level may have drifted far
}

VelocitySize FlowEquations::size_of(int /*field*/, std::span<const int> /*columns*/, ConstPanel x) const {
    return velocity_size(ensemble_.space(), flow->least_coefficients(), x);
}

double transit_rate(const Space& space, double viscosity, ConstPanel flow, int lane) {
    const double width = std::sqrt(space.measures.area);
    double speed = viscosity / width;
    for (int i = 0; i < space.velocity_rows(); ++i) speed = std::max(speed, std::abs(flow[i][lane]));
    return speed / width;
}

double FlowEquations::transit_rate(const Block& x, int j) const {
    return detail::transit_rate(ensemble_.space(), viscosities[j], x.panel(j / lanes), j % lanes);
}

}  // namespace ensflow::detail
