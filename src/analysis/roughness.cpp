#include "analysis/roughness.hpp"

namespace ensflow::detail {

void add_roughness(const Space& space, const Flow& flow, std::vector<double>& roughness) {
    const std::vector<Triangle>& triangles = space.mesh.triangles;
    std::vector<std::array<Vec2<Vector>, 3>> gradients(triangles.size());  // at the corners
    for (int t = 0; t < count(triangles); ++t)
        gradients[t] = {velocity_at(space.quadratic, flow, t, {1, 0, 0}).grad,
                        velocity_at(space.quadratic, flow, t, {0, 1, 0}).grad,
                        velocity_at(space.quadratic, flow, t, {0, 0, 1}).grad};
    roughness.resize(triangles.size());
    for (int t = 0; t < count(triangles); ++t) {
        double sum = 0;
        int terms = 0;
        for (int k = 0; k < 3; ++k) {
            const int other = space.topology.neighbours[t][k];
            if (other < 0) continue;
            const double span = edge_length(space.mesh, {triangles[t][k], triangles[t][next(k)]});
            for (const int corner : {k, next(k)}) {
                const Triangle& beside = triangles[other];
                const auto same =
                    std::find(beside.begin(), beside.end(), triangles[t][corner]) - beside.begin();
                const Vec2<Vector> jump = gradients[t][corner] - gradients[other][same];
                sum += span * span * (dot(jump.x, jump.x) + dot(jump.y, jump.y));
                ++terms;
            }
        }
        roughness[t] += sum / std::max(1, terms);
    }
}

std::vector<double> roughness_of(const Space& space, const std::vector<double>& field) {
    std::vector<double> roughness;
    add_roughness(space, {field, std::vector<double>(field.size()), {}}, roughness);
    return roughness;
}

}  // namespace ensflow::detail
