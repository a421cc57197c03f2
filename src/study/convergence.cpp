#include "study/convergence.hpp"

#include "mesh/shapes.hpp"
#include "study/time_loop.hpp"

namespace ensflow {
namespace {

Convergence::Level run_level(Problem problem, const TimeSettings& time, SolverSettings solver,
                             const std::vector<Group>& groups) {
    Discretization d(std::move(problem), solver);
    Convergence::Level level{d.space.measures.max_edge, time.dt, d.space.rows(),
                             std::vector<std::array<double, 3>>(d.problem.viscosity.size())};
    for (const Group& group : groups) {
        const std::vector<ErrorSums> sums = run_group(d, time, group).errors;
        for (int j = 0; j < count(group); ++j)
            level.errors[group[j]] = {sums[j].l2_max, std::sqrt(sums[j].h1_squares),
                                      std::sqrt(sums[j].p_squares)};
    }
    return level;
}

}  // namespace

Convergence converge(const Problem& problem, TimeSettings time, SolverSettings solver,
                     const GroupSettings& grouping, Refinement refinement, int levels,
                     const std::function<void(const Convergence::Level&)>& after_level) {
    if (!problem.exact.velocity) throw InputError("a convergence study needs an exact solution");
    const std::vector<Group> groups = form_groups(problem.viscosity, time, grouping);
    const bool in_space = refinement != Refinement::time, in_time = refinement != Refinement::space;
    const double triangles = count(problem.mesh.triangles) * (in_space ? std::pow(4.0, levels - 1) : 1);
    if (triangles > max_triangles ||
        time.end / time.dt * (in_time ? std::pow(2.0, levels - 1) : 1) > max_steps)
        throw InputError(levels, " levels would pass the limit of ", max_triangles, " triangles or ",
                         max_steps, " steps");
    require_memory(memory_needed(static_cast<int>(triangles), largest_size(groups), solver),
                   "the finest level is too fine");

    Convergence result{refinement, problem.exact.pressure ? 3 : 2, {}};
    for (int level = 0; level < levels; ++level) {
        Problem refined = problem;
        if (in_space && level > 0) refined.mesh = split(problem.mesh, 1 << level);
        if (in_time && level > 0) time.dt /= 2;
        result.levels.push_back(run_level(std::move(refined), time, solver, groups));
        if (after_level) after_level(result.levels.back());
    }
    return result;
}

}  // namespace ensflow
