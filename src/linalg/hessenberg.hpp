// Eigenvalues and eigenvectors of a small real matrix that is zero below its first subdiagonal.
#pragma once

#include <complex>

#include "linalg/matrix.hpp"

namespace ensflow::detail {

using Complex = std::complex<double>;

// By Francis's QR iteration. A real eigenvalue is exactly real, and pairs are exactly conjugate. If the
// iteration fails, as it does on a matrix that is not finite, there are none.
std::vector<Complex> hessenberg_eigenvalues(Matrix h);

// Of length 1, by inverse iteration.
std::vector<Complex> hessenberg_eigenvector(const Matrix& h, Complex eigenvalue);

}  // namespace ensflow::detail
