// A viscosity that depends on the shear rate or on the scalars, for the members in one panel.
#pragma once

#include "physics/fluid.hpp"

namespace ensflow::detail {

// The rows of one panel of the flow, and of each scalar.
struct StateRows {
    const Pack* flow;
    std::vector<const Pack*> scalars;
};

class FlowingViscosity {
  public:
    FlowingViscosity(const ViscosityLaw& law, const FluidPoints& points);

    // Evaluates the law and its slopes for the members in the lanes of the `team`. `members` and `origins`
    // are those of the panel. Where it is not positive and finite, the member has a fault.
    void evaluate(const FluidPoints& points, const StateRows& state, std::span<const Each> origins,
                  std::span<const int> members, std::span<const int> team);

    // Then, in a lane whose share is below 1, puts typical × (ν / typical)^share in the place of ν.
    void weaken(const Each& typical, const Each& share);

    std::span<const Each> values() const { return values_; }          // at the points
    std::span<const Each> slopes(int k) const { return slopes_[k]; }  // by the shear, then by each scalar
    const std::string& fault(int lane) const { return faults_[lane]; }

    // The derivative along a change of the state. For a lane that is `cautious`, it leaves out what the fluid
    // thins by with the shear. That is Picard's iteration, which is slower than Newton's but cannot
    // overshoot.
    AlignedVector<Each> change(const FluidPoints& points, const StateRows& along, const Each& cautious) const;

  private:
    void find_slopes(int member, int lane, std::vector<std::vector<double>>& inputs);

    ViscosityLaw::Sampler sampler_;
    std::string name_;
    AlignedVector<Each> values_;
    AlignedVector<Vec2<Vec2<Each>>> direction_;  // 2 D / shear: the shear's derivative by the gradient
    std::vector<AlignedVector<Each>> slopes_;    // by the shear, then by each scalar
    std::array<std::string, lanes> faults_;
};

}  // namespace ensflow::detail
