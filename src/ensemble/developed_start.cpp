#include "ensemble/developed_start.hpp"

namespace ensflow::detail {

std::vector<Snapshot> developed_start(const Discretization& d, const std::vector<int>& members) {
    if (!d.problem.start) return {};
    std::vector<Snapshot> start(1);
    start[0].flows = d.problem.start(d, members);
    if (!d.problem.initial) return start;
    const VectorField::Sampler perturbation = d.problem.initial.sampler_at(d.space.quadratic.nodes);
    std::vector<Vector> values(d.space.quadratic.nodes.size());
    for (int j = 0; j < count(members); ++j) {
        perturbation(0, members[j], values);
        for (int node = 0; node < count(values); ++node) {
            start[0].flows[j].u[node] += values[node].x;
            start[0].flows[j].v[node] += values[node].y;
        }
    }
    return start;
}

}  // namespace ensflow::detail
