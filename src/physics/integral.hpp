// The integral of a formula over the domain, or along some edges.
#pragma once

#include "ensemble/ensemble.hpp"

namespace ensflow::detail {

class Integral {
  public:
    Integral(const Ensemble& ensemble, const Formula& formula, std::vector<Edge> edges = {});

    std::vector<double> operator()(
        const Ensemble& ensemble);  // for each member. Throws RunError if not finite

  private:
    BoundTerm term_;  // which adds nothing: the formula is its coefficient
};

}  // namespace ensflow::detail
