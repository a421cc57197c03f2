// The ensemble step of a scalar θ, after Fiordilino and Khankan. It follows the flow's step, so the new
// velocities u_j are known. With F_j the terms of scalar_terms.cpp, each member j solves
//
//     A θ_j'  =  A e_j - F_j(u_j, e_j),
//
// where e is θ extrapolated to the new time, and A is the derivative of the terms about the members' mean. So
// the mean velocity and the mean coefficients stand on the left, and what a member differs by is taken at e.
// The time derivative is a backward difference. Both have the order of the flow's scheme.
//
// The time derivative at e is an order less accurate than e. So if the members' capacities differ, the step
// is repeated with its answer for e, until that settles.
#include <atomic>
#include <numeric>

#include "ensemble/small_changes.hpp"
#include "physics/coupled_operator.hpp"
#include "physics/scalar_ensemble.hpp"

namespace ensflow::detail {

// Block GMRES on A, with the factors of an A of a few steps ago.
struct LinearScalarSolver {
    static constexpr double factorisation_cost =
        2;  // in iterations on one panel; it decides when to factor again
    static constexpr int patience_with_old_factors = 12;  // iterations
    static constexpr double least_tolerance = 1e-13;      // rounding seldom stands in the way of this

    LinearScalarSolver(const Model& model, int s) : a(model, {1 + s, 2 + s}) {}

    SolveResult iterate(Block& x, SolveOptions options) {
        options.weights = a.weights();
        std::atomic<int> cost = 0;
        const Preconditioner m = [&](const Block& r, Block& z) {
            cost += r.panels();
            a.factors().solve(r, z);
        };
        const SolveResult result =
            gmres.solve([&](ConstPanel in, Panel out) { a.apply(in, out); }, m, right, x, options);
        policy.solved(cost);
        return result;
    }

    SolveResult solve(Block& x, const SolverSettings& settings) {
        if (!policy.due()) {
            const int patience = std::min(patience_with_old_factors, settings.max_iterations);
            const SolveResult result =
                iterate(x, {.tolerance = settings.tolerance, .max_iterations = patience});
            if (result.converged()) return result;
        }
        a.factor();
        policy.factored(factorisation_cost);
        return iterate(x, {.tolerance = settings.tolerance,
                           .max_iterations = settings.max_iterations,
                           .near_inverse = true});
    }

    // Goes on to a tighter tolerance than a solve has reached, as far as that is easy.
    void refine(Block& x, double tolerance, const SolveResult& reached) {
        tolerance = std::max(tolerance, least_tolerance);
        if (reached.worst_residual > tolerance)
            static_cast<void>(
                iterate(x, {.tolerance = tolerance, .max_iterations = patience_with_old_factors}));
    }

    CoupledOperator a;
    Block right;
    BlockGmres gmres;
    RefactorPolicy policy;
};

namespace {

constexpr int most_passes = 100;  // enough for capacities that are within 90% of their mean

// The means of the scalars matter only to a term that is not linear.
MeanState mean_for(const ScalarEnsemble& scalar, const Ensemble& ensemble, const State& e,
                   std::span<const int> all) {
    MeanState about{{ensemble.mean_velocity()}, {}, all, mean(ensemble.viscosities())};
    about.lagging = true;
    const TermList terms = ensemble.model.terms_of({1 + scalar.index, 2 + scalar.index});
    if (std::none_of(terms.begin(), terms.end(),
                     [](const BoundTerm* t) { return t->traits().shape == TermTraits::Shape::any; }))
        return about;
    for (int k = 1; k < count(e.values); ++k)
        about.values.push_back(e.values[k].mean(scalar.next.rows(), all));
    for (const Combination& rate : e.rates) about.rates.push_back(rate.mean(scalar.next.rows(), all));
    about.rates[0].clear();
    return about;
}

void solve_for_next(ScalarEnsemble& scalar, const Ensemble& ensemble) {
    LinearScalarSolver& solver = *scalar.linear_solver;
    const SolverSettings& settings = ensemble.discretization().solver.settings();
    Block& next = scalar.next;
    const SolveResult result = solver.solve(next, settings);
    if (!result.converged())
        throw RunError("no convergence for ", scalar.given.name, " at t = ", ensemble.time(),
                       ": block GMRES ", describe(result.stop), " after ",
                       counted(result.iterations, "iteration"), ", with a relative residual of ",
                       significant(result.worst_residual, 3), " for member ",
                       ensemble.members()[result.worst_column] + 1);

    // As for the flow, the error must also be small beside the step's change and the members' differences.
    const double smallest = smallest_change(scalar.levels.state(0), next, next.rows());
    solver.refine(next, std::sqrt(settings.tolerance) * smallest, result);
}

bool capacities_differ(const ScalarEnsemble& scalar, const Ensemble& ensemble) {
    const Formula& c = scalar.given.capacity;
    return c && ensemble.size() > 1 && (c.evaluate || c.data[0].varies_by_member);
}

// Is each member's last correction small beside its change in this step?
bool has_settled(const Block& old, const Block& guess, const Block& next, double tolerance) {
    for (int j = 0; j < next.columns(); ++j) {
        double correction = 0, allowed = 0;
        for (int i = 0; i < next.rows(); ++i) {
            correction += std::abs(next(i, j) - guess(i, j));
            allowed +=
                std::sqrt(tolerance) * std::abs(next(i, j) - old(i, j)) + tolerance * std::abs(next(i, j));
        }
        if (!(correction <= allowed)) return false;
    }
    return true;
}

}  // namespace

void scalar_step(ScalarEnsemble& scalar, Ensemble& ensemble) {
    const Timed timed(ensemble.profile.seconds[Profile::iterate]);
    Model& model = ensemble.model;
    const double t = ensemble.time();
    const int own = 1 + scalar.index, order = ensemble.last_solve().order;
    if (!scalar.linear_solver)
        scalar.linear_solver = std::make_shared<LinearScalarSolver>(model, scalar.index);
    CoupledOperator& a = scalar.linear_solver->a;
    Block& right = scalar.linear_solver->right;
    model.set_time(t);
    scalar.begin_step(t);

    State e = extrapolated_state(ensemble, t, order);
    e.values[0] = Combination(ensemble.state());
    const Slope rate = slope(scalar.levels, t, order);
    e.rates.resize(1 + own);
    e.rates[own] = Combination(rate.known).add(rate.of_next, e.values[own]);

    std::vector<int> all(ensemble.size());
    std::iota(all.begin(), all.end(), 0);
    MeanState about = mean_for(scalar, ensemble, e, all);
    about.of_rate = rate.of_next;
    Fault fault;
    a.set(model, about, fault);

    right.reshape(scalar.next.rows(), ensemble.size());
    Block guess;
    for (int pass = 0;; ++pass) {
        for_each_panel(right.panels(), [&](int p) {
            const Panel rows = right.panel(p);
            static thread_local AlignedVector<Pack> extrapolated;
            extrapolated.resize(rows.size());
            e.values[own].write(p, extrapolated);
            a.apply(extrapolated, rows);
            add_terms(model, -1, model.terms_of({own, own + 1}), e, panel_members(p, ensemble.viscosities()),
                      std::vector(1 + own, rows.data()), fault);
            for (const int row : a.fixed_rows()) rows[row] = scalar.next.panel(p)[row];
            clear_spare_lanes(rows, right.columns_in(p));
        });
        fault.raise(t);
        solve_for_next(scalar, ensemble);
        if (!capacities_differ(scalar, ensemble) ||
            (pass > 0 && has_settled(scalar.levels.state(0), guess, scalar.next,
                                     ensemble.discretization().solver.settings().tolerance)))
            break;
        if (pass == most_passes)
            throw RunError("the capacities of ", scalar.given.name,
                           " differ too much for one group at t = ", t,
                           ": make more groups, or set time.scheme = implicit");
        guess = scalar.next;
        e.values[own] = Combination(guess);
        e.rates[own] = Combination(rate.known).add(rate.of_next, guess);
    }
    scalar.gauges.measure_fluxes(scalar, ensemble, e, {{a, about}});
}

}  // namespace ensflow::detail
