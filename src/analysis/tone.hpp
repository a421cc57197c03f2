// The frequency of the strongest tone in a signal, whose steps may be uneven and whose mean may still move.
#pragma once

#include <vector>

#include "base/vec2.hpp"

namespace ensflow::detail {

// It holds the signal's means over equal cells of a window: about one for each step, and at most a million.
class ToneFinder {
  public:
    ToneFinder(double from, double to, int steps);  // the window, and the steps in it

    int cells() const { return static_cast<int>(means_.size()); }
    void add(Point a, Point b);  // a straight piece, from (t, value) to the next
    double frequency() const;    // NaN if the signal does not oscillate

  private:
    double from_, to_;
    int steps_;
    std::vector<double> means_;
};

}  // namespace ensflow::detail
