// The equations of a small disturbance x on one member's steady flow,  M ∂x/∂t + J x = 0,  as a matrix on
// each cell. With U and Θ the steady velocity and scalars, and the symbols of fluid.hpp and scalar_forms.hpp,
// J has
//
//            (1)                    (2)                (3)               (4)                 (5)
//     b(U, u, v) + b(u, U, v) + ν₀ (∇u, ∇v)  -  (p, ∇·v) - (∇·u, q)  +  the fluid's  +  (2 δν D(U), ∇v)
//
//          (6)                   (7)                    (8)
//     - (θ b, v)  +  c(U, θ, φ) + c(u, Θ, φ)  +  (κ ∇θ, ∇φ) + ∮ h θ φ
//
// where δν is what a viscosity law makes of u and θ. Grad-div and the terms of slip walls and backflow join
// them.
#pragma once

#include "ensemble/discretization.hpp"

namespace ensflow::detail {

// A cell's unknowns are those of a CellMatrix, and then six for each scalar.
constexpr int scalar_unknown(int scalar, int node) { return cell_unknowns + 6 * scalar + node; }

struct Jacobian {
    int size = 0;                 // unknowns in a cell
    std::vector<double> entries;  // by cell, row and column

    // How fast things happen in this flow, each in 1 / time.
    struct Rates {
        double transit = 0;    // of the fastest fluid across the domain
        double shear = 0;      // typical of where the flow dissipates its energy
        double buoyancy = 0;   // the frequency N, or less if viscosity or drag holds the fluid back
        double diffusion = 0;  // the slowest, across the domain
    } rates;

    double* of_cell(int c) { return &entries[static_cast<std::size_t>(c) * size * size]; }
    double& operator()(int c, int row, int column) { return of_cell(c)[row * size + column]; }
};

struct SteadyFlow {
    int member;
    const Flow& flow;
    double time;      // at which the data are taken
    double grad_div;  // γ
};

void assemble_jacobian(const Discretization& d, const SteadyFlow& steady, Jacobian& jacobian);

}  // namespace ensflow::detail
