#include "solver/anderson.hpp"

#include <cmath>

#include "base/limits.hpp"
#include "linalg/float_rows.hpp"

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

// Gives every lane the sum over the lanes of its column.
FloatPack column_sums(FloatPack sums, int width) {
    for (int lane = width; lane < float_lanes; ++lane) sums[lane % width] += sums[lane];
    for (int lane = width; lane < float_lanes; ++lane) sums[lane] = sums[lane % width];
    return sums;
}

}  // namespace

void Anderson::restart(int rows, std::span<const int> ends, int columns) {
    width_ = row_width(columns);
    ends_.clear();
    for (const int end : ends) ends_.push_back(end * width_);
    weights_.assign(ends.size(), FloatPack{} + 1);
    steps_ = 0;
    for (History* history : {&z_, &last_z_, &last_rest_}) {
        history->resize(packs_for(rows * width_, float_lanes));
        history->back() = FloatPack{};  // the rows may not fill it
    }
}

void Anderson::weigh(int field, const std::array<Pack, 2>& size) {
    constexpr float least = 1e-30F;  // keeps a weight in range
    FloatPack largest = FloatPack{} + least;
    for (int i = first_pack(field); i < ends_[field] / float_lanes; ++i) {
        const FloatPack entry = z_[i] < 0 ? -z_[i] : z_[i];
        largest = entry > largest ? entry : largest;
    }
    for (int lane = 0; lane < float_lanes; ++lane) {
        double most = std::min<double>(numbers(size.data())[lane % width_], 1 / least);
        for (int k = lane % width_; k < float_lanes; k += width_) most = std::max<double>(most, largest[k]);
        weights_[field][lane] = static_cast<float>(1 / most);
    }
}

std::vector<Anderson::Lanes> Anderson::measure() {
    const int newest = (steps_ + depth - 1) % depth, terms = kept();
    if (terms > 0) dz_[newest].resize(packs_for(ends_.back(), float_lanes));
    Products all;
    std::vector<Lanes> sizes(ends_.size());
    for (int field = 0; field < count(ends_); ++field) {
        const int start = first_pack(field), end = packs_for(ends_[field], float_lanes);
        FloatPack in_field{};  // of the last pack, where the pressures may begin
        std::fill_n(numbers(&in_field), ends_[field] - (end - 1) * float_lanes, 1.0F);
        const Products sums = parallel_sum(end - start, [&, weight = weights_[field]](int first, int last) {
            Products own;
            for (int i = start + first; i < start + last; ++i) {
                const FloatPack counts = i + 1 < end ? weight : weight * in_field, z = counts * z_[i];
                own.square += z * z;
                if (terms == 0) continue;
                const FloatPack change = dz_[newest][i] = z - counts * last_z_[i];
#pragma GCC unroll 8
                for (int k = 0; k < depth; ++k) {
                    if (k >= terms) break;
                    own.with_change[k] += change * dz_[k][i];
                    own.with_z[k] += z * dz_[k][i];
                }
            }
            return own;
        });
        all += sums;
        const FloatPack squares = column_sums(sums.square, width_);
        for (int lane = 0; lane < width_; ++lane)
            sizes[field][lane] = std::sqrt(squares[lane]) / static_cast<double>(weights_[field][lane]);
    }
    for (int k = 0; k < terms; ++k) {
        gram_[newest][k] = gram_[k][newest] = column_sums(all.with_change[k], width_);
        right_[k] = column_sums(all.with_z[k], width_);
    }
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
    const int newest = (steps_ + depth - 1) % depth, terms = kept(), rows = x.rows();
    if (terms > 0) dg_[newest].resize(z_.size());
    const std::array<FloatPack, depth> gamma = coefficients();
    with_row_width(x.columns(), [&](auto width) {
        constexpr int Width = decltype(width)::value, rows_in_pack = float_lanes / Width;
        parallel_ranges(count(z_), [&](int /*part*/, int first, int last) {
            const std::array<Pack, 2> factor = factors;  // these copies cannot be changed by a write to x
            const std::array<Pack*, 2> panel = {x.panel(0).data(), x.panel(x.panels() - 1).data()};
            for (int i = first; i < last; ++i) {
                FloatPack change = z_[i];
                if (terms > 0) {
                    dg_[newest][i] = steps_ > 1 ? last_rest_[i] + change : change;
                    FloatPack rest{};
                    for (int k = 0; k < terms; ++k) rest -= gamma[k] * dg_[k][i];
                    change += last_rest_[i] = rest;
                }
                for (int k = 0, row = i * rows_in_pack; k < rows_in_pack && row < rows; ++k, ++row)
                    for (int p = 0; p < packs_for(Width); ++p)
                        panel[p][row] += factor[p] == 0
                                             ? Pack{}
                                             : factor[p] * read_row<Width>(as_rows<Width>(&change)[k], p);
            }
        });
    });
    std::swap(z_, last_z_);
    ++steps_;
}

}  // namespace ensflow::detail
