// What the terms of ensemble/term.hpp work on: the fields at the quadrature points of one cell, or of one
// edge of the boundary. Field 0 is u, field 1 is v, and field 2 + s is scalar number s. All are P2.
#pragma once

#include <optional>

#include "ensemble/formula.hpp"
#include "fem/cell_pack.hpp"
#include "fem/dual.hpp"
#include "fem/element.hpp"
#include "solver/equations.hpp"

namespace ensflow::detail {

template <class T>
struct PatchField {
    Nodal<T> nodal;                       // less the origin, as its state holds it
    std::array<Sample<T>, rule_size> at;  // likewise
    std::array<T, rule_size> rate;        // ∂/∂t
    T origin;

    // The sums of the terms of its equation: at the points, and already integrated against each basis
    // function.
    std::array<Integrand<T>, rule_size> terms;
    Nodal<T> integrals;
};

constexpr int most_coefficients = 4;  // of one term

template <class T>
struct Patch {
    int cell = 0, points = rule_size;
    Edge edge = {};  // if it is one
    const CellPack* pack =
        nullptr;  // if the lanes hold one member on several cells, each taken to have area 1
    std::array<double, rule_size> weights{};
    std::array<Vector, rule_size> normals{};

    AlignedVector<PatchField<T>> fields = {};
    std::array<T, rule_size> pressure{};
    std::array<std::array<T, rule_size>, most_coefficients> coefficients{};  // of the term that is called
    T nu{};
    T zero{};  // to clear the sums with. A literal one would make that a call of memset, which is far slower
    Easing easing;
    bool lagging = false;  // the derivative is to leave out that of the lagged factors
};

inline Each without_slopes(const Each& x) { return x; }
inline Dual without_slopes(const Dual& x) { return x.value; }
template <class T>
Vec2<T> without_slopes(const Vec2<T>& x) {
    return {without_slopes(x.x), without_slopes(x.y)};
}
template <class T>
Sample<T> without_slopes(const Sample<T>& x) {
    return {without_slopes(x.value), without_slopes(x.grad)};
}

enum class Sign : std::uint8_t { any, positive, not_negative };

// A formula, and the sign that its value must have.
struct Coefficient {
    explicit Coefficient(Formula given, Sign wanted = Sign::any) : formula(std::move(given)), sign(wanted) {}
    explicit Coefficient(const ScalarField& field) : formula{{field}} {}
    explicit Coefficient(double number) : Coefficient([number](Point, double, int) { return number; }) {
        formula.data[0].varies_in_time = formula.data[0].varies_by_member = false;
    }

    Formula formula;
    Sign sign = Sign::any;
};

// What the library knows of its own terms. It spares work, and the defaults are right for any term.
struct TermTraits {
    // How it depends on the field of its own equation, if its coefficients do not read the solution.
    enum class Shape : std::uint8_t { any, linear, load };
    Shape shape = Shape::any;
    std::optional<std::vector<int>> scalars_read = {};  // absent means all
    bool reads_nu = false, reads_pressure = false, reads_cell = false;
    bool is_stress = false;  // its times_grad_v is a part of the force on a boundary
    bool is_plain = false;   // a plain flow may have it, and so a Stokes start does too
    bool is_law = false;     // it heeds Easing::share_of_law

    std::vector<Edge> edges = {};  // if it has either list, it is integrated over that alone
    std::vector<int> cells = {};
};

}  // namespace ensflow::detail
