#include "analysis/grid_sampler.hpp"

#include <limits>

#include "analysis/point_finder.hpp"

namespace ensflow::detail {

std::vector<double> cell_centres(const QuadraticMesh& mesh, std::array<int, 2> cells, int axis) {
    const Box box = bounding_box(mesh.nodes);
    std::vector<double> centres(cells[axis]);
    for (int k = 0; k < cells[axis]; ++k) {
        const Point p = box.low + (k + 0.5) / cells[axis] * (box.high - box.low);
        centres[k] = axis == 0 ? p.x : p.y;
    }
    return centres;
}

GridSampler::GridSampler(const QuadraticMesh& mesh, std::array<int, 2> cells) : mesh_(mesh) {
    const PointFinder finder(mesh);
    const std::vector<double> across = cell_centres(mesh, cells, 0);
    spots_.reserve(static_cast<std::size_t>(cells[0]) * cells[1]);
    for (const double y : cell_centres(mesh, cells, 1)) {
        for (const double x : across) {
            const Location where = finder.find({x, y}).value_or(Location{-1, {}});
            if (where.triangle >= 0) last_inside_ = size();
            spots_.push_back(
                {where.triangle, static_cast<float>(where.at[1]), static_cast<float>(where.at[2])});
        }
    }
}

std::vector<float> GridSampler::sample(const Flow& flow, int first, int last) const {
    std::vector<std::span<const double>> fields = {flow.u, flow.v, flow.p};
    fields.insert(fields.end(), flow.scalars.begin(), flow.scalars.end());
    std::vector<float> values(fields.size() * (last - first), std::numeric_limits<float>::quiet_NaN());
    for (int k = first; k < last; ++k) {
        const Spot& spot = spots_[k];
        const Location where{spot.triangle, {1.0 - spot.second - spot.third, spot.second, spot.third}};
        for (int f = 0; f < count(fields) && spot.triangle >= 0; ++f)
            values[(k - first) * fields.size() + f] = static_cast<float>(value_at(mesh_, fields[f], where));
    }
    return values;
}

}  // namespace ensflow::detail
