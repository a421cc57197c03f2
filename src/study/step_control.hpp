// The length of the next step of a group.
#pragma once

#include "ensemble/scheme.hpp"
#include "study/observer.hpp"
#include "study/time_grid.hpp"

namespace ensflow::detail {

// A run covers what remains of an interval of the time grid in equal steps. Each is at most twice the one
// before, which keeps the second-order difference stable. It has no state but the ensemble's and the Watch.
class StepControl {
  public:
    StepControl(const TimeSettings& time, const Observers& observers)
        : time_(time), observers_(observers), accuracy_(accuracy_of(time)) {}

    double floor() const { return shortest_step(time_); }

    struct Step {
        double dt;
        bool afresh = false;  // the data jump in it, or in the one before, so it must not use older states
    };
    // No longer than `most`. Throws RunError if stability needs a step below the floor.
    Step next(const Ensemble& ensemble, Watch& watch, double remaining, double most) const;

    // How many times longer the last step could have been, going by its error: below 1, it was too long.
    double room(const Ensemble& ensemble, const Watch& watch) const;

  private:
    std::vector<StepMeasures> measures(const Ensemble& ensemble) const;
    double share_of_change() const;
    double room_for(const std::vector<StepMeasures>& measures, const Watch& watch, double dt) const;
    void remember(const std::vector<StepMeasures>& measures, double dt, Watch& watch) const;
    double stable(const Ensemble& ensemble) const;
    std::optional<Step> at_jump(const Ensemble& ensemble, double remaining) const;
    double until_event(const Ensemble& ensemble, double remaining) const;

    TimeSettings time_;
    const Observers& observers_;
    double accuracy_;
};

}  // namespace ensflow::detail
