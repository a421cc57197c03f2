// Anderson's acceleration of x ← x + z(x), lane by lane: each member has its own coefficients.
//
// With ΔZ the last few changes of z and ΔG those of x + z, the next iterate is
//
//     x + z - ΔG γ,      where γ makes ‖z - ΔZ γ‖ least over the fields, but not the pressure.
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

    // `ends` has the row after each field. All but the last are multiples of float_lanes.
    void restart(int rows, std::span<const int> ends, int columns);

    // Several fields are weighed against each other: by 1 / the size that is given here for their entries, or
    // by 1 / the largest entry of the present z if that is less.
    void weigh(int field, const std::array<Pack, 2>& size);

    // Room for the next z, each lane at a scale of the caller's that stays until restart().
    std::span<FloatPack> correction() { return z_; }

    // Takes that z in, and returns its norm over each field.
    std::vector<Lanes> measure();

    // x += (z - ΔG γ) × factors. A lane whose factor is 0 stays as it is.
    void advance(const std::array<Pack, 2>& factors, Block& x);

  private:
    using History = std::vector<FloatPack, UnsetAllocator<FloatPack>>;

    int kept() const { return std::min(steps_, depth); }
    std::array<FloatPack, depth> coefficients() const;

    int first_pack(int field) const { return field == 0 ? 0 : ends_[field - 1] / float_lanes; }

    int width_ = 1, steps_ = 0;
    std::vector<int> ends_;  // counted in numbers
    AlignedVector<FloatPack> weights_;
    History z_, last_z_, last_rest_;  // rest = -ΔG γ
    std::array<History, depth> dz_, dg_;
    std::array<std::array<FloatPack, depth>, depth> gram_{};
    std::array<FloatPack, depth> right_{};
};

}  // namespace ensflow::detail
