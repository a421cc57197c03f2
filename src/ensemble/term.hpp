// A term of the equations is written once, as a function of the fields at a point:
//
//     flow_term("the drag", [](const auto& at, const auto& s) { return s * at.u.value; }, drag)
//
// It stands on the left of its equation, and returns what multiplies the test function v, or an Integrand if
// it has ∇v too. Called with each member's numbers, it gives the residual and the forces. Called with dual
// numbers, it gives its own derivative: the matrices for the solvers, the modes and the adjoint. So its
// arguments are `auto`, and it chooses with a > b ? c : d, and never with `if`.
#pragma once

#include <optional>
#include <utility>

#include "ensemble/patch.hpp"
#include "fem/general_forms.hpp"

namespace ensflow {

// What a term sees at one point. T is the kind of number.
template <class T>
class At {
  public:
    At(const detail::Patch<T>& patch, int q)
        : u{{patch.fields[0].at[q].value, patch.fields[1].at[q].value},
            transposed(Vec2{patch.fields[0].at[q].grad, patch.fields[1].at[q].grad})},
          nu(patch.nu),
          normal(patch.normals[q]),
          patch_(patch),
          q_(q) {}

    Sample<Vec2<T>> u;
    const T& nu;    // the member's `viscosity`
    Vector normal;  // on a boundary: outward, of length 1

    // Scalar number s of the problem. Taking `level` off here loses fewer digits than doing so afterwards.
    Sample<T> scalar(int s, const T& level = T{}) const {
        const detail::PatchField<T>& theta = patch_.fields[2 + s];
        return {theta.at[q_].value + (theta.origin - level), theta.at[q_].grad};
    }

    // Marks a factor that a linear step takes from the past, as the paper does the convecting velocity.
    template <class Factor>
    Factor lagged(const Factor& factor) const {
        return patch_.lagging ? detail::without_slopes(factor) : factor;
    }

    // These are for the library's own terms.
    T rate(int field) const { return patch_.fields[field].rate[q_]; }  // ∂/∂t of u, v or 2 + a scalar
    T pressure() const { return patch_.pressure[q_]; }
    const detail::Easing& easing() const { return patch_.easing; }

  private:
    const detail::Patch<T>& patch_;
    int q_;
};

template <class T>
T speed(const Sample<Vec2<T>>& u) {
    return sqrt(dot(u.value, u.value));
}

struct Term {
    static constexpr int of_flow = -1;

    std::string name;                          // in messages
    int scalar = of_flow;                      // the equation that it stands in
    std::vector<std::string> boundaries = {};  // if given, it is integrated along them and not over the cells

    // The rest is filled in by the functions below, and by the library's own terms.
    std::vector<detail::Coefficient> coefficients = {};
    std::function<void(detail::Patch<Each>&)> values = {};
    std::function<void(detail::Patch<detail::Dual>&)> slopes = {};
    detail::TermTraits traits = {};
};

namespace detail {

template <class T>
ENSFLOW_INLINE void add_to(Integrand<T>& sum, const T& times_v) {
    sum.times_v += times_v;
}
template <class T>
ENSFLOW_INLINE void add_to(Integrand<T>& sum, const Integrand<T>& f) {
    sum = {sum.times_v + f.times_v, sum.times_grad_v + f.times_grad_v};
}
template <class T>
ENSFLOW_INLINE std::array<T, 2> components(const Vec2<T>& f) {
    return {f.x, f.y};
}
template <class T>
ENSFLOW_INLINE std::array<Integrand<T>, 2> components(const Integrand<Vec2<T>>& f) {
    const Vec2<Vec2<T>> by_component = transposed(f.times_grad_v);
    return {{{f.times_v.x, by_component.x}, {f.times_v.y, by_component.y}}};
}

template <class T, class Result>
ENSFLOW_INLINE void add_to_flow(Patch<T>& patch, int q, const Result& f) {
    const auto [x, y] = components(f);
    add_to(patch.fields[0].terms[q], x);
    add_to(patch.fields[1].terms[q], y);
}

// A term that is given its whole patch, and adds to the sums there.
template <class Function>
Term patch_term(std::string name, int scalar, const Function& add,
                std::vector<Coefficient> coefficients = {}) {
    return {std::move(name), scalar, {}, std::move(coefficients), add, add};
}

template <bool OfFlow, class Function, std::size_t... K>
Term point_term(std::string name, int scalar, const Function& f, std::vector<Coefficient> coefficients,
                std::index_sequence<K...> /*one for each coefficient*/) {
    static_assert(sizeof...(K) <= most_coefficients);
    const auto add = [=](auto& patch) __attribute__((flatten)) {
        for (int q = 0, points = patch.points; q < points; ++q) {
            const auto result = f(At(patch, q), patch.coefficients[K][q]...);
            if constexpr (OfFlow)
                add_to_flow(patch, q, result);
            else
                add_to(patch.fields[2 + scalar].terms[q], result);
        }
    };
    Term term = patch_term(std::move(name), scalar, add, std::move(coefficients));
    using Result = std::invoke_result_t<Function, At<Dual>, decltype((void)K, Dual{})...>;
    term.traits.is_stress = std::is_same_v<Result, Integrand<Vec2<Dual>>>;
    return term;
}

}  // namespace detail

// A term of the momentum equation. `f` is called with an At, and with the value there of each coefficient.
// A coefficient is a number, or a function (Point, double t, int member) -> double.
template <class Function, class... Coefficients>
Term flow_term(std::string name, const Function& f, const Coefficients&... coefficients) {
    return detail::point_term<true>(std::move(name), Term::of_flow, f, {detail::Coefficient(coefficients)...},
                                    std::index_sequence_for<Coefficients...>{});
}

// The same in the equation of scalar number s.
template <class Function, class... Coefficients>
Term scalar_term(int s, std::string name, const Function& f, const Coefficients&... coefficients) {
    return detail::point_term<false>(std::move(name), s, f, {detail::Coefficient(coefficients)...},
                                     std::index_sequence_for<Coefficients...>{});
}

// An object of this type, at namespace scope, adds a term of the momentum equation to every problem whose
// members have a parameter of this name. The parameter is its coefficient.
struct RegisteredTerm {
    template <class Function>
    RegisteredTerm(const std::string& parameter, const Function& f) {
        all().push_back(flow_term(lower_case(parameter), f, 0.0));
    }
    static std::vector<Term>& all();
};

}  // namespace ensflow
