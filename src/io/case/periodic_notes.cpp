#include "io/case/periodic_notes.hpp"

#include "ensemble/boundary_data.hpp"
#include "ensemble/periodic_flux.hpp"
#include "io/case/unused_parameters.hpp"

namespace ensflow::detail {

void warn_of_undriven_bodies(Case& c) {
    const BoundaryCondition* pair = pair_with_flux(c.problem);
    if (pair == nullptr) return;
    for (const Entry& entry : c.ini.section("quantities").entries)
        if (words_of(entry.value).contains("drive")) return;
    const Mesh& mesh = c.problem.mesh;
    const Vector shift = shift_between(mesh, *pair), along = shift / length(shift);
    const auto check = [&](const std::string& name, const char* load, const char* lacking) {
        double area = 0;  // -∫ (e·x) (e·n) ds, which is 0 for a wall that runs along e
        for (const auto& [a, b] : edges_named(mesh, name))
            area -= dot(along, (mesh.vertices[a] + mesh.vertices[b]) / 2 - mesh.vertices[0]) *
                    cross(along, mesh.vertices[b] - mesh.vertices[a]);
        if (std::abs(area) > 1e-6 * measure_mesh(mesh).area)
            c.warnings.push_back(
                text(c.ini.section("output").where, ": the ", load, " on ", name,
                     " has only the periodic part of the pressure. The mean gradient adds ", lacking,
                     "drive times the body's area, along the flow: add that under [quantities]"));
    };
    for (const std::string& name : c.problem.force_boundaries) check(name, "force", "");
    for (const std::string& name : c.problem.torque_boundaries)
        check(name, "torque", "the moment of a force at the centroid, of ");
}

}  // namespace ensflow::detail
