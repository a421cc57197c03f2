// The rightmost modes of a steady flow. A small disturbance in the shape of one goes like the real part of
// (real + i imaginary) exp((growth_rate + 2πi frequency) t).
#pragma once

#include <cmath>
#include <memory>

#include "ensemble/discretization.hpp"

namespace ensflow::detail {

class ShiftInvert;

struct Mode {
    double growth_rate = std::nan(""), frequency = std::nan("");  // NaN if it has not converged
    double residual = std::nan("");   // ‖x - (σ - λ) (J + σ M)⁻¹ M x‖ / ‖x‖, with exact solves
    std::vector<double> sketch = {};  // a few random sums over its shape, as real and imaginary parts
};

// About the cosine of the angle between the shapes of two modes on one mesh; 0 unless both have converged.
double likeness(const Mode& a, const Mode& b);

struct Modes {
    std::vector<Mode> list;  // rightmost first
    bool settled = false;    // if not, a mode further to the right may have been missed
    double shift = 0;        // σ, which is a rate that is typical of the flow

    // The shape of the first, if it has converged. The greatest speed in the real part is 1, unless the mode
    // moves next to no fluid: then the greatest scalar is 1.
    bool moves_fluid = false;
    Flow real = {}, imaginary = {};

    bool is_unstable() const;  // by more than rounding
    bool is_neutral() const;   // its sign may be that of rounding
};

// The names under which the first mode's values are quantities.
constexpr std::array<const char*, 2> mode_columns = {"growth_rate", "mode_frequency"};

class ModeFinder {
  public:
    // Several may work on one discretization at once. Throws InputError if the factors would not fit.
    ModeFinder(const Discretization& d, const TimeSettings& time);
    ModeFinder(const ModeFinder&) = delete;
    ModeFinder& operator=(const ModeFinder&) = delete;
    ~ModeFinder();

    // Lists so many, a pair counting once. A search that has not settled gives only growing ones a value.
    Modes rightmost(int member, const Flow& steady, int wanted);

    // Lists the rightmost only if it grows. For a stable flow that is much cheaper.
    Modes check(int member, const Flow& steady);

    static double memory_needed(const Discretization& d);  // about, in bytes

  private:
    Modes search(int member, const Flow& steady, int wanted, bool only_growing);

    const Discretization& d_;
    double time_, grad_div_;
    std::unique_ptr<ShiftInvert> t_;
};

}  // namespace ensflow::detail
