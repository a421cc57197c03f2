// The tuned kernels of an implicit solve: r -= N(x) on a cell, where N has the scheme's terms, and those of
// the pressure and the divergence. A reader of the method can skip this file.
#pragma once

#include "ensemble/bound_term.hpp"
#include "fem/cell_pack.hpp"
#include "fem/general_forms.hpp"

namespace ensflow::detail {

struct CellResidual {
    std::function<void(int c, const LaneMembers&, const Pack* x, Pack* r)> subtract;
    // For a member that is alone in all lanes. Its unknowns in the pack are replaced by -N(x).
    std::function<void(CellPack&, const LaneMembers&)> replace;
};

// Replaces the unknowns of a straight cell by -N(x). terms_at(q, u) gives the scheme's terms.
template <class Shape, class Function>
ENSFLOW_INLINE void negative_terms(const Shape& g, const Function& terms_at, Nodal<Vec2<Pack>>& velocity,
                                   std::array<Pack, 3>& pressure) {
    const auto grad = vertex_gradients(g, velocity);
    const std::array<Pack, 3> div = {grad[0].x.x + grad[0].y.y, grad[1].x.x + grad[1].y.y,
                                     grad[2].x.x + grad[2].y.y};
    constexpr double twelfth = 1.0 / 12;  // ∫ λ_a λ_b is (1 + δ_ab) area / 12
    const std::array<Pack, 3> p = pressure;
#pragma GCC unroll 3
    for (int a = 0; a < 3; ++a) pressure[a] = twelfth * g.area * (div[0] + div[1] + div[2] + div[a]);
    const Interpolant u(g, velocity);
    const Nodal<Vec2<Pack>> sums = integrate<Vec2<Pack>>(
        g, [&](int q) { return terms_at(q, u(q)); },
        [&](int a, Vec2<Vec2<Pack>>& flux) {
            flux.x.x -= twelfth * (p[0] + p[1] + p[2] + p[a]);
            flux.y.y -= twelfth * (p[0] + p[1] + p[2] + p[a]);
        });
#pragma GCC unroll 6
    for (int i = 0; i < 6; ++i) velocity[i] = -g.area * sums[i];
}

template <class Function>
[[gnu::flatten]] void subtract_cell(const Cell& cell, int c, const LaneMembers& own, const Function& terms,
                                    const Pack* x, Pack* r) {
    Nodal<Vec2<Pack>> velocity = gather(cell, x);
    std::array<Pack, 3> pressure = {x[cell.pressure[0]], x[cell.pressure[1]], x[cell.pressure[2]]};
    const auto terms_at = [&](int q, const MemberVelocity& u) -> RightIntegrand {
        return terms(Where{rule_size * c + q, 0, own.columns.data()}, own.nu, u);
    };
    negative_terms(cell.geometry, terms_at, velocity, pressure);
    scatter(cell, 1, velocity, r);
#pragma GCC unroll 3
    for (int a = 0; a < 3; ++a) r[cell.pressure[a]] += pressure[a];
}

// The lanes are different places here, so the terms are asked for each, and its lane is kept. Terms that do
// not look at the place give the same every time, and the compiler then leaves only one call.
template <class Function>
[[gnu::flatten]] void replace_in_pack(CellPack& pack, const LaneMembers& own, const Function& terms) {
    Pack lane_numbers{};
    for (int lane = 0; lane < lanes; ++lane) lane_numbers[lane] = lane;
    const auto terms_at = [&](int q, const MemberVelocity& u) {
        const auto in_cell = [&](int lane) -> RightIntegrand {
            return terms(Where{rule_size * pack.cells[lane] + q, 0, own.columns.data()}, own.nu, u);
        };
        RightIntegrand f = in_cell(0);
#pragma GCC unroll 1
        for (int lane = 1; lane < lanes; ++lane) {
            const RightIntegrand other = in_cell(lane);
            const auto keep = [here = lane_numbers == static_cast<double>(lane)](Vec2<Pack>& kept,
                                                                                 const Vec2<Pack>& from) {
                kept = {here ? from.x : kept.x, here ? from.y : kept.y};
            };
            keep(f.times_v, other.times_v);
            keep(f.times_grad_v.x, other.times_grad_v.x);
            keep(f.times_grad_v.y, other.times_grad_v.y);
        }
        return f;
    };
    negative_terms(pack, terms_at, pack.velocity, pack.pressure);
}

template <class Function>
void subtract_curved_cell(const Cell& cell, int c, const LaneMembers& own, const CurvedRule& rule,
                          const Function& terms, const Pack* x, Pack* r) {
    const auto integrand = [&](int q, const MemberVelocity& u) {
        RightIntegrand f = terms(Where{rule_size * c + q, 0, own.columns.data()}, own.nu, u);
        Pack pressure{};
        for (int a = 0; a < 3; ++a) {
            pressure += degree_5_rule[q].at[a] * x[cell.pressure[a]];
            r[cell.pressure[a]] += rule.weight[q] * degree_5_rule[q].at[a] * divergence(u);
        }
        return RightIntegrand{f.times_v, f.times_grad_v - times_div_v(pressure)};
    };
    scatter(cell, -1, rule.integrate<Vec2<Pack>>(integrand, rule.sample(gather(cell, x))), r);
}

template <class Function>
CellResidual cell_residual(const Space& space, const Function& terms) {
    return {[&](int c, const LaneMembers& own, const Pack* x, Pack* r) {
                if (const CurvedRule* rule = space.curved(c))
                    return subtract_curved_cell(space.cells[c], c, own, *rule, terms, x, r);
                subtract_cell(space.cells[c], c, own, terms, x, r);
            },
            [&](CellPack& pack, const LaneMembers& own) { replace_in_pack(pack, own, terms); }};
}

// r = b - N(x) from all cells. Only the lanes whose column is not negative are sure to get it.
void sweep_residual(const Space& space, const CellResidual& cells, std::span<const int> columns,
                    const LaneMembers& own, ConstPanel x, ConstPanel b, Panel r);

}  // namespace ensflow::detail
