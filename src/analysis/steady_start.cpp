#include "analysis/steady_start.hpp"

#include "analysis/modes.hpp"
#include "ensemble/plain_terms.hpp"
#include "ensemble/scheme.hpp"
#include "study/time_loop.hpp"

namespace ensflow::detail {
namespace {

constexpr int steady_team = 16;  // members that are solved for together

// What is left of the solver's error is a disturbance too, and must be far below any that is asked for.
constexpr double start_tolerance = 1e-11;

template <class T>
void freeze(Field<T>& field) {
    if (!field) return;
    field.sampler_at = [moving_at = field.sampler_at](std::vector<Point> points) ->
        typename Field<T>::Sampler {
            return [moving = moving_at(std::move(points))](double /*t*/, int member, std::span<T> values) {
                moving(0, member, values);
            };
        };
    field.varies_in_time = false;
}

void freeze(std::initializer_list<Formula*> formulas) {
    for (Formula* formula : formulas)
        for (ScalarField& field : formula->data) freeze(field);
}

Problem frozen_problem(const Discretization& d) {
    Problem problem = d.problem;
    problem.mesh = d.space.mesh;
    problem.initial = {};
    problem.time_signals = {};
    freeze(problem.force);
    FluidLaws& fluid = problem.fluid;
    freeze({&fluid.viscosity_formula, &fluid.drag_formula});
    for (Formula& part : fluid.force) freeze({&part});
    for (Formula& part : fluid.stress) freeze({&part});
    for (Term& term : problem.terms)
        for (Coefficient& coefficient : term.coefficients) freeze({&coefficient.formula});
    for (BoundaryCondition& condition : problem.boundaries) {
        freeze(condition.velocity);
        freeze(condition.flux);
        freeze(condition.pressure);
        for (Formula& part : condition.traction) freeze({&part});
    }
    for (CarriedScalar& scalar : problem.scalars) {
        freeze(scalar.source);
        freeze({&scalar.diffusivity_formula, &scalar.source_formula, &scalar.capacity});
        for (ScalarCondition& condition : scalar.boundaries) {
            for (ScalarField* field : {&condition.value, &condition.flux, &condition.transfer})
                freeze(*field);
            freeze({&condition.flux_formula});
        }
    }
    return problem;
}

void add_leading_mode(ModeFinder& finder, int member, double speed, Flow& flow) {
    const Modes modes = finder.rightmost(member, flow, 1);
    const Flow& shape = modes.real;
    if (shape.u.empty() || !modes.settled)
        throw RunError("the leading mode of member ", member + 1,
                       " has not converged, so it cannot be added: disturb the flow with stream instead");
    if (!modes.moves_fluid)
        throw RunError("the leading mode of member ", member + 1,
                       " is a scalar's and moves next to no fluid, so it cannot be given a speed");
    const auto add = [speed](std::vector<double>& to, const std::vector<double>& from) {
        for (int node = 0; node < count(to); ++node) to[node] += speed * from[node];
    };
    for (const auto part : {&Flow::u, &Flow::v, &Flow::p}) add(flow.*part, shape.*part);
    for (int s = 0; s < count(flow.scalars); ++s) add(flow.scalars[s], shape.scalars[s]);
}

std::vector<Flow> steady_flows(Discretization& d, const TimeSettings& steady,
                               const std::vector<int>& members) {
    std::vector<Flow> flows;
    for (auto first = members.begin(); first != members.end();) {
        const auto last = first + std::min<std::ptrdiff_t>(steady_team, members.end() - first);
        run_group(d, steady, {first, last}, [&](const Ensemble& ensemble) {
            for (int j = 0; j < ensemble.size(); ++j) flows.push_back(ensemble.flow(j));
        });
        first = last;
    }
    return flows;
}

std::vector<Flow> conducting_flows(const Discretization& whole, const TimeSettings& steady,
                                   const SolverSettings& solver, const std::vector<int>& members) {
    Problem problem = whole.problem;
    problem.mesh = whole.space.mesh;
    problem.start = {};
    for (CarriedScalar& scalar : problem.scalars) scalar.buoyancy = {};
    Discretization d(std::move(problem), solver);
    std::vector<Flow> flows;
    try {
        flows = steady_flows(d, steady, members);
    } catch (const RunError&) {  // with its buoyancy the flow may still be found, from the usual guess
        const Ensemble guess(d, members, {}, method_of(steady));
        for (int j = 0; j < guess.size(); ++j) flows.push_back(guess.flow(j));
    }
    for (int j = 0; j < count(members); ++j) {
        Flow& flow = flows[j];
        if (d.problem.initial) flow.u = flow.v = std::vector<double>(flow.u.size());  // that will be added
        for (int s = 0; s < count(flow.scalars); ++s)
            if (const ScalarField& own = d.problem.scalars[s].initial)
                own.sampler_at(d.space.quadratic.nodes)(0, members[j], flow.scalars[s]);
    }
    return flows;
}

}  // namespace

Start conduction_start(const Problem& problem, const TimeSettings& time, const SolverSettings& solver) {
    if (std::none_of(problem.scalars.begin(), problem.scalars.end(),
                     [](const CarriedScalar& scalar) { return static_cast<bool>(scalar.buoyancy); }))
        return {};
    return [time, solver](const Discretization& d, const std::vector<int>& members) {
        return conducting_flows(d, time, solver, members);
    };
}

Start steady_start(const TimeSettings& time, const SolverSettings& solver, const ScalarField& mode) {
    require_our_equations(time.scheme);
    const TimeSettings steady{.dt = 1,
                              .end = 1,
                              .scheme = "implicit",
                              .parameters = {{"grad_div", grad_div(method_of(time))}},
                              .steady = true};
    SolverSettings settings = solver;
    settings.tolerance = std::min(solver.tolerance, start_tolerance);
    return [steady, settings, mode](const Discretization& marching, const std::vector<int>& members) {
        Problem problem = frozen_problem(marching);
        problem.start = conduction_start(problem, steady, settings);
        Discretization d(std::move(problem), settings);
        std::vector<Flow> flows;
        try {
            flows = steady_flows(d, steady, members);
        } catch (const RunError& error) {
            throw RunError("initial.from = steady: ", error.what());
        }
        if (!mode) return flows;
        const ScalarField::Sampler speed_of = mode.sampler_at({Point{}});
        ModeFinder finder(d, steady);
        for (int j = 0; j < count(members); ++j) {
            double speed = 0;
            speed_of(0, members[j], {&speed, 1});
            if (speed != 0) add_leading_mode(finder, members[j], speed, flows[j]);
        }
        return flows;
    };
}

}  // namespace ensflow::detail
