// The last few states of an ensemble, and the guess for the next one that they suggest.
#pragma once

#include <array>
#include <vector>

#include "linalg/block.hpp"

namespace ensflow {

class TimeLevels {
  public:
    static constexpr int depth = 3, max_depth = 8;  // more levels also amplify what the solver leaves

    TimeLevels(int rows, int columns, int levels = depth);

    int size() const { return size_; }
    const Block& state(int age) const { return levels_[age].state; }  // age 0 is the newest
    double time(int age) const { return levels_[age].time; }
    void set_time(double t) { levels_[0].time = t; }

    // Room for the next state, taken from the oldest. accept() makes it the newest.
    Block& blank();
    Block& guess(double t);  // filled with the polynomial through the known states, at time t
    void accept(double t);
    void take_back();  // forgets the newest state

    void extrapolate(double t, Block& next) const;  // that polynomial alone

  private:
    struct Level {
        Block state;
        double time = 0;
    };
    std::vector<Level> levels_;
    int size_ = 0;
};

}  // namespace ensflow
