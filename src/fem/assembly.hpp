// Right-hand sides: integrals of given functions against every velocity basis function.
#pragma once

#include "fem/space.hpp"

namespace ensflow {

// One velocity field at all quadrature points, for use in integrands.
class SampledVelocity {
  public:
    void sample(const Space& space, std::span<const double> velocity_rows);
    const SharedVelocity& operator[](Where at) const { return samples_[at.point]; }

  private:
    std::vector<SharedVelocity> samples_;
};

// Adds (f, v) to `load`, from f at the points of degree_5_rule as quadrature_points() lists them.
void add_load(const Space& space, std::span<const Vector> f, std::span<double> load);

// Adds the integrals of integrand(where, u...) to one panel of `rhs`, where each u is a MemberVelocity
// taken from the same panel of one of `fields`. It gives a RightIntegrand, or only the times_v of one.
template <class Function, class... Blocks>
void add_integrals(const Prepare& prepare, const Space& space, int panel, Block& rhs,
                   const Function& integrand, const Blocks&... fields) {
    Pack* const rows = rhs.panel(panel).data();
    const std::array<const Pack*, 1 + sizeof...(fields)> streams = {rows, fields.panel(panel).data()...};
    space.for_each_cell(
        streams, prepare, [&](int c) __attribute__((always_inline, flatten)) {
            const Cell& cell = space.cells[c];
            if (const detail::CurvedRule* rule = space.curved(c)) {
                const auto at = [&](int q, const auto&... u) {
                    return integrand(Where{rule_size * c + q, panel}, u...);
                };
                return scatter(cell, 1,
                               rule->integrate<Vec2<Pack>>(
                                   at, rule->sample(gather(cell, fields.panel(panel).data()))...),
                               rows);
            }
            const auto over_cell = [&](const auto&... u) {
                const auto at = [&](int q) { return integrand(Where{rule_size * c + q, panel}, u(q)...); };
                if constexpr (std::is_same_v<decltype(at(0)), Vec2<Pack>>)
                    return integrate_values<Vec2<Pack>>(at);
                else
                    return integrate<Vec2<Pack>>(cell.geometry, at);
            };
            scatter(cell, cell.geometry.area,
                    over_cell(Interpolant(cell.geometry, gather(cell, fields.panel(panel).data()))...), rows);
        });
}

template <class Function, class... Blocks>
void add_integrals(const Space& space, int panel, Block& rhs, const Function& integrand,
                   const Blocks&... fields) {
    add_integrals(prepare_nothing, space, panel, rhs, integrand, fields...);
}

}  // namespace ensflow
