// Products of blocks with each other and with small matrices.
#pragma once

#include "linalg/block.hpp"
#include "linalg/matrix.hpp"

namespace ensflow {

// (W X)ᵀ (W Y), with W = diag(weights). No weights means W = I.
Matrix inner(const Block& x, const Block& y, std::span<const double> weights = {});

void multiply(const Block& x, const Matrix& c, Block& y);                   // Y = X C, with Y reshaped to fit
void multiply(std::span<const Block* const> x, const Matrix& c, Block& y);  // for blocks side by side
void add_product(const Block& x, const Matrix& c, Block& y);                // Y += X C

// y += X C(:, first...) for the `lanes` columns of C that start at `first`.
void add_product(const Block& x, const Matrix& c, int first, Panel y);
Prepare product_adder(const Block& x, const Matrix& c, int first, Panel y);  // the same, as a sweep goes

// W -= V H with H = Vᵀ W, which is returned, for a V of several blocks with orthonormal columns.
Matrix project_out(std::span<const Block* const> v, Block& w, std::span<const double> weights);

// Replaces X by an orthonormal basis Q of its columns and returns R, with X = Q R. A column within 1e-7
// of the span of the others adds nothing to Q. (Cholesky QR, repeated if X is ill conditioned.)
Matrix orthonormalize(Block& x, Block& scratch, std::span<const double> weights = {});

}  // namespace ensflow
