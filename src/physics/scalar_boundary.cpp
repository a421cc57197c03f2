#include "physics/scalar_boundary.hpp"

#include <set>

#include "ensemble/boundary_data.hpp"
#include "physics/checks.hpp"

namespace ensflow::detail {

std::map<Edge, int> assign_scalar_conditions(const Mesh& mesh, const CarriedScalar& scalar) {
    std::map<Edge, int> holders;
    for (int c = 0; c < count(scalar.boundaries); ++c)
        for (const std::string& name : scalar.boundaries[c].names)
            for (const Edge& edge : edges_named(mesh, name)) holders[edge] = c;
    return holders;
}

ScalarBoundary::ScalarBoundary(const Space& space, const CarriedScalar& scalar,
                               const std::vector<int>& members)
    : conditions(assign_scalar_conditions(space.mesh, scalar)) {
    std::vector<MemberValues::Piece> given_values, given_fluxes, given_transfers;
    std::vector<Edge> edges;
    std::set<int> taken;  // rows, which periodic nodes share
    for (int c = count(scalar.boundaries) - 1; c >= 0; --c) {
        const ScalarCondition& condition = scalar.boundaries[c];
        std::vector<Edge> own;
        for (const auto& [edge, holder] : conditions)
            if (holder == c) own.push_back(edge);
        if (condition.value) {
            given_values.push_back({condition.value, {}});
            for (const Edge& edge : own) {
                for (const int node : space.nodes_on(edge)) {
                    if (!taken.insert(space.velocity_row[node]).second) continue;
                    fixed_rows.push_back(space.velocity_row[node] / 2);
                    given_values.back().points.push_back(space.quadratic.nodes[node]);
                }
            }
        } else if (condition.flux || condition.transfer) {
            edges.insert(edges.end(), own.begin(), own.end());
            const std::vector<Point> points = positions_of(places_on(space, own));
            given_fluxes.push_back({condition.flux, points});
            given_transfers.push_back({transfer_of(scalar, condition), points});
        }
    }
    places = places_on(space, edges);
    values = {given_values, members};
    flux = {given_fluxes, members};
    transfer = {given_transfers, members};
}

void ScalarBoundary::set_time(double t) {
    for (MemberValues* data : {&values, &flux, &transfer}) data->set_time(t);
}

}  // namespace ensflow::detail
