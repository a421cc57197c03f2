#include "physics/shift_invert.hpp"

#include <numeric>

#include "base/random.hpp"
#include "physics/scalar_boundary.hpp"

namespace ensflow::detail {
namespace {

constexpr int cells_in_a_leaf = 12;
constexpr double refined_error = 1e-10;  // relative
constexpr int most_refinements = 20;
constexpr double uniform_share = 1e-6;  // a scalar that varies by less than this share of itself is uniform

std::vector<int> coupled_rows(const Space& space, int scalars) {
    const int nodes = space.velocity_rows() / 2;
    std::vector<int> rows;
    for (const Cell& cell : space.cells) {
        for (int k = 0; k < cell_unknowns; ++k)
            rows.push_back(row_of(cell, k) + (k < 12 ? 0 : scalars * nodes));
        for (int k = 0; k < 6 * scalars; ++k) rows.push_back((2 + k / 6) * nodes + cell.velocity[k % 6] / 2);
    }
    return rows;
}

// An enclosed flow's pressure is free up to a constant, so one is left out: that of a vertex with many cells.
std::vector<int> held_rows(const Discretization& d) {
    const int nodes = d.space.velocity_rows() / 2, scalars = count(d.problem.scalars);
    std::vector<int> rows(d.shared.fixed_rows().begin(), d.shared.fixed_rows().end());
    for (int s = 0; s < scalars; ++s) {
        const ScalarBoundary boundary(d.space, d.problem.scalars[s], {0});
        for (const int row : boundary.fixed_rows) rows.push_back((2 + s) * nodes + row);
    }
    std::vector<int> cells_at(d.space.rows());
    for (const Cell& cell : d.space.cells)
        for (const int row : cell.pressure) ++cells_at[row];
    const auto busiest = std::max_element(cells_at.begin(), cells_at.end()) - cells_at.begin();
    if (d.boundary.enclosed()) rows.push_back(static_cast<int>(busiest) + scalars * nodes);
    return rows;
}

}  // namespace

ShiftInvert::ShiftInvert(const Discretization& d)
    : d_(d),
      space_(d.space),
      moving_rows_(scalar_start(count(d.problem.scalars))),
      all_rows_(moving_rows_ + space_.rows() - space_.velocity_rows()),
      jacobian_{scalar_unknown(count(d.problem.scalars), 0), {}, {}},
      rows_(coupled_rows(space_, count(d.problem.scalars))),
      held_(held_rows(d)),
      masses_(space_.cells.size()),
      node_weights_(space_.velocity_rows() / 2),
      lu_(pattern(), space_.parts, cells_in_a_leaf),
      plain_(moving_rows_),
      right_(all_rows_),
      solution_(all_rows_),
      flux_(flux_rows(d)) {
    for (int c = 0; c < count(space_.cells); ++c) {
        masses_[c] = symmetric_matrix(space_, c, {.mass = 1});
        for (int i = 0; i < 6; ++i) node_weights_[space_.cells[c].velocity[i] / 2] += entry(masses_[c], i, i);
    }
    for (double& weight : node_weights_) weight = std::sqrt(weight / space_.measures.area);
}

ElementPattern ShiftInvert::pattern() const {
    if (jacobian_.size > ElementPattern::max_size)
        throw InputError("modes are found with at most ", most_scalars_in_modes, " scalars");
    ElementPattern result{all_rows_, moving_rows_, jacobian_.size, rows_, {}};
    std::vector<bool> held(all_rows_);
    for (const int row : held_) held[row] = true;
    for (int& row : result.indices) row = held[row] ? -1 : row;
    return result;
}

Jacobian::Rates ShiftInvert::linearise(const SteadyFlow& steady) {
    assemble_jacobian(d_, steady, jacobian_);
    scalar_sizes_.clear();
    for (const std::vector<double>& theta : steady.flow.scalars) {
        const auto [least, most] = std::minmax_element(theta.begin(), theta.end());
        const double contrast = *most - *least;
        scalar_sizes_.push_back(contrast > uniform_share * std::abs(*most) ? contrast : 1);
    }
    return jacobian_.rates;
}

// A scalar's whole contrast weighs as much as the speed that crosses the domain in the time 1 / σ.
void ShiftInvert::factor(double shift) {
    weights_.clear();
    for (const double weight : node_weights_) weights_.insert(weights_.end(), 2, weight);
    for (const double contrast : scalar_sizes_)
        for (const double weight : node_weights_)
            weights_.push_back(weight * shift * std::sqrt(space_.measures.area) / contrast);

    for (int c = 0; c < count(space_.cells); ++c) {
        for (int k = 0; k < 36; ++k) {
            const int i = k / 6, j = k % 6;
            for (const int axis : {0, 1})
                jacobian_(c, 2 * i + axis, 2 * j + axis) += shift * entry(masses_[c], i, j);
            for (int s = 0; s < count(scalar_sizes_); ++s)
                jacobian_(c, scalar_unknown(s, i), scalar_unknown(s, j)) += shift * entry(masses_[c], i, j);
        }
    }
    const std::vector<double> scale = pivot_scale();
    hold_slip_walls(scale);
    lu_.factor({}, scale, [&](int c) { return jacobian_.of_cell(c); });
    if (flux_.load.empty()) return;
    right_ = flux_.load;
    right_.resize(all_rows_);
    const bool valid = solve(true);
    response_ = valid ? solution_ : std::vector<double>(all_rows_, std::nan(""));
}

// As SharedOperator::scale().
std::vector<double> ShiftInvert::pivot_scale() {
    std::vector<double> pivots(all_rows_);
    for (int c = 0; c < count(space_.cells); ++c)
        for (int k = 0; k < jacobian_.size; ++k) pivots[rows_of(c)[k]] += std::abs(jacobian_(c, k, k));
    for (int c = 0; c < count(space_.cells); ++c)
        for (int a = 12; a < cell_unknowns; ++a)
            for (int k = 0; k < 12; ++k)
                pivots[rows_of(c)[a]] += jacobian_(c, a, k) * jacobian_(c, a, k) / pivots[rows_of(c)[k]];
    for (double& pivot : pivots) pivot = 1 / std::sqrt(pivot);
    return pivots;
}

// As SlipNodes::constrain(), for a cell that may have scalars too.
void ShiftInvert::hold_slip_walls(std::span<const double> scale) {
    for (int c = 0; c < count(space_.cells) && !d_.shared.slip.normals.empty(); ++c) {
        for (int k = 0; k < 12; k += 2) {
            const auto found = d_.shared.slip.normals.find(rows_of(c)[k]);
            if (found == d_.shared.slip.normals.end()) continue;
            const Vector n = found->second;
            const auto add_along_normal = [&](double amount, double& x, double& y) {
                x += amount * n.x;
                y += amount * n.y;
            };
            const auto project = [&](double& x, double& y) { add_along_normal(-dot(n, Vector{x, y}), x, y); };
            for (int j = 0; j < jacobian_.size; ++j) project(jacobian_(c, k, j), jacobian_(c, k + 1, j));
            for (int i = 0; i < jacobian_.size; ++i) project(jacobian_(c, i, k), jacobian_(c, i, k + 1));
            const double pivot = 1 / (scale[found->first] * scale[found->first]);
            add_along_normal(pivot * n.x, jacobian_(c, k, k), jacobian_(c, k, k + 1));
            add_along_normal(pivot * n.y, jacobian_(c, k + 1, k), jacobian_(c, k + 1, k + 1));
        }
    }
}

// Into right_. The first vector of a search is noise also where the disturbance must be 0, and that is
// ignored.
void ShiftInvert::multiply_by_mass(std::span<const double> x) {
    const auto constrain = [&](std::vector<double>& rows) {
        for (const int row : held_)
            if (row < moving_rows_) rows[row] = 0;
        for (const auto& [row, n] : d_.shared.slip.normals) {
            const double along = n.x * rows[row] + n.y * rows[row + 1];
            rows[row] -= along * n.x;
            rows[row + 1] -= along * n.y;
        }
    };
    for (int i = 0; i < moving_rows_; ++i) plain_[i] = x[i] / weights_[i];
    constrain(plain_);
    for (double& row : right_) row = 0;
    for (int c = 0; c < count(space_.cells); ++c) {
        const auto one_field = [&](const int* rows, int stride) {
            std::array<Pack, packs_for(6)> sums{};
            for (int j = 0; j < 6; ++j)
                for (int k = 0; k < count(sums); ++k) sums[k] += masses_[c][j][k] * plain_[rows[stride * j]];
            for (int i = 0; i < 6; ++i) right_[rows[stride * i]] += sums[i / lanes][i % lanes];
        };
        for (const int axis : {0, 1}) one_field(rows_of(c) + axis, 2);
        for (int s = 0; s < count(scalar_sizes_); ++s) one_field(rows_of(c) + scalar_unknown(s, 0), 1);
    }
    constrain(right_);
}

double ShiftInvert::weighted_length(std::span<const double> rows) const {
    double squares = 0;
    for (int i = 0; i < moving_rows_; ++i) squares += std::pow(weights_[i] * rows[i], 2);
    return std::sqrt(squares);
}

// Corrects solution_ by its residual in double precision, and returns the relative change.
double ShiftInvert::refine() {
    std::vector<double> change = right_;
    std::array<double, ElementPattern::max_size> own;
    for (int c = 0; c < count(space_.cells); ++c) {
        const int* const rows = rows_of(c);
        for (int j = 0; j < jacobian_.size; ++j) own[j] = solution_[rows[j]];
        for (int i = 0; i < jacobian_.size; ++i)
            change[rows[i]] -=
                std::inner_product(own.data(), own.data() + jacobian_.size, &jacobian_(c, i, 0), 0.0);
    }
    lu_.solve(change);
    for (int i = 0; i < all_rows_; ++i) solution_[i] += change[i];
    const double size = weighted_length(solution_);
    return size == 0 ? 0 : weighted_length(change) / size;
}

// From right_ into solution_. Returns false if it should be exact, and cannot be made so.
bool ShiftInvert::solve(bool exact) {
    solution_ = right_;
    lu_.solve(solution_);
    double last = 1, error = exact ? 1 : 0;
    for (int pass = 0; pass < most_refinements && error > refined_error; ++pass) {
        const double change = refine();
        error = change * std::min(1.0, change / last);  // if the corrections go on shrinking as they do
        last = change;
    }
    return error <= refined_error;
}

// A given flow rate through periodic sides holds for a disturbed flow too. So the drive changes with the
// disturbance, by as much as takes its flow rate away.
void ShiftInvert::keep_flux() {
    const auto rate_of = [&](const std::vector<double>& rows) {
        return std::inner_product(flux_.rate.begin(), flux_.rate.end(), rows.begin(), 0.0);
    };
    const double drive = -rate_of(solution_) / rate_of(response_);
    for (int i = 0; i < all_rows_; ++i) solution_[i] += drive * response_[i];
    for (int i = 0; i < count(flux_.load); ++i) right_[i] += drive * flux_.load[i];
}

void ShiftInvert::apply(std::span<const double> x, std::span<double> y, bool exact) {
    multiply_by_mass(x);
    const double validity = solve(exact) ? 1 : std::nan("");
    if (!flux_.load.empty()) keep_flux();
    for (int i = 0; i < moving_rows_; ++i) y[i] = validity * weights_[i] * solution_[i];
}

double ShiftInvert::error_of_factors() {
    std::vector<double> x(moving_rows_);
    Random random(1);
    for (double& value : x) value = random.uniform() - 0.5;
    apply(x, x, false);  // this makes it smooth
    apply(x, x, false);
    return refine();
}

Flow ShiftInvert::last_product() const {
    Block state(space_.rows(), 1);
    const int velocities = space_.velocity_rows();
    for (int i = 0; i < space_.rows(); ++i)
        state(i, 0) = solution_[i < velocities ? i : i - velocities + moving_rows_];
    d_.solver.remove_pressure_mean(state);
    Flow flow = space_.flow(state, 0);
    flow.scalars.resize(scalar_sizes_.size());
    for (int s = 0; s < count(flow.scalars); ++s)
        for (const int row : space_.velocity_row)
            flow.scalars[s].push_back(solution_[scalar_start(s) + row / 2]);
    return flow;
}

}  // namespace ensflow::detail
