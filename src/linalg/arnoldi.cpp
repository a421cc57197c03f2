#include "linalg/arnoldi.hpp"

#include <cmath>
#include <numeric>

#include "base/limits.hpp"
#include "base/random.hpp"

namespace ensflow::detail {
namespace {

// A vector that loses all but this share of its length keeps too much rounding, and is orthogonalised again.
constexpr double heavy_cancellation = 1e-3;

double sum_of_lanes(const Pack& sums) { return std::accumulate(numbers(&sums), numbers(&sums) + lanes, 0.0); }

double inner_product(ConstPanel a, ConstPanel b) {
    Pack sums{};
    for (int i = 0; i < count(a); ++i) sums += a[i] * b[i];
    return sum_of_lanes(sums);
}

// w -= factor v. Returns the new w's product with `next`, which spares a pass over w.
double subtract_and_multiply(double factor, ConstPanel v, Panel w, ConstPanel next) {
    Pack sums{};
    for (int i = 0; i < count(w); ++i) {
        w[i] -= factor * v[i];
        sums += w[i] * next[i];
    }
    return sum_of_lanes(sums);
}

}  // namespace

Arnoldi::Arnoldi(int size) : size_(size) {
    Random random(1);
    for (double& entry : add_vector()) entry = random.uniform() - 0.5;
    normalise_last();
}

std::span<double> Arnoldi::add_vector() {
    return {numbers(basis_.emplace_back(packs_for(size_)).data()), static_cast<std::size_t>(size_)};
}

double Arnoldi::normalise_last() {
    const double length = std::sqrt(inner_product(basis_.back(), basis_.back()));
    for (Pack& pack : basis_.back()) pack *= length > 0 ? 1 / length : 0;
    return length;
}

// By modified Gram-Schmidt.
void Arnoldi::step(const VectorMap& t) {
    const int known = count(basis_);
    const std::span<double> image = add_vector();
    t({numbers(basis_[known - 1].data()), image.size()}, image);
    const Panel w = basis_.back();
    std::vector<double>& column = columns_.emplace_back(known + 1);
    const double squares_before = inner_product(w, w);
    for (int pass = 0; pass < 2; ++pass) {
        double product = inner_product(basis_[0], w);
        for (int k = 0; k < known; ++k) {
            column[k] += product;
            product = subtract_and_multiply(product, basis_[k], w, basis_[k + 1]);
        }
        if (product > heavy_cancellation * heavy_cancellation * squares_before) break;  // it is now ‖w‖²
    }
    column[known] = normalise_last();
}

Matrix Arnoldi::hessenberg() const {
    Matrix h(steps(), steps());
    for (int j = 0; j < steps(); ++j)
        for (int i = 0; i < std::min(j + 2, steps()); ++i) h(i, j) = columns_[j][i];
    return h;
}

std::vector<Complex> Arnoldi::combination(std::span<const Complex> y) const {
    std::vector<Complex> sum(size_);
    for (int k = 0; k < count(y); ++k)
        for (int i = 0; i < size_; ++i) sum[i] += y[k] * numbers(basis_[k].data())[i];
    return sum;
}

}  // namespace ensflow::detail
