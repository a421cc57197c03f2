// What block CG and block GMRES have in common: how they are told to stop, and what they report.
#pragma once

#include <cstdint>
#include <span>

#include "linalg/block.hpp"

namespace ensflow {

struct SolveOptions {
    double tolerance = 1e-8;  // column j is solved when ‖W (b_j - A x_j)‖ ≤ tolerance ‖W b_j‖
    std::span<const double> weights = {};  // the diagonal of W; none means W = I
    int max_iterations = 500;
    int max_width = 16;  // GMRES: a residual block of higher rank is solved in pieces
    // GMRES: restart before the basis takes more memory than this many columns, unless that stalls.
    int max_basis = 256;
    // GMRES: one application of the preconditioner gains several digits, and threads may apply it at once.
    bool near_inverse = false;
    // GMRES: if given, ‖W b_j‖ is replaced by the norm of x_j with these weights, if smaller and not zero.
    std::span<const double> size_weights = {};
    int grown_basis = 0;          // GMRES: max_basis doubles, up to this, after each cycle that gains little
    ResidualSweep residual = {};  // GMRES: if given, a faster way to b - A x
    // GMRES: if given, a cheap start for a large block. It returns about 1 / ‖W b‖, and sketches the residual
    // times that. It can cost time, but not accuracy: a solution is accepted on its true residual.
    std::function<Pack(ConstPanel b, ConstPanel x, Panel scratch, Panel sketch)> estimate = {};
};

enum class Stop : std::uint8_t { converged, iteration_limit, stagnated, not_finite };

struct [[nodiscard]] SolveResult {
    Stop stop = Stop::converged;
    int iterations = 0;  // of the longest piece
    int rank = 0;        // GMRES: of the first residual block, summed over the pieces
    int worst_column = 0;
    double worst_residual = 0;  // relative, and recomputed from x

    bool converged() const { return stop == Stop::converged; }
};

inline const char* describe(Stop stop) {
    switch (stop) {
        case Stop::converged:
            return "converged";
        case Stop::iteration_limit:
            return "reached its iteration limit";
        case Stop::stagnated:
            return "stagnated";
        case Stop::not_finite:
            break;
    }
    return "met a number that is not finite";
}

// Sets the worst column and its residual from the relative residuals of all. NaN is worst.
inline void find_worst(std::span<const double> residuals, SolveResult& result) {
    result.worst_residual = 0;
    for (int j = 0; j < static_cast<int>(residuals.size()) && result.worst_residual >= 0; ++j) {
        if (residuals[j] <= result.worst_residual) continue;
        result.worst_column = j;
        result.worst_residual = residuals[j];
    }
}

}  // namespace ensflow
