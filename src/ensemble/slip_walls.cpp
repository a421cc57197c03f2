#include "ensemble/slip_walls.hpp"

namespace ensflow::detail {

SlipNodes find_slip_nodes(const Space& space, const std::vector<Edge>& edges, std::vector<int>& fixed_nodes) {
    std::map<int, Vector> sums;
    for (const Edge& edge : edges) {
        const std::array<int, 3> nodes = space.nodes_on(edge);
        const std::array<Vector, 3> normals = node_normals(space, edge);
        for (int k = 0; k < 3; ++k) {
            Vector& sum = sums[space.velocity_row[nodes[k]]];
            if (length(sum) > 0 &&
                std::abs(std::atan2(cross(sum, normals[k]), dot(sum, normals[k]))) > corner_angle)
                fixed_nodes.push_back(nodes[k]);
            sum = sum + normals[k];
        }
    }
    for (const int node : fixed_nodes) sums.erase(space.velocity_row[node]);
    for (auto& [row, sum] : sums) sum = (1 / length(sum)) * sum;
    return {sums};
}

}  // namespace ensflow::detail
