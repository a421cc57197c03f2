// Anderson's acceleration of x ← x + z(x), lane by lane: each member has its own coefficients.
//
// With ΔZ the last few changes of z and ΔG those of x + z, the next iterate is
//
//     x + z - ΔG γ,      where γ makes ‖z - ΔZ γ‖ least over the velocities.
//
// Only changes are stored, so single precision will do. The rows are packed (linalg/float_rows.hpp), so
// lane k of any FloatPack belongs to the column k % width.
#pragma once

#include "linalg/block.hpp"

namespace ensflow::detail {

class Anderson {
  public:
    static constexpr int depth = 6;
    using Lanes = std::array<double, float_lanes>;

    void restart(int rows, int velocity_rows, int columns);

    // Room for the next z, each lane at a scale of the caller's that stays until restart().
    std::span<FloatPack> correction() { return z_; }

    // Takes that z in, and returns its norm over the velocities.
    Lanes measure();

    // x += (z - ΔG γ) × factors. A lane whose factor is 0 stays as it is.
    void advance(const std::array<Pack, 2>& factors, Block& x);

  private:
    using History = std::vector<FloatPack, UnsetAllocator<FloatPack>>;

    int kept() const { return std::min(steps_, depth); }
    std::array<FloatPack, depth> coefficients() const;

    int width_ = 1, velocity_numbers_ = 0, steps_ = 0;
    History z_, last_z_, last_rest_;  // rest = -ΔG γ
    std::array<History, depth> dz_, dg_;
    std::array<std::array<FloatPack, depth>, depth> gram_{};
    std::array<FloatPack, depth> right_{};
};

}  // namespace ensflow::detail
