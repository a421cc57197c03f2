#include "analysis/random_field.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <vector>

#include "base/limits.hpp"
#include "base/random.hpp"

namespace ensflow::detail {
namespace {

// In lengths. With these, the covariance is right to 1e-8, and a kernel is cut off where it is that small.
constexpr double lattice_spacing = 0.5, kernel_reach = 4.25;
constexpr double farthest_node = 1e15;  // beyond it, a double cannot number the nodes

// The kernel is a product, so each direction is treated by itself.
class LatticeAxis {
  public:
    LatticeAxis(double length, double period)
        : length_(length),
          wrap_(static_cast<std::int64_t>(
              std::min(std::ceil(period / (lattice_spacing * length)), farthest_node))),
          spacing_(period > 0 ? period / static_cast<double>(wrap_) : lattice_spacing * length),
          reach_(static_cast<int>(std::ceil(kernel_reach * length / spacing_))) {
        // The variance of the sum: Σ exp(-2 (x - x_k)²/length²), times the covariance with the images.
        double images = 1;
        for (int n = 1; period > 0 && n * period < 2 * kernel_reach * length; ++n)
            images += 2 * std::exp(-std::pow(n * period / length, 2) / 2);
        scale_ = 1 / std::sqrt(std::sqrt(std::numbers::pi / 2) * length / spacing_ * images);
    }

    // A point feels width() nodes, from first_node() on.
    int width() const { return 2 * reach_; }
    bool can_number(double x) const { return std::abs(x / spacing_) < farthest_node; }
    std::int64_t first_node(double x) const {
        return static_cast<std::int64_t>(std::floor(x / spacing_)) - reach_ + 1;
    }
    std::uint64_t wrapped(std::int64_t node) const {
        return wrap_ > 0 ? (node % wrap_ + wrap_) % wrap_ : node;
    }

    // The kernels of those nodes at x, or their derivatives. From one node to the next a Gaussian changes by
    // a ratio that itself changes by a constant factor, which spares most of the exponentials.
    void find_weights(double x, int order, std::vector<double>& weights) const {
        const double step = spacing_ / length_, factor = std::exp(-2 * step * step);
        double z = (x - static_cast<double>(first_node(x)) * spacing_) / length_;
        double kernel = scale_ * std::exp(-z * z), ratio = std::exp(step * (2 * z - step));
        for (double& weight : weights) {
            weight = kernel * (order == 0   ? 1
                               : order == 1 ? -2 * z / length_
                                            : (4 * z * z - 2) / (length_ * length_));
            kernel *= ratio;
            ratio *= factor;
            z -= step;
        }
    }

  private:
    double length_;
    std::int64_t wrap_;  // the nodes in a period, or 0
    double spacing_;
    int reach_;  // in nodes
    double scale_ = 1;
};

// By Box and Muller's method.
double normal_at_node(std::uint64_t seed, std::uint64_t i, std::uint64_t j) {
    constexpr std::uint64_t scatter = 0xd1342543de82ef95U;  // takes neighbouring numbers far apart
    Random random(Random(Random(seed).bits() + scatter * i).bits() + scatter * j);
    const double radius = std::sqrt(-2 * std::log(random.uniform()));
    return radius * std::cos(2 * std::numbers::pi * random.uniform());
}

struct FieldDraw {
    LatticeAxis across, up;
    std::uint64_t seed;
    std::array<int, 2> orders;

    // Points that lie near each other share the numbers of one patch of the lattice. Others are cut in
    // halves.
    void evaluate(std::span<const double> x, std::span<const double> y, std::span<double> values) const {
        bool numbered = true;
        for (int k = 0; k < count(x); ++k)
            numbered = numbered && across.can_number(x[k]) && up.can_number(y[k]);
        if (numbered && evaluate_on_one_patch(x, y, values)) return;
        if (x.size() == 1) {
            values[0] = std::nan("");
            return;
        }
        const std::size_t half = x.size() / 2;
        evaluate(x.first(half), y.first(half), values.first(half));
        evaluate(x.subspan(half), y.subspan(half), values.subspan(half));
    }

    // Returns false if the patch would have more nodes than the points would need one by one.
    bool evaluate_on_one_patch(std::span<const double> x, std::span<const double> y,
                               std::span<double> values) const {
        const auto [left, right] = std::minmax_element(x.begin(), x.end());
        const auto [bottom, top] = std::minmax_element(y.begin(), y.end());
        const std::int64_t first_i = across.first_node(*left), first_j = up.first_node(*bottom),
                           columns = across.first_node(*right) - first_i + across.width(),
                           rows = up.first_node(*top) - first_j + up.width();
        if (static_cast<double>(columns) * static_cast<double>(rows) >
            static_cast<double>(x.size()) * across.width() * up.width())
            return false;
        std::vector<double> noise(columns * rows), in_x(across.width()), in_y(up.width());
        for (std::int64_t j = 0; j < rows; ++j)
            for (std::int64_t i = 0; i < columns; ++i)
                noise[j * columns + i] =
                    normal_at_node(seed, across.wrapped(first_i + i), up.wrapped(first_j + j));
        for (int k = 0; k < count(x); ++k) {
            across.find_weights(x[k], orders[0], in_x);
            up.find_weights(y[k], orders[1], in_y);
            const std::int64_t corner =
                (up.first_node(y[k]) - first_j) * columns + across.first_node(x[k]) - first_i;
            values[k] = 0;
            for (int j = 0; j < count(in_y); ++j)
                values[k] +=
                    in_y[j] * std::inner_product(in_x.begin(), in_x.end(), &noise[corner + j * columns], 0.0);
        }
        return true;
    }
};

}  // namespace

void RandomField::evaluate(std::uint64_t seed, std::array<int, 2> orders, std::span<const double> x,
                           std::span<const double> y, std::span<double> values) const {
    if (!x.empty()) FieldDraw{{length, period.x}, {length, period.y}, seed, orders}.evaluate(x, y, values);
}

}  // namespace ensflow::detail
