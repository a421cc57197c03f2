// The time loop of one group: choose a step, take it, and show it to the observers.
#pragma once

#include "study/monitor.hpp"
#include "study/step_control.hpp"

namespace ensflow {

class TimeLoop {
  public:
    TimeLoop(Discretization& discretization, Monitor& monitor, const TimeSettings& time,
             const Group& members);
    // Goes on from an earlier record, and the last states that belong to it.
    TimeLoop(Discretization& discretization, Monitor& monitor, const TimeSettings& time, GroupRecord record,
             const std::vector<Snapshot>& past);

    bool done() const { return grid_.reached_end(ensemble_.time()); }

    // Takes one step. Throws RunError if the solver fails, the step falls below its floor, or a member
    // blows up; the step that shows the blow-up is still recorded.
    void advance();

    const Ensemble& ensemble() const { return ensemble_; }
    const GroupRecord& record() const { return record_; }
    const TimeSettings& settings() const { return time_; }
    GroupRecord& record() { return record_; }
    // If a member's step has no solution, the whole group's is shortened. A caller that can run such a member
    // alone instead clears this, and gets NotConverged.
    bool shorten_for_one = true;

    bool sound() const;  // no member has more energy than its data can supply
    Profile& profile() { return record_.profile; }

  private:
    struct Taken {
        double dt;
        bool inaccurate;
    };
    void call_scheme(double dt);
    Taken take_step(double remaining);
    void measure(double dt);

    Monitor& monitor_;
    TimeSettings time_;
    TimeGrid grid_;
    detail::StepControl control_;
    Ensemble ensemble_;
    GroupRecord record_;
};

// Runs a group from start to end. `at_end` may look at the final fields.
GroupRecord run_group(Discretization& discretization, Monitor& monitor, const TimeSettings& time,
                      const Group& members = {}, const std::function<void(const Ensemble&)>& at_end = {});

// The same with the observers of every feature. It is in analysis/observers.cpp.
GroupRecord run_group(Discretization& discretization, const TimeSettings& time, const Group& members = {},
                      const std::function<void(const Ensemble&)>& at_end = {});

}  // namespace ensflow
