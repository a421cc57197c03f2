// Each determinant is first computed in floating point, and again exactly only if it is too close to
// zero to trust. This file must be compiled without contraction into fused multiply-adds.
#include "mesh/predicates.hpp"

#include <vector>

namespace ensflow {
namespace {

// A number held exactly, as a sum of doubles of increasing size whose bits do not overlap.
class Exact {
  public:
    explicit Exact(double value) { add(value); }

    int sign() const {
        if (terms_.empty()) return 0;
        return terms_.back() > 0 ? 1 : -1;
    }
    friend Exact operator+(Exact a, const Exact& b) {
        for (const double term : b.terms_) a.add(term);
        return a;
    }
    friend Exact operator-(Exact a, const Exact& b) {
        for (const double term : b.terms_) a.add(-term);
        return a;
    }
    friend Exact operator*(const Exact& a, const Exact& b) {
        Exact product(0);
        for (const double x : a.terms_) {
            for (const double y : b.terms_) {
                product.add(std::fma(x, y, -(x * y)));  // what rounding takes from x y
                product.add(x * y);
            }
        }
        return product;
    }

  private:
    // Carries the value up through the terms, leaving each rounding error behind as a term.
    void add(double value) {
        std::size_t kept = 0;
        for (const double term : terms_) {
            const double sum = value + term, from_term = sum - value;
            const double error = (value - (sum - from_term)) + (term - from_term);
            if (error != 0) terms_[kept++] = error;
            value = sum;
        }
        terms_.resize(kept);
        if (value != 0) terms_.push_back(value);
    }

    std::vector<double> terms_;
};

Vec2<Exact> exact_difference(Point a, Point b) { return {Exact(a.x) - Exact(b.x), Exact(a.y) - Exact(b.y)}; }

template <class T>
T determinant(const Vec2<T>& a, const Vec2<T>& b) {
    return a.x * b.y - a.y * b.x;
}

template <class T>
T lifted_determinant(const Vec2<T>& a, const Vec2<T>& b, const Vec2<T>& c) {
    return dot(a, a) * determinant(b, c) + dot(b, b) * determinant(c, a) + dot(c, c) * determinant(a, b);
}

// Rounding changes a determinant by less than `doubt` times the sum of the sizes of its products.
constexpr double doubt = 4e-15;
double size_of_products(Vector a, Vector b) { return std::abs(a.x * b.y) + std::abs(a.y * b.x); }

}  // namespace

int orientation(Point a, Point b, Point c) {
    const double value = determinant(a - c, b - c);
    if (std::abs(value) > doubt * size_of_products(a - c, b - c)) return value > 0 ? 1 : -1;
    return determinant(exact_difference(a, c), exact_difference(b, c)).sign();
}

int in_circle(Point a, Point b, Point c, Point d) {
    const Vector p = a - d, q = b - d, r = c - d;
    const double value = lifted_determinant(p, q, r);
    const double size = dot(p, p) * size_of_products(q, r) + dot(q, q) * size_of_products(r, p) +
                        dot(r, r) * size_of_products(p, q);
    if (std::abs(value) > doubt * size) return value > 0 ? 1 : -1;
    return lifted_determinant(exact_difference(a, d), exact_difference(b, d), exact_difference(c, d)).sign();
}

}  // namespace ensflow
