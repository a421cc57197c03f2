// Finds the triangles of many points. locate() tries every triangle, and this only those near the point.
#pragma once

#include <optional>

#include "fem/flow.hpp"

namespace ensflow::detail {

class PointFinder {
  public:
    // A point may be outside a triangle by the share `overhang` of its longest side.
    explicit PointFinder(const QuadraticMesh& mesh, double overhang = 0);

    // Nothing for a point outside. The edge counts as inside, as it does for locate().
    std::optional<Location> find(Point p) const;

  private:
    double slack(int triangle) const;
    std::array<int, 2> bin_of(Point p) const;  // the nearest

    const QuadraticMesh& mesh_;
    double overhang_;
    Box box_;
    std::array<int, 2> bins_{};                // across the box, in x and y
    std::vector<std::vector<int>> triangles_;  // that may reach into each bin
};

}  // namespace ensflow::detail
