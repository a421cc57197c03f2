#include "physics/steady_branch.hpp"

namespace ensflow::detail {
namespace {

// The iteration slows down as convection takes over. Flows that are far from having a second solution take
// about 13 iterations; the jet in a sudden expansion takes 20 where it begins to bend.
constexpr int easy_iterations = 15, hard_iterations = 20;
constexpr double same_flow = 1e-4;  // solutions that differ by less, relative to the velocity, are one

// The member with the highest Reynolds number.
int most_convective(const Block& x, const Equations& equations) {
    std::vector<double> reynolds;
    for (int p = 0; p < x.panels(); ++p) {
        const Pack speed = norms(x.panel(p).first(equations.ends.back()).subspan(equations.flow_row), {});
        for (int lane = 0; lane < x.columns_in(p); ++lane)
            reynolds.push_back(speed[lane] / equations.viscosities[p * lanes + lane]);
    }
    return static_cast<int>(std::max_element(reynolds.begin(), reynolds.end()) - reynolds.begin());
}

bool is_same_flow(const Block& alone, const Block& x, int j, const Equations& equations) {
    double gap = 0;
    for (int i = equations.flow_row; i < equations.ends.back(); ++i)
        gap += std::pow(alone(i, j) - x(i, j), 2);
    std::array<int, lanes> columns{};
    columns.fill(j);
    const double size =
        equations.size_of(count(equations.ends) - 1, columns, x.panel(j / lanes)).flow[j % lanes];
    return std::sqrt(gap) <= std::max(same_flow, 10 * equations.tolerances[j]) * size;
}

// Of a run's groups, the one with the least viscous member is checked however easy its solve was.
bool is_spot_checked(const Ensemble& ensemble) {
    const std::vector<double>& all = ensemble.discretization().problem.viscosity;
    const int least_viscous = static_cast<int>(std::min_element(all.begin(), all.end()) - all.begin());
    return std::count(ensemble.members().begin(), ensemble.members().end(), least_viscous) > 0;
}

}  // namespace

std::vector<Progress> solve_on_own_branches(Ensemble& ensemble, std::shared_ptr<NonlinearSolver>& solver,
                                            Equations& equations, const Block& b, Block& x) {
    if (!equations.steady || x.columns() == 1) return solve_equations(ensemble, solver, equations, b, x);
    const Block guess = x;
    std::vector<Progress> progress = solve_equations(ensemble, solver, equations, b, x);

    // Leaves the borders' unknowns as they were, unless the solution is to be taken.
    Block own;
    const auto solve_alone = [&](int j, bool to_take) {
        const std::vector<Border> borders = equations.borders;
        NonlinearSolver alone(ensemble.discretization().solver.settings().max_iterations, {j});
        const bool found = alone.solve(equations, b, own = guess, ensemble.profile)[j].converged;
        if (!found || !to_take) equations.borders = borders;
        return found;
    };
    const auto is_confirmed = [&](int j) {
        return solve_alone(j, false) && is_same_flow(own, x, j, equations);
    };
    int iterations = 0;
    for (const Progress& member : progress) iterations = std::max(iterations, member.iterations);
    if (solver->goes_in_file()) {
        if (solver->last_follower() < 0 || is_confirmed(solver->last_follower())) return progress;
    } else {
        if (iterations <= easy_iterations && !is_spot_checked(ensemble)) return progress;
        if (iterations <= hard_iterations && is_confirmed(most_convective(x, equations))) return progress;
    }

    for (int j = 0; j < x.columns(); ++j) {
        if (!progress[j].converged) continue;
        if (solve_alone(j, true))
            SavedColumn(own, j).restore(x);
        else
            ensemble.warnings.push_back(
                text("the steady flow of member ", ensemble.members()[j] + 1,
                     " was found with the help of the others, and not when it was run alone. It may "
                     "have several: march in time to see which is reached"));
    }
    return progress;
}

}  // namespace ensflow::detail
