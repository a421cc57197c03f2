// Solves each member's own equations r(x) = 0, with an operator A that they share as the preconditioner:
//
//     x ← x + A⁻¹ r(x),      accelerated, for up to float_lanes members at a time.
#pragma once

#include "solver/anderson.hpp"
#include "solver/equations.hpp"

namespace ensflow::detail {

// Up to so many members of a panel cost less one by one than the whole panel does (fem/cell_pack.hpp).
constexpr int few_members = std::max(1, lanes / 4);

// How one member's iteration went. Corrections are relative, in the field that changes most.
struct Progress {
    double tolerance = 0;
    double first = 0, last = 0;
    int iterations = 0;
    bool converged = false;
    Easing reached = {HUGE_VAL, 0};  // the nearest easier problem that continuation has solved
};

class Iteration {
  public:
    // Improves these columns of x, and returns the iterations. It gives up on a member that stalls, and
    // leaves one that got worse as it was. `progress` has an entry for every column of x. If `renew` is
    // given, it is called with the newest x before each further correction, to make A anew.
    int run(Equations& equations, std::span<const int> columns, const Block& b, Block& x, int patience,
            std::span<Progress> progress, Profile& profile, const std::function<void()>& renew = {});

  private:
    // Norms over the rows of one field, in one lane.
    struct Field {
        double norm = 0, noise = 0, size = 0;             // the size is the norm, but well above the noise
        double first = 0, now = 0, before = 0, mark = 0;  // corrections; the last is that of a window ago
    };
    struct Lane {
        std::vector<Field> fields;
        bool stopped = false, ran_away = false;
        double in_last_pass = HUGE_VAL;  // the velocity's correction, when only the pressure was corrected
    };

    float& correction(std::ptrdiff_t row, int lane);
    void find_responses();
    void find_correction(int k, std::span<const int> columns, const Block& b,
                         std::span<const Progress> progress, Profile& profile);
    void precondition(Profile& profile);
    void meet_borders(std::span<const int> columns);
    void weigh_fields();
    bool correct_pressure_alone();
    std::span<const int> still_wanted(std::span<const int> columns, std::span<const Progress> progress,
                                      int p);
    double noise_of_drives(int column) const;
    void measure_sizes(std::span<const int> columns);
    static void judge(int k, int window, Lane& lane, Progress& progress);
    void advance();
    void settle_pressure(std::span<const int> columns, const Block& b, std::span<const Progress> progress,
                         Profile& profile);
    void hand_back(std::span<const int> columns, std::span<const Progress> progress, Block& x);

    Equations* equations_ = nullptr;
    Anderson anderson_;
    std::array<Lane, float_lanes> lanes_;
    Block x_, b_, r_, z_;
    Block responses_;        // to the load of each border
    std::vector<int> ends_;  // of the fields that the acceleration counts
    std::vector<int> wanted_;
    std::array<Pack, 2> scales_{};  // that keep z in the range of single precision
};

}  // namespace ensflow::detail
