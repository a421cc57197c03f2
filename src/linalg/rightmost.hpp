// The rightmost eigenvalues of -J x = λ M x, by Arnoldi's process on T = (J + σ M)⁻¹ M with one real σ.
//
// T has the eigenvalues θ = 1 / (σ - λ). Those that converge first are the nearest to σ, and need not be the
// rightmost. So the basis grows until it also rules out any other eigenvalue further to the right:
//
// The next basis vector is p(T) v, with p(z) = Π (z - θ_k) / β_k over the eigenvalues θ_k of H. It has
// length 1. So an eigenvector of T for the value z makes up at most 1 / |p(z)| of the first vector v. But v
// is white noise, of which every eigenvector makes up about 1 / √n. Wherever |p| is far above √n, there is no
// eigenvalue.
#pragma once

#include <cmath>

#include "linalg/arnoldi.hpp"

namespace ensflow::detail {

struct RightmostSearch {
    double shift;              // σ
    double reach;              // others are ruled out up to this imaginary part
    int wanted;                // a conjugate pair counts once
    double floor = -HUGE_VAL;  // real parts below this are not wanted
    int most_steps = 400;
};

struct Rightmost {
    struct Pair {
        Complex value;  // λ, with an imaginary part that is not negative
        std::vector<Complex> vector;
    };
    std::vector<Pair> pairs;        // that have converged, rightmost first
    double complete_to = HUGE_VAL;  // no eigenvalue with at least this real part is missing
};

Rightmost find_rightmost(const VectorMap& t, int size, const RightmostSearch& search);

}  // namespace ensflow::detail
