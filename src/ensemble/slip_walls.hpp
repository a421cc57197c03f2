// Walls with u·n = 0 and no tangential stress.
#pragma once

#include "ensemble/problem.hpp"
#include "fem/general_forms.hpp"
#include "fem/slip.hpp"

namespace ensflow::detail {

// The viscous form leaves ν ∂u/∂n on the boundary. The stress has ν (∇u)ᵀ n besides, which for a flow without
// divergence is this derivative along the boundary. It vanishes on a straight slip wall.
inline Vec2<Each> turning_stress(const Place& at, const Each& nu, const MemberVelocity& u) {
    const Vec2<Each> along = dot(Vector{-at.normal.y, at.normal.x}, u.grad);
    return nu * Vec2{-along.y, along.x};
}

// The normal at a node is ∫ φ n ds, so that no fluid is lost. At a corner both components are fixed: those
// nodes are added to `fixed_nodes`.
SlipNodes find_slip_nodes(const Space& space, const std::vector<Edge>& edges, std::vector<int>& fixed_nodes);

}  // namespace ensflow::detail
