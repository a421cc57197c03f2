// A residual from a twelfth of the cells. In a large smooth sweep, the members' residuals depend on each
// other in the same way all over the mesh, so this finds their skeleton at a fraction of the cost.
#pragma once

#include "fem/shared_operator.hpp"

namespace ensflow::detail {

class ResidualSample {
  public:
    explicit ResidualSample(const SharedOperator& a);

    // As SolveOptions::estimate.
    Pack estimate(ConstPanel b, ConstPanel x, std::span<const double> size_weights, Panel scratch,
                  Panel sketch) const;

  private:
    const SharedOperator& a_;
    std::vector<int> cells_;
    std::vector<int> rows_;  // that have all their cells among those
};

}  // namespace ensflow::detail
