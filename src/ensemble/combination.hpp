// A weighted sum of states, formed row by row as it is read.
#pragma once

#include "ensemble/time_levels.hpp"

namespace ensflow::detail {

class Combination {
  public:
    Combination() = default;  // zero
    explicit Combination(const Block& state) { add(1, state); }
    Combination(const TimeLevels& levels, std::span<const double> weights_by_age) {
        for (int age = 0; age < levels.size(); ++age) add(weights_by_age[age], levels.state(age));
    }

    Combination& add(double weight, const Block& state) {
        return add(weight, state.panel(0).data(), state.rows());
    }
    // Rows that stand for whichever panel is asked for, unless there is a stride from one to the next.
    Combination& add(double weight, const Pack* rows, std::ptrdiff_t stride = 0) {
        if (weight != 0) terms_.push_back({weight, rows, stride});
        return *this;
    }

    Combination& add(double weight, const Combination& other) {
        for (const Part& part : other.terms_) {
            const auto same = std::find_if(terms_.begin(), terms_.end(),
                                           [&](const Part& own) { return own.rows == part.rows; });
            if (same == terms_.end())
                add(weight * part.weight, part.rows, part.stride);
            else
                same->weight += weight * part.weight;
        }
        std::erase_if(terms_, [](const Part& part) { return part.weight == 0; });
        return *this;
    }

    void write(int panel, Panel to) const {  // the first rows
        if (is_zero()) fill_zero(to);
        for (const Part& part : terms_)
            for_each_row(count(to), [to, weight = part.weight, from = part.rows + part.stride * panel,
                                     first = &part == terms_.data()](int i) {
                to[i] = first ? weight * from[i] : to[i] + weight * from[i];
            });
    }
    AlignedVector<Pack> written_out(int panel, int rows) const {
        AlignedVector<Pack> result(rows);
        write(panel, result);
        return result;
    }

    bool is_zero() const { return terms_.empty(); }

    template <std::size_t Size>
    [[gnu::always_inline]] std::array<Pack, Size> at(int panel, const std::array<int, Size>& rows) const {
        std::array<Pack, Size> sums{};
        for (const auto& [weight, first, stride] : terms_) {
#pragma GCC unroll 6
            for (std::size_t i = 0; i < Size; ++i) {
                const Pack* const row = first + stride * panel + rows[i];
                if (2 * i >= Size) __builtin_prefetch(row + rows_ahead);
                sums[i] += weight * *row;
            }
        }
        return sums;
    }

    // One member's values, with the rows that rows_in(lane) gives in each lane.
    template <class Rows>
    [[gnu::always_inline]] auto across_lanes(int panel, int member_lane, const Rows& rows_in) const {
        constexpr std::size_t size = std::tuple_size_v<decltype(rows_in(0))>;
        std::array<Pack, size> sums{};
        for (const auto& [weight, first, stride] : terms_) {
            const double* const own = numbers(first + stride * panel) + member_lane;
#pragma GCC unroll 6
            for (std::size_t i = 0; i < size; ++i) {
                Pack values{};
#pragma GCC unroll 8
                for (int lane = 0; lane < lanes; ++lane)
                    values[lane] = own[std::ptrdiff_t{lanes} * rows_in(lane)[i]];
                sums[i] += weight * values;
            }
        }
        return sums;
    }

    // The first rows of the mean over these columns.
    std::vector<double> mean(int rows, std::span<const int> columns) const {
        std::vector<double> means(rows);
        for (const Part& part : terms_)
            for_each_row(rows, [&, share = part.weight / count(columns)](int i) {
                double sum = 0;
                for (const int j : columns) sum += part.rows[part.stride * (j / lanes) + i][j % lanes];
                means[i] += share * sum;
            });
        return means;
    }

  private:
    static constexpr int rows_ahead = 64;  // rows are numbered cell by cell, so these are soon needed

    struct Part {
        double weight;
        const Pack* rows;
        std::ptrdiff_t stride;
    };
    std::vector<Part> terms_;
};

// An `order` below says how many of the known states are used. Early in a run there may be fewer.

inline Combination extrapolated(const TimeLevels& levels, double t, int order) {
    return {levels, levels.value_weights(t, order)};
}

// The backward difference for the derivative at t:  of_next × the state of that time + known.
struct Slope {
    double of_next = 0;
    Combination known;
};

inline Slope slope(const TimeLevels& levels, double t, int order) {
    const TimeLevels::Weights weights = levels.slope_weights(t, order);
    return {weights[0], {levels, std::span(weights).subspan(1)}};
}

}  // namespace ensflow::detail
