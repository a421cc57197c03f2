#include "physics/shift_invert.hpp"

#include "base/random.hpp"

namespace ensflow::detail {
namespace {

constexpr double refined_error = 1e-10;  // relative
constexpr int most_refinements = 20;
constexpr double uniform_share = 1e-6;  // a scalar that varies by less than this share of itself is uniform

}  // namespace

// M is the derivative of the terms by the fields' rates of change.
Rates ShiftInvert::linearise(const SteadyFlow& steady) {
    const Rates rates = jacobian_.linearise(steady);
    const Model& model = jacobian_.model();
    MeanState by_rate = jacobian_.about();
    by_rate.of_value = 0;
    by_rate.of_rate = 1;
    masses_.assign(1 + model.scalars.size(), AlignedVector<ElementMatrix>(space_.cells.size()));
    Fault unheeded;
    for_each_row(count(space_.cells),
                 [&](int c) { masses_[0][c] = symmetric_matrix(space_, c, {.mass = 1}); });
    contrasts_.clear();
    for (int e = 1; e < count(masses_); ++e) {
        differentiate_terms(model, model.terms_of({e, e + 1}), {e, e + 1}, by_rate, unheeded,
                            [&](int /*k*/, int c, int /*i*/, int /*j*/, const ElementMatrix& m) {
                                add_multiple(1, m, masses_[e][c]);
                            });
        const auto [least, most] =
            std::minmax_element(steady.flow.scalars[e - 1].begin(), steady.flow.scalars[e - 1].end());
        contrasts_.push_back(*most - *least > uniform_share * std::abs(*most) ? *most - *least : 1);
    }
    return rates;
}

// A scalar's whole contrast weighs as much as the speed that crosses the domain in the time 1 / σ.
void ShiftInvert::factor(double shift) {
    jacobian_.factor(shift);
    std::vector<double> shares(space_.velocity_rows() / 2);  // of the area, about, by node
    for (int c = 0; c < count(space_.cells); ++c)
        for (int i = 0; i < 6; ++i)
            shares[space_.cells[c].velocity[i] / 2] += entry(masses_[0][c], i, i) / space_.measures.area;
    rows_.clear();
    weights_.clear();
    for (int e = 0; e < count(masses_); ++e) {
        const int at_node = e == 0 ? 2 : 1;
        const double unit = e == 0 ? 1 : shift * std::sqrt(space_.measures.area) / contrasts_[e - 1];
        for (int i = 0; i < at_node * count(shares); ++i) {
            rows_.push_back(jacobian_.whole().start(e) + i);
            weights_.push_back(unit * std::sqrt(shares[i / at_node]));
        }
    }
}

// Into right_. The first vector of a search is noise also where the disturbance must be 0, and that is
// ignored.
void ShiftInvert::multiply_by_mass(std::span<const double> x) {
    const CoupledOperator& whole = jacobian_.whole();
    const auto constrain = [&](std::vector<double>& rows) {
        for (const int row : whole.fixed_rows()) rows[row] = 0;
        jacobian_.model().d.shared.slip.project(std::span(rows).subspan(whole.start(0)));
    };
    solution_.assign(whole.rows(), 0);
    for (int i = 0; i < size(); ++i) solution_[rows_[i]] = x[i] / weights_[i];
    constrain(solution_);
    right_.assign(whole.rows(), 0);
    for (int field = 0; field <= count(masses_); ++field) {
        const int e = std::max(0, field - 1), first = whole.start(e);
        for (int c = 0; c < count(space_.cells); ++c) {
            const Nodal<int> rows = rows_of(space_.cells[c], field);
            std::array<Pack, packs_for(6)> sums{};
            for (int j = 0; j < 6; ++j)
                for (int k = 0; k < count(sums); ++k)
                    sums[k] += masses_[e][c][j][k] * solution_[first + rows[j]];
            for (int i = 0; i < 6; ++i) right_[first + rows[i]] += sums[i / lanes][i % lanes];
        }
    }
    constrain(right_);
}

double ShiftInvert::weighted_length(std::span<const double> rows) const {
    double squares = 0;
    for (int i = 0; i < size(); ++i) squares += std::pow(weights_[i] * rows[rows_[i]], 2);
    return std::sqrt(squares);
}

// Corrects x by its residual in double precision, and returns the relative change.
double ShiftInvert::refine(const std::vector<double>& right, std::vector<double>& x) {
    Block column(count(x), 1), product(count(x), 1);
    for (int i = 0; i < count(x); ++i) column(i, 0) = x[i];
    jacobian_.whole().apply(column.panel(0), product.panel(0));
    std::vector<double> change = right;
    for (int i = 0; i < count(x); ++i) change[i] -= product(i, 0);
    jacobian_.solve(change);
    for (int i = 0; i < count(x); ++i) x[i] += change[i];
    const double length = weighted_length(x);
    return length == 0 ? 0 : weighted_length(change) / length;
}

// In place. The solution is NaN if it should be exact, and cannot be made so.
void ShiftInvert::solve(std::vector<double>& x, bool exact) {
    if (!exact) return jacobian_.solve(x);
    const std::vector<double> right = x;
    jacobian_.solve(x);
    double last = 1, error = 1;
    for (int pass = 0; pass < most_refinements && error > refined_error; ++pass) {
        const double change = refine(right, x);
        error = change * std::min(1.0, change / last);  // if the corrections go on shrinking as they do
        last = change;
    }
    if (!(error <= refined_error)) std::fill(x.begin(), x.end(), std::nan(""));
}

void ShiftInvert::apply(std::span<const double> x, std::span<double> y, bool exact) {
    multiply_by_mass(x);
    solve(solution_ = right_, exact);
    jacobian_.meet_constraint(solution_, right_, [&](std::vector<double>& load) { solve(load, true); });
    for (int i = 0; i < size(); ++i) y[i] = weights_[i] * solution_[rows_[i]];
}

double ShiftInvert::error_of_factors() {
    std::vector<double> x(size());
    Random random(1);
    for (double& value : x) value = random.uniform() - 0.5;
    apply(x, x, false);  // this makes it smooth
    apply(x, x, false);
    return refine(right_, solution_);
}

}  // namespace ensflow::detail
