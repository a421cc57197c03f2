#include "physics/uniform_slopes.hpp"

#include "physics/scalar_ensemble.hpp"

namespace ensflow::detail {

std::vector<double> uniform_slopes(const Ensemble& ensemble, const TermList& terms, const State& state,
                                   int by, bool by_rate) {
    constexpr double nudge = 1e-5;  // of the field
    const int equation = terms[0]->equation(), velocities = ensemble.space().velocity_rows();
    const int rows = by == 0 ? velocities : velocities / 2;
    std::vector<double> slopes;
    Fault unheeded;
    for (int p = 0; p < ensemble.state().panels(); ++p) {
        const LaneMembers own = panel_members(p, ensemble.viscosities());
        Each size = norms(state.values[by].written_out(p, rows), {}) / std::sqrt(rows);
        if (by > 0) size += abs(ensemble.model.scalars[by - 1]->origin[{0, p}]);
        const AlignedVector<Pack> change(ensemble.space().rows(), size > 0 ? nudge * size : Each{} + nudge);
        State moved = state;
        moved.rates.resize(state.values.size());
        (by_rate ? moved.rates : moved.values)[by].add(1, change.data());
        AlignedVector<Pack> r(velocities);
        add_terms(ensemble.model, 1, terms, moved, own, std::vector(1 + equation, r.data()), unheeded);
        add_terms(ensemble.model, -1, terms, state, own, std::vector(1 + equation, r.data()), unheeded);
        Each sum{};
        for (const Pack& row : r) sum += row;
        for (const int lane : own.in_use)
            slopes.push_back(sum[lane] / change[0][lane] / (equation == 0 ? 2 : 1));
    }
    return slopes;
}

// The scalars that no boundary holds have a small matrix of such slopes. It is singular if its determinant is
// next to nothing beside the products that make it up.
void require_determined_levels(const Ensemble& ensemble, const State& state) {
    constexpr double least_pivot = 1e-4;  // well above the error of those slopes
    const Model& model = ensemble.model;
    std::vector<int> free;  // equations
    std::vector<std::string> names;
    for (int s = 0; s < count(model.scalars); ++s) {
        const auto is_its_own = [s](const Constraint& c) { return c.equation == 1 + s; };
        if (!scalar_of(model, s).boundary.fixed_rows.empty() ||
            std::any_of(model.constraints.begin(), model.constraints.end(), is_its_own))
            continue;
        free.push_back(1 + s);
        names.push_back(scalar_of(model, s).given.name);
    }
    const int n = count(free);
    if (n < 2) return;
    std::vector<std::vector<double>> slopes;
    for (const int e : free)
        for (const int by : free)
            slopes.push_back(uniform_slopes(ensemble, model.terms_of({e, e + 1}), state, by));
    for (int j = 0; j < ensemble.size(); ++j) {
        const auto a = [&](int row, int column) -> double& { return slopes[row * n + column][j]; };
        for (int k = 0; k < n; ++k) {
            for (int row = k + 1; row < n && a(k, k) != 0; ++row) {
                const double multiple = a(row, k) / a(k, k), before = a(row, row);
                for (int column = k; column < n; ++column) a(row, column) -= multiple * a(k, column);
                if (std::abs(a(row, row)) < least_pivot * std::abs(before))
                    throw InputError("the steady equations of member ", ensemble.members()[j] + 1,
                                     " leave a sum of ", join(names),
                                     " free: their sources only turn one into another. March in time, or "
                                     "give one a value on some boundary");
            }
        }
    }
}

}  // namespace ensflow::detail
