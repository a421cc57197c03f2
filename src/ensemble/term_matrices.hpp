// The derivative A of one term of the momentum equation by the velocity, as a matrix on each of its patches.
#pragma once

#include "ensemble/term_sums.hpp"

namespace ensflow::detail {

class TermMatrices {
  public:
    void differentiate(const Model& model, const BoundTerm& term, const MeanState& about, Fault& fault);

    void add_to(SharedOperator& a) const;
    void add_product(const Space& space, const Combination& e, int panel, Pack* r) const;  // r += A e

    std::optional<double> made_for;  // the viscosity, if nothing else can change A

  private:
    // As in a SharedOperator, the part that treats u and v alike is kept apart, and may be all there is.
    std::vector<int> cells_;  // none, if the patches are all the cells
    AlignedVector<ElementMatrix> alike_;
    AlignedVector<std::array<ElementMatrix, 4>> rest_;
    std::vector<Coefficients> sizes_;
};

// Adds A for each of these terms to the operator.
void add_derivatives(const Model& model, const TermList& terms, const MeanState& about, Fault& fault,
                     SharedOperator& a);

}  // namespace ensflow::detail
