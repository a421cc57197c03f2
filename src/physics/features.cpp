#include "physics/features.hpp"

#include "physics/checks.hpp"
#include "physics/coupled_equations.hpp"

namespace ensflow::detail {
namespace {

void add_physics(Model& model, const Method& method, const std::vector<Snapshot>& past) {
    const Problem& problem = model.d.problem;
    check_physics(model.space().mesh, problem);
    add_balance_of_given_force(model);
    add_periodic_flux(model);
    add_fluid(model, method);
    for (int s = 0; s < count(problem.scalars); ++s) {
        add_scalar_terms(model, s);
        if (s == count(model.scalars))
            model.scalars.emplace_back(std::make_unique<ScalarEnsemble>(model, method, s, past));
    }
    for (int s = 0; s < count(problem.scalars) && method.steady; ++s)
        scalar_of(model, s).fix_free_level(model);
    model.solve_implicit = solve_with_scalars;
}

// The Makefile joins this folder to ensemble/ in the library, so that a linker cannot leave this out.
const bool physics_is_registered = (Model::features().push_back(add_physics), true);

}  // namespace
}  // namespace ensflow::detail
