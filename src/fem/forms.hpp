// The vocabulary in which the terms of a scheme are written.
#pragma once

#include "base/vec2.hpp"
#include "linalg/pack.hpp"

namespace ensflow {

// A function at one point: its value, and grad.x = ∂/∂x and grad.y = ∂/∂y of that value.
template <class T>
struct Sample {
    T value;
    Vec2<T> grad;
};

// `Each` is a number of which each member has its own: several members are computed at once, one in each lane
// of a vector register. It has + - * /, also with a double on either side, and a > b ? c : d chooses lane by
// lane. It cannot stand in an `if`. fem/each_math.hpp has pow, exp and the like.
using Each = Pack;

using SharedVelocity = Sample<Vector>;      // the same for all members, like their mean
using MemberVelocity = Sample<Vec2<Each>>;  // each member's own
using Trial = Sample<Each>;                 // either component of the unknown velocity

template <class A, class B>
ENSFLOW_INLINE auto operator-(const Sample<A>& a, const Sample<B>& b) {
    return Sample<decltype(a.value - b.value)>{a.value - b.value, a.grad - b.grad};
}

template <class T>
ENSFLOW_INLINE Sample<T> operator+(const Sample<T>& a, const Sample<T>& b) {
    return {a.value + b.value, a.grad + b.grad};
}

template <class T>
ENSFLOW_INLINE Sample<T> operator*(double s, const Sample<T>& a) {
    return {s * a.value, s * a.grad};
}

template <class T>
ENSFLOW_INLINE Sample<T> operator/(const Sample<T>& a, double s) {
    return {a.value / s, a.grad / s};
}

template <class T>
ENSFLOW_INLINE T divergence(const Sample<Vec2<T>>& w) {
    return w.grad.x.x + w.grad.y.y;
}

// The integrand of b(w, u, v) = (w·∇u, v) + ½((∇·w) u, v), without the v. The second term makes
// b(w, v, v) = 0 for a v that is zero on the boundary, although the discrete w has some divergence.
template <class W, class U>
ENSFLOW_INLINE auto convection(const Sample<Vec2<W>>& w, const Sample<U>& u) {
    return dot(w.value, u.grad) + 0.5 * divergence(w) * u.value;
}

// The integrand of (times_v, v) + (times_grad_v, ∇v).
template <class T>
struct Integrand {
    T times_v;
    Vec2<T> times_grad_v;
};
template <class T>
Integrand(T, Vec2<T>) -> Integrand<T>;

using LeftIntegrand = Integrand<Each>;
using RightIntegrand = Integrand<Vec2<Each>>;

// Where an integrand is being evaluated: it picks the entry of a SampledVelocity or of PerMember.
struct Where {
    static constexpr int left_side = -1;  // in place of a panel: all members share this integrand

    int point;  // 7 × the cell + the quadrature point. Space::cells lists the triangles in an order of its
                // own
    int panel;  // the members in the lanes are those of this panel of a Block...
    const int* columns = nullptr;  // ...unless an implicit solve has put these columns there
};

// A number for each member, such as the viscosity.
class PerMember {
  public:
    explicit PerMember(const std::vector<double>& values)
        : packs_(packs_for(static_cast<int>(values.size()))) {
        std::copy(values.begin(), values.end(), numbers(packs_.data()));
    }
    Each operator[](Where at) const {
        if (at.panel == Where::left_side) refuse_left_side();
        if (at.columns == nullptr) return packs_[at.panel];
        Each gathered{};
        for (int lane = 0; lane < lanes; ++lane) gathered[lane] = numbers(packs_.data())[at.columns[lane]];
        return gathered;
    }

  private:
    [[noreturn, gnu::cold]] static void refuse_left_side();

    AlignedVector<Pack> packs_;
};

}  // namespace ensflow
