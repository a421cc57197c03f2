// When to factor again. Old factors are free, but each step they need more iterations.
//
// The mean cost per step since the last factorisation, that one included, falls at first and then rises.
// It is least when the next step would cost more than the mean: that is the moment to factor again.
#pragma once

#include <algorithm>

namespace ensflow {

class RefactorPolicy {
  public:
    bool due() const { return steps_ == 0 || expected_ * steps_ > total_; }

    void factored(double cost) {
        total_ = cost;
        steps_ = 0;
    }

    // Records the cost of a step's iterations.
    void solved(double cost) {
        total_ += cost;
        ++steps_;
        if (steps_ == 1) {
            // The jump from fresh factors to old ones is remembered. It fades, so that it is tried anew.
            expected_ = cost + (first_jump_ *= 0.97);
        } else {
            if (steps_ == 2) first_jump_ = std::max(0.0, cost - last_);
            expected_ = std::max(cost, last_);
        }
        last_ = cost;
    }

  private:
    int steps_ = 0;
    double total_ = 0, last_ = 0, expected_ = 0, first_jump_ = 0;
};

}  // namespace ensflow
