#include "ensemble/small_changes.hpp"

#include <cmath>

namespace ensflow::detail {
namespace {

// A disturbance that the sample misses seems smaller than it is, which only makes the solve more careful.
constexpr int sampled_velocities = 64;

// ‖x - reference(i)‖ / ‖x‖ for each column, where reference(panel, i) gives a row.
template <class Reference>
std::vector<double> relative_distances(const Block& x, int velocity_rows, const Reference& reference) {
    const int stride =
        1 + 2 * (velocity_rows / (2 * sampled_velocities));  // odd, so that it meets both u and v
    std::vector<double> distances;
    for (int p = 0; p < x.panels(); ++p) {
        Pack gap{}, size{};
        for (int i = 0; i < velocity_rows; i += stride) {
            const Pack u = x.panel(p)[i], difference = u - reference(p, i);
            gap += difference * difference;
            size += u * u;
        }
        for (int lane = 0; lane < x.columns_in(p); ++lane)
            distances.push_back(size[lane] > 0 ? std::sqrt(gap[lane] / size[lane]) : 1);
    }
    return distances;
}

}  // namespace

std::vector<double> relative_changes(const Block& before, const Block& after, int velocity_rows) {
    return relative_distances(after, velocity_rows, [&](int p, int i) { return before.panel(p)[i]; });
}

double relative_extent(const Block& state, int velocity_rows) {
    constexpr double rounding = 1e-13;  // identical members differ by no more
    const std::vector<double> distances =
        relative_distances(state, velocity_rows, [&](int /*panel*/, int i) { return state(i, 0); });
    const double extent = *std::max_element(distances.begin(), distances.end());
    return extent > rounding ? extent : 1;
}

double smallest_change(const Block& before, const Block& after, int rows) {
    const std::vector<double> changes = relative_changes(before, after, rows);
    return std::min(*std::min_element(changes.begin(), changes.end()), relative_extent(after, rows));
}

}  // namespace ensflow::detail
