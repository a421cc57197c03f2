// Solves each member's own equations r(x) = 0, with the shared operator A as the preconditioner:
//
//     x ← x + A⁻¹ r(x),      accelerated, for up to float_lanes members at a time.
#pragma once

#include "solver/anderson.hpp"
#include "solver/solver.hpp"

namespace ensflow::detail {

// r = b - N(x), for the members in the lanes of one panel. It is zero where the velocity is prescribed.
// A negative column marks a lane whose residual is not needed.
using Residual = std::function<void(std::span<const int> columns, ConstPanel x, ConstPanel b, Panel r)>;

// Up to so many members of a panel cost less one by one than the whole panel does (fem/cell_pack.hpp).
constexpr int few_members = std::max(1, lanes / 4);

// How one member's iteration went. Corrections are relative to the velocity.
struct Progress {
    double tolerance = 0;
    double first = 0, last = 0;
    int iterations = 0;
    bool converged = false;
};

class Iteration {
  public:
    Iteration(const SharedOperator& a, Solver& solver) : a_(a), solver_(solver) {}

    // Improves these columns of x, and returns the iterations. It gives up on a member that stalls, and
    // leaves one that got worse as it was. `progress` has an entry for every column of x.
    int run(const Residual& residual, std::span<const int> columns, const Block& b, Block& x, int patience,
            std::span<Progress> progress, Profile& profile);

  private:
    // How one lane is faring. These are norms over the velocity rows.
    struct Lane {
        double size = 0, noise = 0;
        double first = 0, before = 0, mark = 0;  // corrections: the first, the last, and that of a window ago
        bool stopped = false, ran_away = false;
    };
    using Lanes = std::array<Lane, float_lanes>;

    void find_scales();
    void precondition(Profile& profile);
    bool correct_pressure_alone(const Anderson::Lanes& velocity_corrections);
    std::span<const int> still_wanted(std::span<const int> columns, std::span<const Progress> progress, int p,
                                      Lanes& state);
    void measure_sizes(Lanes& state) const;
    static void judge(double correction, int k, Lane& lane, Progress& progress);
    void hand_back(std::span<const int> columns, std::span<const Progress> progress, Block& x);

    const SharedOperator& a_;
    Solver& solver_;
    Anderson anderson_;
    Block x_, b_, r_, z_;
    std::vector<int> wanted_;
    std::array<Pack, 2> scales_{};  // that keep z in the range of single precision
};

}  // namespace ensflow::detail
