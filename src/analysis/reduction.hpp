// Turns a signal into numbers. It is taken as straight between its samples, which may be unevenly spaced.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "analysis/tone.hpp"
#include "base/vec2.hpp"

namespace ensflow::detail {

// The signal is given piece by piece, and is not stored.
class Reduction {
  public:
    enum Kind : std::uint8_t { final, time_mean, time_min, time_max, amplitude, frequency };
    static constexpr std::array<const char*, 6> names = {"final",    "time_mean", "time_min",
                                                         "time_max", "amplitude", "frequency"};

    Reduction(double from, double to) : from_(from), to_(to) {}  // the window

    void add(Point a, Point b);  // from (t, value) to the next

    // A frequency needs the signal once more, now that its steps are counted: give all its pieces to the
    // finder.
    ToneFinder tone_finder() const { return {from_, to_, pieces_}; }
    void set_frequency(double found) { frequency_ = found; }

    double value(Kind kind) const;  // NaN for the frequency of what does not oscillate
    bool drifts() const;            // do the two halves of the window have different means?
    // Is it a least or greatest value that lies at the window's start, of a signal that still moves?
    bool peaks_at_start(Kind kind) const;

  private:
    bool clip(Point& a, Point& b) const;
    double mean() const { return span_ > 0 ? integral_ / span_ : last_; }

    double from_, to_;
    double last_ = std::nan(""), integral_ = 0, span_ = 0, low_ = HUGE_VAL, high_ = -HUGE_VAL;
    double first_ = std::nan("");     // at the window's start
    std::array<Vector, 2> halves_{};  // ∫ w value and ∫ w
    int pieces_ = 0;
    double frequency_ = std::nan("");
};

}  // namespace ensflow::detail
