// Turns a signal into numbers. It is taken as straight between its samples, which may be unevenly spaced.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "base/vec2.hpp"

namespace ensflow::detail {

// Nothing is stored, so the signal is given twice: all its pieces to add(), and then, for a frequency, to
// count().
class Reduction {
  public:
    enum Kind : std::uint8_t { final, time_mean, time_min, time_max, amplitude, frequency };
    static constexpr std::array<const char*, 6> names = {"final",    "time_mean", "time_min",
                                                         "time_max", "amplitude", "frequency"};

    Reduction(double from, double to) : from_(from), to_(to) {}  // the window

    void add(Point a, Point b);  // from (t, value) to the next
    void count(Point a, Point b);

    double value(Kind kind) const;  // NaN for the frequency of what does not oscillate
    bool drifts() const;            // do the two halves of the window have different means?

  private:
    bool clip(Point& a, Point& b) const;
    double mean() const { return span_ > 0 ? integral_ / span_ : last_; }

    double from_, to_;
    double last_ = std::nan(""), integral_ = 0, span_ = 0, low_ = HUGE_VAL, high_ = -HUGE_VAL;
    std::array<Vector, 2> halves_{};  // ∫ w value and ∫ w
    int pieces_ = 0;

    struct Crossings {
        int count = 0;
        bool armed = false;
        double candidate = 0, first = 0, last = 0, shortest = HUGE_VAL, longest = 0;

        void add(Point a, Point b, double low, double high);  // of a signal whose mean is 0
    };
    Crossings up_, down_;  // the second serves if a short window has too few of the first
};

}  // namespace ensflow::detail
