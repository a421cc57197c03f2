// Flexible block GMRES, preconditioned from the right, for many right-hand sides that may be dependent.
//
// A cycle compresses the residual block to its numerical rank, builds one Krylov space for what is left,
// and corrects every column from it. Cycles repeat until each column's recomputed residual is small.
// The workspace is kept between solves, and does not grow with a large right-hand side.
#pragma once

#include <deque>

#include "linalg/block.hpp"
#include "linalg/krylov.hpp"
#include "linalg/skeleton.hpp"

namespace ensflow {

class BlockGmres {
  public:
    // Improves the guess x. A singular A is fine if b lies in its range.
    SolveResult solve(const Operator& a, const Preconditioner& m, const Block& b, Block& x,
                      const SolveOptions& options);

  private:
    struct System {
        const Operator& a;
        const Preconditioner& m;
        const Block& b;
        Block& x;
        const SolveOptions& options;
    };

    // The tolerance is shared between what compression drops and what the iteration leaves. The rest covers
    // the distortion of the sketch.
    static constexpr double dropped_share = 0.4, iteration_share = 0.4;

    static void add_basis_block(std::deque<Block>& basis, const System& system);
    Matrix start_basis(const System& system, const Skeleton& skeleton);
    int find_correction(const System& system, const Matrix& coordinates, int max_iterations);
    int cycle(const System& system, const Skeleton& skeleton, Matrix coordinates, int max_iterations);

    // block_gmres_residuals.cpp
    void make_room(const Block& b);
    Panel residual_panel(int p) { return rest_.panel(keeps_residuals_ ? p : this_thread()); }
    static void find_residual(const System& system, ConstPanel b, ConstPanel x, Panel r,
                              const Prepare& prepare);
    void scale_panel(const System& system, int p, const Prepare& change);
    void measure_panel(const System& system, int p, const Prepare& change);
    void combine_residuals(const System& system, std::span<const int> columns, const Matrix& c);

    // block_gmres_shortcuts.cpp
    static int rank_of(const std::vector<Skeleton>& skeletons);
    static bool is_low(int rank, const Block& b) { return 3 * packs_for(rank) < b.panels(); }
    void correct_directly(const System& system);
    void start_by_estimate(const System& system, SolveResult& result);

    AlignedVector<Pack> scale_;         // 1 / ‖W b_j‖
    std::vector<double> residuals_;     // ‖W (b_j - A x_j)‖ / ‖W b_j‖
    Block sketch_;                      // of the scaled residuals
    std::uint32_t seed_ = 0;            // of the sketch: a direction that one misses, the next sees
    Block rest_;                        // B - A X if it is small; else a panel for each thread
    std::vector<std::uint8_t> scaled_;  // by panel: its scale is exact
    bool keeps_residuals_ = false;
    std::deque<Block> v_, z_;                   // the orthonormal basis, and the preconditioner applied to it
    int max_basis_ = 0;                         // columns
    Block correction_;                          // scratch space until a cycle ends
    std::vector<std::array<Block, 2>> direct_;  // for each thread: a residual and its correction
};

}  // namespace ensflow
