// Integrals of the members' velocities, and of their errors.
#pragma once

#include "fem/space.hpp"

namespace ensflow {

struct SquaredNorms {
    double velocity = 0;     // ‖u‖²
    double vorticity = 0;    // ‖∇×u‖²
    double fluctuation = 0;  // ‖∇(u - mean)‖²
};

// For each column of u. `mean` holds velocity rows.
std::vector<SquaredNorms> squared_norms(const Space& space, const Block& u, std::span<const double> mean);

// An exact solution at the points of degree_6_rule, as quadrature_points() lists them.
struct ExactSamples {
    std::vector<Vector> velocity, dx, dy;
    std::vector<double> pressure;  // empty if unknown
};

struct Errors {
    double velocity = 0, gradient = 0, pressure = 0;  // in the L² norm
};

// With `up_to_constant`, the mean of the pressure error is not counted.
Errors errors(const QuadraticMesh& mesh, const Flow& flow, const ExactSamples& exact, bool up_to_constant);

}  // namespace ensflow
