#include "linalg/skeleton.hpp"

#include <array>
#include <cmath>

#include "base/limits.hpp"

namespace ensflow {
namespace {

// Removes the direction q from every column of a panel. Returns the columns' components along q, and
// leaves what remains of their squared lengths in `squares`.
Pack project_out(const std::array<double, sketch_rows>& q, Panel panel, Pack& squares) {
    Pack along{}, left{};
    for (int i = 0; i < sketch_rows; ++i) along += q[i] * panel[i];
    for (int i = 0; i < sketch_rows; ++i) {
        panel[i] -= q[i] * along;
        left += panel[i] * panel[i];
    }
    squares = left;
    return along;
}

std::optional<Skeleton> find_skeleton(const Block& sketch, int first, int last, double threshold,
                                      int max_rank) {
    const int columns = std::min(sketch.columns(), last * lanes) - first * lanes;
    Block rest(sketch_rows, columns);
    AlignedVector<Pack> squares(rest.panels());
    std::array<double, sketch_rows> q{};
    for (int p = 0; p < rest.panels(); ++p) {
        std::copy_n(sketch.panel(first + p).data(), sketch_rows, rest.panel(p).data());
        project_out(q, rest.panel(p), squares[p]);
    }
    Skeleton skeleton{first, last, {}, {}, Matrix(0, columns)};
    while (true) {
        const double* left = numbers(squares.data());
        const int pivot = static_cast<int>(std::max_element(left, left + columns) - left);
        if (!(left[pivot] > threshold * threshold)) break;
        if (count(skeleton.columns) >= max_rank && last - first > 1) return std::nullopt;
        const double norm = std::sqrt(left[pivot]);
        for (int i = 0; i < sketch_rows; ++i) q[i] = rest(i, pivot) / norm;
        Matrix row(1, columns);
        for (int p = 0; p < rest.panels(); ++p) {
            const Pack along = project_out(q, rest.panel(p), squares[p]);
            for (int lane = 0; lane < rest.columns_in(p); ++lane) row(0, p * lanes + lane) = along[lane];
        }
        for (int i = 0; i < sketch_rows; ++i) rest(i, pivot) = 0;
        numbers(squares.data())[pivot] = 0;
        skeleton.columns.push_back(pivot);
        skeleton.coordinates.append_rows(row);
    }
    skeleton.to_basis = solve_upper(skeleton.coordinates.select_columns(skeleton.columns),
                                    Matrix::identity(count(skeleton.columns)));
    for (int& column : skeleton.columns) column += first * lanes;
    return skeleton;
}

}  // namespace

Pack sketch_difference(ConstPanel b, ConstPanel y, std::span<const double> weights, const Pack& scale,
                       std::uint32_t seed, Panel sketch) {
    static constexpr std::array<double, 2> sign = {1, -1};
    const PackSums<sketch_rows + 1> sums = parallel_sum(count(b), [=](int first, int last) {
        PackSums<sketch_rows + 1> own{};  // the last holds the squares
        Pack squares{};
        for (int i = first; i < last; ++i) {
            std::uint32_t hash = (i + (seed << 24)) * 0x9e3779b1U;
            hash = (hash ^ (hash >> 15)) * 0x85ebca6bU;
            const Pack r = (weights.empty() ? 1 : weights[i]) * sign[(hash >> 23) & 1] * scale *
                           (y.empty() ? b[i] : b[i] - y[i]);
            squares += r * r;
            own[b.size() <= sketch_rows ? i : (hash >> 24) % sketch_rows] += r;
        }
        own.back() = squares;
        return own;
    });
    std::copy_n(sums.begin(), sketch_rows, sketch.begin());
    return sums.back();
}

std::vector<Skeleton> find_skeletons(const Block& sketch, double threshold, int max_rank) {
    std::vector<Skeleton> found;
    std::vector<std::pair<int, int>> pending = {{0, sketch.panels()}};
    while (!pending.empty()) {
        const auto [first, last] = pending.back();
        pending.pop_back();
        if (std::optional<Skeleton> skeleton = find_skeleton(sketch, first, last, threshold, max_rank)) {
            if (!skeleton->columns.empty()) found.push_back(std::move(*skeleton));
        } else {
            pending.emplace_back((first + last) / 2, last);
            pending.emplace_back(first, (first + last) / 2);
        }
    }
    return found;
}

}  // namespace ensflow
