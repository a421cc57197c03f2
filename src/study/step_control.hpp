// The length of the next step of a group.
#pragma once

#include "ensemble/scheme.hpp"

namespace ensflow::detail {

// A run covers what remains of an interval of the time grid in equal steps. Each is at most twice the one
// before, which keeps the second-order difference stable. It has no state but the ensemble's own.
class StepControl {
  public:
    explicit StepControl(const TimeSettings& time) : time_(time), accuracy_(accuracy_of(time)) {}

    double floor() const { return time_.min_dt > 0 ? time_.min_dt : 1e-4 * time_.dt; }

    // No longer than `most`. Throws RunError if stability needs a step below the floor.
    double next(const Ensemble& ensemble, double remaining, double most) const;

    // How many times longer the last step could have been, going by its error: below 1, it was too long.
    double room(const Ensemble& ensemble) const;

  private:
    double stable(const Ensemble& ensemble) const;

    TimeSettings time_;
    double accuracy_;
};

}  // namespace ensflow::detail
