#include "analysis/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "base/limits.hpp"

namespace ensflow::detail {
namespace {

double hann_weight(double share) { return 0.5 - 0.5 * std::cos(2 * std::numbers::pi * share); }

// The fast Fourier transform, in place. Its size is a power of 2.
void fourier_transform(std::vector<std::complex<double>>& z) {
    const int size = count(z);
    for (int i = 1, reversed = 0; i < size; ++i) {  // each entry goes to the index with its bits reversed
        int bit = size / 2;
        for (; (reversed & bit) != 0; bit /= 2) reversed ^= bit;
        reversed ^= bit;
        if (i < reversed) std::swap(z[i], z[reversed]);
    }
    for (int half = 1; half < size; half *= 2) {
        for (int k = 0; k < half; ++k) {
            const std::complex<double> turn = std::polar(1.0, -std::numbers::pi * k / half);
            for (int i = k; i < size; i += 2 * half) {
                const std::complex<double> odd = turn * z[i + half];
                z[i + half] = z[i] - odd;
                z[i] += odd;
            }
        }
    }
}

// Gaussian elimination. The matrix is positive definite, so it needs no pivoting, and only its upper half.
std::vector<double> solve_normal_equations(std::vector<std::vector<double>> matrix, std::vector<double> x) {
    const int size = count(x);
    for (int k = 0; k < size; ++k) {
        for (int i = k + 1; i < size; ++i) {
            const double factor = matrix[k][i] / matrix[k][k];
            for (int j = i; j < size; ++j) matrix[i][j] -= factor * matrix[k][j];
            x[i] -= factor * x[k];
        }
    }
    for (int k = size - 1; k >= 0; --k) {
        for (int j = k + 1; j < size; ++j) x[k] -= matrix[k][j] * x[j];
        x[k] /= matrix[k][k];
    }
    return x;
}

}  // namespace

ToneFit::ToneFit(const std::vector<double>& values, int degree, std::vector<double> cycles)
    : degree_(degree), cycles_(std::move(cycles)) {
    const int terms = degree + 1 + 2 * count(cycles_);
    std::vector<std::vector<double>> matrix(terms, std::vector<double>(terms));
    std::vector<double> right(terms), basis;
    for (int cell = 0; cell < count(values); ++cell) {
        const double share = (cell + 0.5) / count(values), weight = hann_weight(share);
        basis_at(share, basis);
        for (int i = 0; i < terms; ++i) {
            right[i] += weight * basis[i] * values[cell];
            for (int j = i; j < terms; ++j) matrix[i][j] += weight * basis[i] * basis[j];
        }
    }
    coefficients_ = solve_normal_equations(std::move(matrix), right);
    for (int i = 0; i < terms; ++i) explained_ += coefficients_[i] * right[i];
}

// The powers of 2 s - 1, and then a cosine and a sine for each frequency.
void ToneFit::basis_at(double share, std::vector<double>& basis) const {
    basis.assign(1, 1);
    for (int power = 1; power <= degree_; ++power) basis.push_back(basis.back() * (2 * share - 1));
    for (const double cycles : cycles_) {
        basis.push_back(std::cos(2 * std::numbers::pi * cycles * share));
        basis.push_back(std::sin(2 * std::numbers::pi * cycles * share));
    }
}

double ToneFit::amplitude() const {
    return std::hypot(coefficients_[degree_ + 1], coefficients_[degree_ + 2]);
}

std::vector<double> ToneFit::subtract(std::vector<double> values, int first_term) const {
    std::vector<double> basis;
    for (int cell = 0; cell < count(values); ++cell) {
        basis_at((cell + 0.5) / count(values), basis);
        for (int i = first_term; i < count(basis); ++i) values[cell] -= coefficients_[i] * basis[i];
    }
    return values;
}

std::vector<double> ToneFit::residual(std::vector<double> values) const {
    return subtract(std::move(values), 0);
}

std::vector<double> ToneFit::without_sinusoids(std::vector<double> values) const {
    return subtract(std::move(values), degree_ + 1);
}

// Zeros after the values give the frequencies between whole cycles.
Spectrum::Spectrum(const std::vector<double>& values) : amplitudes_(per_cycle * values.size() / 2) {
    const int size = count(values);
    std::vector<std::complex<double>> z(per_cycle * values.size());
    for (int cell = 0; cell < size; ++cell) z[cell] = hann_weight((cell + 0.5) / size) * values[cell];
    fourier_transform(z);
    for (int k = 0; k < count(amplitudes_); ++k) amplitudes_[k] = 4 * std::abs(z[k]) / size;
}

double Spectrum::at(double cycles) const {
    return amplitudes_[std::clamp<long>(std::lround(cycles * per_cycle), 0, count(amplitudes_) - 1)];
}

std::vector<double> Spectrum::peaks(double from, double to, int most) const {
    const std::vector<double>& a = amplitudes_;
    std::vector<int> places;
    for (int k = 1; k + 1 < count(a); ++k)
        if (k >= from * per_cycle && k <= to * per_cycle && a[k] > a[k - 1] && a[k] >= a[k + 1])
            places.push_back(k);
    std::stable_sort(places.begin(), places.end(), [&](int i, int j) { return a[i] > a[j]; });
    places.resize(std::min(count(places), most));
    std::vector<double> found;
    found.reserve(places.size());
    for (const int k : places)  // the top of the parabola through three amplitudes
        found.push_back((k + 0.5 * (a[k + 1] - a[k - 1]) / (2 * a[k] - a[k - 1] - a[k + 1])) / per_cycle);
    return found;
}

}  // namespace ensflow::detail
