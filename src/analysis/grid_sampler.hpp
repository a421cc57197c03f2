// A flow at the cell centres of a regular grid over the mesh's bounding box.
#pragma once

#include "fem/flow.hpp"

namespace ensflow::detail {

// Their x for the axis 0, and their y for 1.
std::vector<double> cell_centres(const QuadraticMesh& mesh, std::array<int, 2> cells, int axis);

// The points are numbered row by row, from the lower left.
class GridSampler {
  public:
    GridSampler(const QuadraticMesh& mesh, std::array<int, 2> cells);

    int size() const { return count(spots_); }
    int last_inside() const { return last_inside_; }  // -1 if no point is in the mesh

    // For each of the points first..last-1: u, v, p and the scalars, which are NaN outside the mesh.
    std::vector<float> sample(const Flow& flow, int first, int last) const;

  private:
    struct Spot {      // a Location, as precise as the results are
        int triangle;  // -1 outside
        float second, third;
    };

    const QuadraticMesh& mesh_;
    std::vector<Spot> spots_;
    int last_inside_ = -1;

  public:
    static constexpr double bytes_of_point = sizeof(Spot);
};

}  // namespace ensflow::detail
