// The states that an ensemble holds: how they are read, added to and taken back.
#include <numeric>

#include "ensemble/ensemble.hpp"

namespace ensflow {

double mean(std::span<const double> values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / count(values);
}

Flow Ensemble::flow(int j, int age) const {
    if (age < 0 || age >= levels_.size()) throw InputError("the ensemble holds no state of age ", age);
    Flow result = space().flow(levels_.state(age), j);
    for (const detail::OwnCarried& scalar : model.scalars) {
        const double origin = scalar->origin[{0, j / lanes}][j % lanes];
        std::vector<double>& nodal = result.scalars.emplace_back();
        for (const int row : space().velocity_row)
            nodal.push_back(origin + scalar->levels.state(age)(row / 2, j));
    }
    return result;
}

BackwardDifference Ensemble::backward_difference(double dt, int order) const {
    if (method.steady) return {};
    if (order == 0) order = method.order;
    if (order > 2)
        throw InputError("the scheme asks backward_difference() for order ", order,
                         ", but it has only 1 and 2: use levels().slope_weights()");
    if (order == 1 || levels_.size() < 2) return BackwardDifference::of(dt, 0);
    const double ratio = dt / (levels_.time(0) - levels_.time(1));
    const bool equal = std::abs(ratio - 1) < 1e-7;  // equal steps differ by the rounding of the clock
    return BackwardDifference::of(dt, equal ? 1 : ratio);
}

std::vector<double> Ensemble::extrapolated_mean(const BackwardDifference& d) const {
    std::vector<double> rows = means_[0];
    for (int i = 0; d.w != 0 && i < count(rows); ++i) rows[i] += d.w * (rows[i] - means_[1][i]);
    return rows;
}

SampledVelocity Ensemble::sample(std::span<const double> velocity) {
    const Timed timed(profile.seconds[Profile::left_side]);
    SampledVelocity sampled;
    sampled.sample(space(), velocity);
    return sampled;
}

void Ensemble::note_solve(LastSolve solve) {
    last_solve_ = solve;
    calls.has_solved = true;
    for (const detail::OwnCarried& scalar : model.scalars)
        scalar->solved_until = -1;  // they had an older flow
}

void Ensemble::accept(double t) {
    const Timed timed(profile.seconds[Profile::left_side]);
    levels_.accept(t);
    calls.right.forget();
    calls.has_solved = false;
    declared_order_ = 1;
    last_difference_ = {};
    std::swap(means_[0], means_[1]);
    means_[0].resize(space().velocity_rows());
    row_means(state(), means_[0]);
}

void Ensemble::take_back() {
    levels_.take_back();
    for (int age = 0; age < std::min(2, levels_.size()); ++age) row_means(levels_.state(age), means_[age]);
    for (const detail::OwnCarried& scalar : model.scalars) scalar->levels.take_back();
    --profile.steps;
}

void Ensemble::forget_past() {
    levels_.forget_past();
    for (const detail::OwnCarried& scalar : model.scalars) scalar->levels.forget_past();
}

// If a scalar fails, it and the flow go back together, to the last state that they both had. take_back()
// removes one state from each, so the scalars first accept theirs.
void Ensemble::follow_with_scalars() {
    const auto accept_all = [&] {
        for (const detail::OwnCarried& scalar : model.scalars) {
            scalar->levels.accept(time(), scalar->next);
            scalar->solved_until = -1;
        }
    };
    try {
        for (const detail::OwnCarried& scalar : model.scalars) scalar->follow(*this);
    } catch (...) {
        accept_all();
        take_back();
        throw;
    }
    accept_all();
}

}  // namespace ensflow
