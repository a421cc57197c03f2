// The parts of the force on a boundary that the residual of the momentum equation does not hold.
//
// Let the terms be (S, ∇v) + ∮ B·v, with ν ∇u - p among S. What the equation leaves over at a boundary is
// then -∮ (S n + B), and the force is -∮ (S n + T), where T is the stress that ν (∇u, ∇v) lacks. So the force
// gains ∮ (B - T). And where it takes the stress itself in place of a residual, that needs the terms' S n + B
// too.
#pragma once

#include "ensemble/term_sums.hpp"

namespace ensflow::detail {

using Forces = std::vector<std::vector<Vector>>;  // by Discretization::forces, then member

class Tractions {
  public:
    Tractions(const Model& model, const Method& method);

    // Adds what the state exerts at time t. A Stokes start has only the `plain` terms.
    void add(const Model& model, const State& state, double t, std::span<const double> viscosities,
             bool plain, Forces& forces);

  private:
    // One term on some edges of one force.
    struct Part {
        BoundTerm term;
        int force;
        double sign;
        std::vector<Place> places;
        std::vector<int> stress_edges;  // their numbers among those of the force, unless it is an integral
    };
    void add_part(const Model& model, Term term, int force, double sign, bool at_stress_edges);

    std::vector<Part> parts_;
};

}  // namespace ensflow::detail
