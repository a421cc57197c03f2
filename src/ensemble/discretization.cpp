#include "ensemble/discretization.hpp"

#include "ensemble/problem_checks.hpp"
#include "ensemble/scheme.hpp"
#include "mesh/checks.hpp"

namespace ensflow {
namespace {

// In bytes, with so many blocks of the members' state and so many more bytes for each row. The constants are
// fitted to the peak resident size on the offset cylinders, from 18,000 to 1,165,000 rows.
double memory_for(int triangles, int group_size, SolverSettings settings, int blocks, double more_per_row) {
    const double rows = 4.6 * triangles;
    const double per_row =
        settings.preconditioner == SolverSettings::Kind::lu ? 2000 + 100 * std::log2(rows) : 2300;
    return std::min(30e6, 3000 * rows) +
           rows * (per_row + more_per_row + 1.0 * sizeof(Pack) * blocks * packs_for(group_size));
}

Problem checked(Problem problem, SolverSettings settings) {
    if (problem.viscosity.empty()) throw InputError("the problem has no members: give each a viscosity");
    for (int j = 0; j < count(problem.viscosity); ++j)
        if (!(problem.viscosity[j] > 0 && std::isfinite(problem.viscosity[j])))
            throw InputError("the viscosity of member ", j + 1, " must be positive, not ",
                             problem.viscosity[j]);
    if (problem.stokes_viscosity && !(*problem.stokes_viscosity > 0))
        throw InputError("the Stokes viscosity must be positive");
    if (problem.exact.velocity && !(problem.exact.dx && problem.exact.dy))
        throw InputError("an exact velocity needs its derivatives dx and dy");
    if (!(settings.tolerance > 0 && settings.tolerance < 1))
        throw InputError("the tolerance must lie between 0 and 1");
    require_memory(memory_for(count(problem.mesh.triangles), 1, settings, TimeLevels::depth + 1, 0),
                   "the mesh is too fine");
    if (!problem.mesh.inner_curves.empty()) check_mesh(problem.mesh);
    detail::open_thin_walls(problem);
    return problem;
}

Space space_of(Problem& problem) {
    const std::vector<EdgePair> periodic = detail::check_conditions(problem);
    return Space(std::move(problem.mesh), periodic);
}

}  // namespace

Discretization::Discretization(Problem posed, SolverSettings settings)
    : problem(checked(std::move(posed), settings)),
      space(space_of(problem)),
      boundary(space, problem.boundaries),
      forcing(space, problem.force),
      shared(space, boundary.fixed_nodes(), boundary.enclosed()),
      solver(shared, settings) {
    boundary.mark_edges(problem.boundaries, shared);
    for (const std::string& name : problem.force_boundaries)
        forces.emplace_back(shared, edges_named(space.mesh, name));
    for (const std::string& name : problem.torque_boundaries)
        forces.emplace_back(shared, edges_named(space.mesh, name), problem.torque_centre);
}

double memory_needed(int triangles, int group_size, SolverSettings settings, const TimeSettings& time) {
    constexpr double for_iteration = 1300, for_grad_div = 600;  // bytes for each row
    const Scheme& scheme = scheme_of(time);
    const Method method = method_of(time);
    return memory_for(
        triangles, group_size, settings, method.levels + 1 + scheme.own_blocks,
        (scheme.independent ? for_iteration : 0) + (method.parameter("grad_div") > 0 ? for_grad_div : 0));
}

}  // namespace ensflow
