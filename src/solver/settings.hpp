// How the equations of a step are solved.
#pragma once

#include <cstdint>

namespace ensflow {

struct SolverSettings {
    enum class Kind : std::uint8_t { lu, block };

    Kind preconditioner = Kind::lu;
    double tolerance = 1e-8;  // on each member's scaled residual, relative to its right-hand side
    int max_iterations = 2000;
    // For the implicit scheme, `tolerance` is the relative error left in a member's velocity. If it is left
    // at its default and this is not set, the scheme chooses one from the error of its steps.
    bool tolerance_given = false;
};

}  // namespace ensflow
