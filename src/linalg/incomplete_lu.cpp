#include "linalg/incomplete_lu.hpp"

#include <cmath>
#include <numeric>

#include "base/limits.hpp"
#include "linalg/block.hpp"

namespace ensflow::detail {

IncompleteLu::IncompleteLu(int unknowns, std::span<const std::array<int, 6>> elements)
    : starts_(unknowns + 1), diagonal_(unknowns) {
    std::vector<int> ends(unknowns + 1);  // of each row's room, which takes its entries with repeats
    for (const std::array<int, 6>& element : elements)
        for (const int row : element)
            if (row >= 0) ends[row + 1] += 6;
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    std::vector<int> repeated(ends.back());
    for (const std::array<int, 6>& element : elements)
        for (const int row : element)
            for (int k = 0; row >= 0 && k < 6; ++k) repeated[ends[row]++] = element[k] < 0 ? row : element[k];
    for (int row = 0; row < unknowns; ++row) {
        const auto first = repeated.begin() + (row == 0 ? 0 : ends[row - 1]),
                   last = repeated.begin() + ends[row];
        std::sort(first, last);
        if (first == last) columns_.push_back(row);
        columns_.insert(columns_.end(), first, std::unique(first, last));
        starts_[row + 1] = count(columns_);
        diagonal_[row] = place(row, row);
    }
    columns_.shrink_to_fit();
    values_.resize(columns_.size());
}

int IncompleteLu::place(int row, int column) const {
    return static_cast<int>(
        std::find(columns_.begin() + starts_[row], columns_.begin() + starts_[row + 1], column) -
        columns_.begin());
}

void IncompleteLu::clear() { std::fill(values_.begin(), values_.end(), 0.0F); }
void IncompleteLu::add(int row, int column, double value) {
    values_[place(row, column)] += static_cast<float>(value);
}

// The substitutions would grow without bound where the skew part of a row outweighs its diagonal, and on
// stretched cells, where much fill is dropped. So the diagonal is raised by half of either.
void IncompleteLu::factor() {
    factors_ = values_;
    cuts_.clear();
    for (int part = 0, parts = std::clamp(size() / 5000, 1, free_threads()); part <= parts; ++part)
        cuts_.push_back(static_cast<int>(std::int64_t{size()} * part / parts));
    parallel_for(count(cuts_) - 1, [&](int part) {
        for (int row = cuts_[part]; row < cuts_[part + 1]; ++row) {
            float skew = 0;
            for (int e = starts_[row]; e < starts_[row + 1]; ++e) {
                skew += std::abs(values_[e] - values_[place(columns_[e], row)]) / 2;
                if (columns_[e] < cuts_[part] || columns_[e] >= cuts_[part + 1]) factors_[e] = 0;
            }
            float& pivot = factors_[diagonal_[row]];
            const float own = pivot = std::max(pivot, skew / 2);
            for (int e = starts_[row]; e < diagonal_[row]; ++e) {
                const int k = columns_[e];
                if (k < cuts_[part]) continue;
                const float multiple = factors_[e] *= factors_[diagonal_[k]];
                for (int above = diagonal_[k] + 1, here = e + 1; above < starts_[k + 1]; ++above) {
                    while (here + 1 < starts_[row + 1] && columns_[here] < columns_[above]) ++here;
                    if (columns_[above] == columns_[here])
                        factors_[here] -= multiple * factors_[above];
                    else
                        pivot += std::abs(multiple * factors_[above]) / 2;
                }
            }
            pivot = own == 0 ? 0 : 1 / std::max(pivot, 0.01F * own);
        }
    });
}

void IncompleteLu::residual(const FloatPack* b, const FloatPack* x, FloatPack* r) const {
    for_each_row(size(), [&](int row) {
        FloatPack sum = b[row];
        for (int e = starts_[row]; e < starts_[row + 1]; ++e) sum -= values_[e] * x[columns_[e]];
        r[row] = sum;
    });
}

void IncompleteLu::solve(FloatPack* x) const {
    parallel_for(count(cuts_) - 1, [&](int part) {
        const int first = cuts_[part], last = cuts_[part + 1];
        for (int row = first; row < last; ++row) {
            FloatPack sum = x[row];
            for (int e = starts_[row]; e < diagonal_[row]; ++e)
                sum -= factors_[e] * x[std::max(columns_[e], first)];
            x[row] = sum;
        }
        for (int row = last - 1; row >= first; --row) {
            FloatPack sum = x[row];
            for (int e = starts_[row + 1] - 1; e > diagonal_[row]; --e)
                sum -= factors_[e] * x[std::min(columns_[e], last - 1)];
            x[row] = factors_[diagonal_[row]] * sum;
        }
    });
}

}  // namespace ensflow::detail
