// The matrix of a scheme's CellTerms on a straight cell, by the tuned element. It is what add_matrix() of
// fem/general_forms.hpp gives, in a third of the time. The implicit scheme needs it for every new
// factorisation.
#pragma once

#include "ensemble/vocabulary.hpp"

namespace ensflow::detail {

// The lanes hold the trial functions.
[[gnu::flatten]] inline void add_straight_matrix(const Geometry& g, int c, const CellTerms& terms,
                                                 CellMatrix& matrix) {
    for (int first = 0; first < cell_unknowns; first += lanes) {
        Pack trial{};
        for (int lane = 0; lane < lanes; ++lane) trial[lane] = first + lane;
        const auto is = [&](double unknown) { return trial == unknown ? Pack{} + 1 : Pack{}; };
        Nodal<Vec2<Pack>> nodal;
        for (int i = 0; i < 6; ++i) nodal[i] = {is(2 * i), is(2 * i + 1)};
        const Interpolant u(g, nodal);
        std::array<Pack, cell_unknowns> sums{};
        const Nodal<Vec2<Pack>> momentum = integrate<Vec2<Pack>>(g, [&](int q) {
            const auto& [psi, weight] = degree_5_rule[q];
            const Terms f = terms(Where{rule_size * c + q, Where::left_side}, u(q),
                                  psi[0] * is(12) + psi[1] * is(13) + psi[2] * is(14));
            for (int a = 0; a < 3; ++a)
                sums[12 + a] -= weight * (psi[a] * f.times_q + dot(g.grad[a], f.times_grad_q));
            return RightIntegrand{f.times_v, f.times_grad_v};
        });
        for (int i = 0; i < 12; ++i) sums[i] = i % 2 == 0 ? momentum[i / 2].x : momentum[i / 2].y;
        for (int i = 0; i < cell_unknowns; ++i)
            for (int j = first; j < std::min(first + lanes, cell_unknowns); ++j)
                matrix[i][j] += g.area * sums[i][j - first];
    }
}

}  // namespace ensflow::detail
