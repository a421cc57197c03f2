#include "physics/buoyancy.hpp"

namespace ensflow::detail {

Buoyancy::Buoyancy(const ScalarEnsemble& scalar, int index, const CurvedBalance& balance)
    : space_(scalar.space),
      balance_(balance),
      scalar_(index),
      origin_(scalar.origin),
      x_({{component(scalar.given.buoyancy, &Vector::x), cell_points(space_)}}, scalar.members),
      y_({{component(scalar.given.buoyancy, &Vector::y), cell_points(space_)}}, scalar.members),
      reference_({{scalar.given.reference, cell_points(space_)}}, scalar.members) {}

template <class Rows, class Excess>
void Buoyancy::integrate(int panel, const Rows& state, const Excess& excess, Panel rows) const {
    const auto force = [&](int c, int q, const Nodal<Pack>& theta) {
        const Where at{rule_size * c + q, panel};
        return excess(at, value_of(theta, p2_values(degree_5_rule[q].at))) * Vec2{x_[at], y_[at]};
    };
    space_.for_each_cell([&](int c) __attribute__((flatten)) {
        const Cell& cell = space_.cells[c];
        const Nodal<Pack> theta = gather_scalar(cell, state);
        const auto weighted = [&](int q) {
            return space_.weight(c, q) / degree_5_rule[q].weight * force(c, q, theta);
        };
        scatter(cell, 1, integrate_values<Vec2<Pack>>(weighted), rows.data());
    });
    for (const CurvedBalance::Term& term : balance_.terms()) {
        const int c = space_.cell_of[term.sample / rule_size];
        const Each work =
            dot(term.lever, force(c, term.sample % rule_size, gather_scalar(space_.cells[c], state)));
        rows[term.row] += term.direction.x * work;
        rows[term.row + 1] += term.direction.y * work;
    }
}

void Buoyancy::add(int panel, const Combination& state, Panel rows) const {
    integrate(
        panel, state.panel(panel),
        [&](Where at, const Each& theta) { return theta + (origin_[at] - reference_[at]); }, rows);
}

void Buoyancy::add_change(int panel, double factor, ConstPanel change, Panel rows) const {
    integrate(
        panel, change.data(), [&](Where, const Each& theta) { return factor * theta; }, rows);
}

Each Buoyancy::strength(int panel) const {
    const Vec2<Each> b{x_.largest_size(panel), y_.largest_size(panel)};
    return sqrt(dot(b, b));
}

Each Buoyancy::slant(int panel, ConstPanel state) const {
    Each across{}, all{};
    for (int c = 0; c < count(space_.cells); ++c) {
        const Interpolant theta(space_.cells[c].geometry, gather_scalar(space_.cells[c], state));
        const Vec2<Each> slope = theta(0).grad, b{x_[{rule_size * c, panel}], y_[{rule_size * c, panel}]};
        const Each turning = b.x * slope.y - b.y * slope.x;
        across += space_.cells[c].geometry.area * turning * turning;
        all += space_.cells[c].geometry.area * dot(b, b) * dot(slope, slope);
    }
    return all > 0 ? sqrt(across * inverse_or_zero(all)) : Each{} + 1;
}

Each Buoyancy::largest(int panel, ConstPanel state) const {
    Each most{};
    for (const Pack& theta : state) most = max(most, abs(theta));
    const Each origin = origin_[{0, panel}];
    return strength(panel) * (most + max(reference_.most(panel) - origin, origin - reference_.least(panel)));
}

}  // namespace ensflow::detail
