// Takes flows from one mesh to another, by their values at the nodes.
#pragma once

#include "fem/flow.hpp"

namespace ensflow::detail {

class Interpolation {
  public:
    // A node may lie a little outside the first mesh, as it does where two meshes follow one curve. Throws
    // InputError for one that is further off. The first mesh must outlive this.
    Interpolation(const QuadraticMesh& from, const QuadraticMesh& to);

    std::vector<double> operator()(const std::vector<double>& nodal) const;
    Flow operator()(const Flow& flow) const;  // with its scalars. It is not exactly free of divergence

  private:
    const QuadraticMesh& from_;
    std::vector<Location> places_;  // of the new nodes; none if the meshes are the same
};

}  // namespace ensflow::detail
