// The force b (θ - reference) that a scalar exerts on the flow.
#pragma once

#include "physics/scalar_ensemble.hpp"

namespace ensflow::detail {

class Buoyancy {
  public:
    Buoyancy(const ScalarEnsemble& scalar, int index, const CurvedBalance& balance);

    int scalar() const { return scalar_; }  // its number in the problem

    // Adds the force, tested with v, to the velocity rows of one panel.
    void add(int panel, const Combination& state, Panel rows) const;
    // Adds what factor × `change` in the state adds to that.
    void add_change(int panel, double factor, ConstPanel change, Panel rows) const;

    Each strength(int panel) const;                   // at least the largest |b|
    Each largest(int panel, ConstPanel state) const;  // and the largest force

    // The root mean square of the sine of the angle between b and ∇θ. Where it is 0, the pressure alone can
    // bear the force. It is 1 for a uniform θ.
    Each slant(int panel, ConstPanel state) const;

  private:
    template <class Rows, class Excess>
    void integrate(int panel, const Rows& state, const Excess& excess, Panel rows) const;

    const Space& space_;
    const CurvedBalance& balance_;  // as for the given force
    int scalar_;
    PerMember origin_;
    MemberValues x_, y_, reference_;
};

}  // namespace ensflow::detail
