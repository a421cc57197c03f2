#include "linalg/hessenberg.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace ensflow::detail {
namespace {

constexpr double unit_rounding = std::numeric_limits<double>::epsilon();

// An eigenvalue splits off after two or three sweeps. Some matrices make the usual shifts go round in a
// circle, so now and then a sweep takes others.
constexpr int most_sweeps = 300, sweeps_between_odd_shifts = 10;

double largest_entry(const Matrix& h) {
    double largest = 0;
    for (int i = 0; i < h.rows(); ++i)
        for (const double entry : h.row(i)) largest = std::max(largest, std::abs(entry));
    return largest;
}

// H ← Q H Q within the rows and columns first..last. The reflection Q acts on up to three of them from k on,
// and takes v to a multiple of (1, 0, 0).
void reflect(Matrix& h, int first, int last, int k, std::array<double, 3> v) {
    const double length = std::copysign(std::hypot(v[0], v[1], v[2]), v[0]);
    if (length == 0) return;
    v[0] += length;
    const double factor = 1 / (length * v[0]);
    const int third = std::min(k + 2, last);  // with only two rows, v[2] is 0
    const auto apply = [&](double& a, double& b, double& c) {
        const double along = factor * (v[0] * a + v[1] * b + v[2] * c);
        a -= along * v[0];
        b -= along * v[1];
        c -= along * v[2];
    };
    for (int j = std::max(first, k - 1); j <= last; ++j) apply(h(k, j), h(k + 1, j), h(third, j));
    for (int i = first; i <= std::min(k + 3, last); ++i) apply(h(i, k), h(i, k + 1), h(i, third));
}

// One QR step with the two shifts that have this mean and this product. The first reflection makes a bulge
// below the subdiagonal, and the others chase it out.
void francis_sweep(Matrix& h, int first, int last, double mean, double product) {
    const double a = h(first, first), below = h(first + 1, first);
    reflect(h, first, last, first,
            {a * (a - 2 * mean) + product + h(first, first + 1) * below,
             below * (a + h(first + 1, first + 1) - 2 * mean), below * h(first + 2, first + 1)});
    for (int k = first + 1; k < last; ++k)
        reflect(h, first, last, k, {h(k, k - 1), h(k + 1, k - 1), k + 2 <= last ? h(k + 2, k - 1) : 0});
}

}  // namespace

std::vector<Complex> hessenberg_eigenvalues(Matrix h) {
    const double negligible = unit_rounding * largest_entry(h);
    std::vector<Complex> values;
    for (int last = h.rows() - 1, sweeps = 0; last >= 0;) {
        int first = last;
        while (first > 0 && !(std::abs(h(first, first - 1)) <= negligible)) --first;
        if (first == last) {
            values.emplace_back(h(last, last));
            last -= 1;
            sweeps = 0;
            continue;
        }
        const double a = h(last - 1, last - 1), d = h(last, last), bc = h(last - 1, last) * h(last, last - 1);
        if (first == last - 1) {
            const Complex root = std::sqrt(Complex((a - d) * (a - d) / 4 + bc));
            values.insert(values.end(), {(a + d) / 2 + root, (a + d) / 2 - root});
            last -= 2;
            sweeps = 0;
        } else if (++sweeps > most_sweeps) {
            return {};
        } else if (sweeps % sweeps_between_odd_shifts == 0) {
            const double odd = d + std::abs(h(last, last - 1)) + std::abs(h(last - 1, last - 2));
            francis_sweep(h, first, last, odd, odd * odd);
        } else {
            francis_sweep(h, first, last, (a + d) / 2, a * d - bc);
        }
    }
    return values;
}

// Elimination makes H - θ I a triangle that is nearly singular. So a solve with that triangle turns almost
// any vector into the eigenvector.
std::vector<Complex> hessenberg_eigenvector(const Matrix& h, Complex eigenvalue) {
    const int n = h.rows();
    const double least_pivot = unit_rounding * std::max(largest_entry(h), 1e-100);
    std::vector<std::vector<Complex>> r(n);
    for (int i = 0; i < n; ++i) {
        r[i].assign(h.row(i).begin(), h.row(i).end());
        r[i][i] -= eigenvalue;
    }
    for (int k = 0; k + 1 < n; ++k) {
        if (std::norm(r[k + 1][k]) > std::norm(r[k][k])) std::swap(r[k], r[k + 1]);
        if (r[k + 1][k] == 0.0) continue;
        const Complex factor = r[k + 1][k] / r[k][k];
        for (int j = k + 1; j < n; ++j) r[k + 1][j] -= factor * r[k][j];
    }
    std::vector<Complex> y(n, least_pivot);
    double squares = 0;
    for (int i = n - 1; i >= 0; --i) {
        for (int j = i + 1; j < n; ++j) y[i] -= r[i][j] * y[j];
        y[i] /= std::abs(r[i][i]) > least_pivot ? r[i][i] : least_pivot;
        squares += std::norm(y[i]);
    }
    for (Complex& entry : y) entry /= std::sqrt(squares);
    return y;
}

}  // namespace ensflow::detail
