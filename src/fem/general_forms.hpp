// Integrands of any shape: they may couple the components, see the pressure, stand in the continuity
// equation, or lie on the boundary. They are summed point by point, which is slower than fem/element.hpp.
#pragma once

#include "fem/cell_matrices.hpp"

namespace ensflow {

// The integrand of (times_v, v) + (times_grad_v, ∇v) in the momentum equation, and of (times_q, q) +
// (times_grad_q, ∇q) in the continuity equation, whose left side has (∇·u, q).
struct Terms {
    Vec2<Each> times_v = {};
    Vec2<Vec2<Each>> times_grad_v = {};
    Each times_q = {};
    Vec2<Each> times_grad_q = {};
};

using MemberPressure = Sample<Each>;  // p and ∇p

// s I, so that (times_grad_v, ∇v) is (s, ∇·v).
template <class T = Each>
ENSFLOW_INLINE Vec2<Vec2<T>> times_div_v(const T& s) {
    return {{s, T{}}, {T{}, s}};
}

template <class T>
ENSFLOW_INLINE Vec2<Vec2<T>> transposed(const Vec2<Vec2<T>>& g) {
    return {{g.x.x, g.y.x}, {g.x.y, g.y.y}};
}

// A quadrature point in a cell or on one of its sides, with the basis there.
struct Place {
    Where where;  // on a side, its point is the centre of the cell
    int cell;
    Point position;
    Vector normal;  // on a side: outward, of length 1
    double weight;
    std::array<double, 6> phi;
    std::array<Vector, 6> grad_phi;
    Barycentric psi;
    std::array<Vector, 3> grad_psi = {};
};

using GeneralIntegrand = std::function<Terms(const Place& at, const MemberVelocity& u, const Each& p)>;

// A velocity there, from a panel or from a single vector.
template <class T>
Sample<Vec2<T>> velocity_at(const Space& space, const Place& at, const T* rows) {
    const Nodal<Vec2<T>> u = gather(space.cells[at.cell], rows);
    Sample<Vec2<T>> sum{};
    for (int i = 0; i < 6; ++i)
        sum = {sum.value + at.phi[i] * u[i],
               sum.grad + Vec2{at.grad_phi[i].x * u[i], at.grad_phi[i].y * u[i]}};
    return sum;
}

namespace detail {

// The viscous form leaves ν ∂u/∂n on the boundary. The stress has ν (∇u)ᵀ n besides, which for a flow without
// divergence is this derivative along the boundary. It vanishes on a straight slip wall.
template <class T>
Vec2<T> turning_stress(Vector normal, const T& nu, const Sample<Vec2<T>>& u) {
    const Vec2<T> along = dot(Vector{-normal.y, normal.x}, u.grad);
    return nu * Vec2{-along.y, along.x};
}

std::array<Place, rule_size> places_in(const Space& space, int c);
std::vector<Place> places_on(const Space& space, const std::vector<Edge>& edges);  // three on each edge

// A boundary edge at a share of the way along it: the point, and the outward normal times the length.
std::pair<Point, Vector> along_edge(const Space& space, const Edge& edge, double share);
std::array<Vector, 3> node_normals(const Space& space, const Edge& edge);  // ∫ φ n ds, for nodes_on(edge)

std::array<MemberVelocity, rule_size> sample_cell(const Space& space, int c, const Pack* rows);
Pack pressure_at(const Space& space, const Place& at, const Pack* rows);

using GradientIntegrand =
    std::function<Terms(const Place& at, const MemberVelocity& u, const MemberPressure& p)>;

// Adds the matrix of an integrand that is linear in u and p. The places must lie in one cell.
void add_matrix(std::span<const Place> places, const GeneralIntegrand& integrand, CellMatrix& matrix);
void add_matrix(std::span<const Place> places, const GradientIntegrand& integrand, CellMatrix& matrix);

// Adds the integrals of the integrand, at the state x, to the first `columns` lanes of y. Both belong to
// `panel`.
void add_vector(const Space& space, std::span<const Place> places, const GeneralIntegrand& integrand,
                int panel, const Pack* x, int columns, Pack* y);
void add_vector(const Space& space, std::span<const Place> places, const GradientIntegrand& integrand,
                int panel, const Pack* x, int columns, Pack* y);

}  // namespace detail
}  // namespace ensflow
