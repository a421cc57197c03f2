// Where a steady quantity is sensitive to the mesh.
//
// The error of a column of the history is the flow's residual, tested with an adjoint flow z. That solves the
// transposed, linearised equations, and is driven by the column's derivative. The residual is orthogonal to
// all that the mesh can hold, so a triangle's part is the roughness of the flow times that of z, field by
// field.
#pragma once

#include "analysis/quantity_errors.hpp"
#include "analysis/sites.hpp"
#include "physics/steady_jacobian.hpp"

namespace ensflow::detail {

class ErrorParts {
  public:
    ErrorParts(const ErrorStudy& study, int member, const Flow& steady);

    // By triangle. There are none for a column whose derivative is not known, or if the equations are
    // singular.
    std::vector<double> of(const HistoryColumn& site);

  private:
    Discretization d_;
    int member_;
    const Flow& flow_;
    std::optional<Adjoint> adjoint_;
};

}  // namespace ensflow::detail
