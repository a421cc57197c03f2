// The times that every run hits exactly: the multiples of dt, and the end. A steady run has one
// interval, which ends at `end` if that is given, and else at 1.
#pragma once

#include "ensemble/problem.hpp"

namespace ensflow {

class TimeGrid {
  public:
    explicit TimeGrid(const TimeSettings& time);  // throws InputError for settings that make no sense

    int intervals() const { return intervals_; }  // the last may be shorter than dt
    double time(int index) const { return index >= intervals_ ? end_ : index * dt_; }
    int index_after(double t) const;  // of the first grid time beyond t
    int index_of(double t) const;     // -1 if t is no grid time
    bool reached_end(double t) const { return t >= end_ - slack_; }

  private:
    double dt_, end_, slack_;
    int intervals_ = 0;
};

namespace detail {
inline double shortest_step(const TimeSettings& time) {
    return time.min_dt > 0 ? time.min_dt : 1e-4 * time.dt;
}
}  // namespace detail

}  // namespace ensflow
