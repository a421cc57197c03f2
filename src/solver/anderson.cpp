#include "solver/anderson.hpp"

#include <cmath>

#include "base/limits.hpp"

namespace ensflow::detail {
namespace {

struct Products {
    std::array<FloatPack, Anderson::depth> with_change{}, with_z{};
    FloatPack square{};

    void operator+=(const Products& other) {
        for (int k = 0; k < Anderson::depth; ++k) {
            with_change[k] += other.with_change[k];
            with_z[k] += other.with_z[k];
        }
        square += other.square;
    }
};

}  // namespace

void Anderson::restart(int rows, int velocity_rows) {
    velocity_rows_ = velocity_rows;
    steps_ = 0;
    for (History* history : {&z_, &last_z_})
        if (count(*history) != rows) history->assign(rows, FloatPack{});
    last_rest_.resize(rows);
}

Anderson::Lanes Anderson::measure() {
    const int newest = (steps_ + depth - 1) % depth, terms = kept();
    if (terms > 0) dz_[newest].resize(velocity_rows_);
    const Products sums = parallel_sum(velocity_rows_, [&](int first, int last) {
        Products own;
        for (int i = first; i < last; ++i) {
            const FloatPack z = z_[i];
            own.square += z * z;
            if (terms == 0) continue;
            const FloatPack change = dz_[newest][i] = z - last_z_[i];
#pragma GCC unroll 8
            for (int k = 0; k < depth; ++k) {
                if (k >= terms) break;
                own.with_change[k] += change * dz_[k][i];
                own.with_z[k] += z * dz_[k][i];
            }
        }
        return own;
    });
    for (int k = 0; k < terms; ++k) gram_[newest][k] = gram_[k][newest] = sums.with_change[k];
    right_ = sums.with_z;
    Lanes sizes{};
    for (int lane = 0; lane < float_lanes; ++lane) sizes[lane] = std::sqrt(sums.square[lane]);
    return sizes;
}

// Gaussian elimination on the normal equations. The shift of the diagonal is above their rounding.
std::array<FloatPack, Anderson::depth> Anderson::coefficients() const {
    auto matrix = gram_;
    auto gamma = right_;
    const int terms = kept();
    for (int k = 0; k < terms; ++k) matrix[k][k] = 1.0001F * matrix[k][k] + 1e-30F;
    for (int k = 0; k < terms; ++k) {
        for (int i = 0; i < terms; ++i) {
            if (i == k) continue;
            const FloatPack multiple = matrix[i][k] / matrix[k][k];
            for (int j = k; j < terms; ++j) matrix[i][j] -= multiple * matrix[k][j];
            gamma[i] -= multiple * gamma[k];
        }
    }
    for (int k = 0; k < terms; ++k) gamma[k] /= matrix[k][k];
    return gamma;
}

void Anderson::advance(const std::array<Pack, 2>& factors, Block& x) {
    const int newest = (steps_ + depth - 1) % depth, terms = kept(), panels = x.panels();
    if (terms > 0) dg_[newest].resize(z_.size());
    const std::array<FloatPack, depth> gamma = coefficients();
    const std::array<Pack*, 2> rows = {x.panel(0).data(), x.panel(panels - 1).data()};
    parallel_ranges(x.rows(), [&, gamma, factors, rows](int /*part*/, int first, int last) {
        for (int i = first; i < last; ++i) {
            FloatPack change = z_[i];
            if (terms > 0) {
                dg_[newest][i] = steps_ > 1 ? last_rest_[i] + change : change;
                FloatPack rest{};
                for (int k = 0; k < terms; ++k) rest -= gamma[k] * dg_[k][i];
                change += last_rest_[i] = rest;
            }
            for (int p = 0; p < panels; ++p)
                rows[p][i] += factors[p] == 0 ? Pack{} : factors[p] * widened(&change, p);
        }
    });
    std::swap(z_, last_z_);
    ++steps_;
}

}  // namespace ensflow::detail
