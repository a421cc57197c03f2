// `make mhd`: the ensemble step for magnetohydrodynamics of M. Mohebujjaman, H. Wang, L. G. Rebholz and M. A.
// A. Mahbub, "An efficient algorithm for parameterized magnetohydrodynamic flow ensembles simulation", on the
// core alone.
//
// Elsässer's fields v and w are each free of divergence. With bars for the means over the members, and φ for
// the test function, member j's new v' solves
//
//         (1)              (2)                   (3)
//     (v', φ)/Δt  +  b(w̄, v', φ)  +  (s̄ + 2 ν_T)(∇v', ∇φ)  -  (q', ∇·φ)
//
//                     (4)              (5)                  (6)                   (7)
//   =  (f', φ)  +  (v, φ)/Δt  -  b(w - w̄, v, φ)  -  (s_j - s̄)(∇v, ∇φ)  -  d_j (∇w, ∇φ)
//
// Here s and d are half the sum and half the difference of the viscosity ν and the resistivity η, and
// ν_T = Δt max_j |w_j - w̄|². The step of w is the mirror image. The program fails if its errors are over 1%
// from those in the authors' manuscript of November 2021.
#include <cstdio>

#include "ensemble/vocabulary.hpp"
#include "mesh/shapes.hpp"

using namespace ensflow;

namespace {

constexpr int members = 20, cells = 64;

// Their members are random, and not published. Ours are spread evenly over the same ranges, in unlike orders.
double nu(int j) { return 0.009 + 0.002 * (j + 0.5) / members; }
double eta(int j) { return 0.09 + 0.02 * (7 * j % members + 0.5) / members; }

// Both sides of the step of v. They are set for both fields before either is solved for.
void set_sides(Ensemble& v, Ensemble& w, const PerMember& d, double dt) {
    const SampledVelocity mean_w = w.sample(w.mean_velocity());
    const SampledNumber spread = over_members(w, Over::maximum, [&](Where at, const MemberVelocity& own) {
        return dot(own.value - mean_w[at].value, own.value - mean_w[at].value);
    });
    const double mean_s = mean(v.viscosities());
    const PerMember s(v.viscosities());

    const auto left = [&](Where at, const Trial& u) {
        return LeftIntegrand{
            .times_v = u.value / dt                                   // (1)
                       + convection(mean_w[at], u),                   // (2)
            .times_grad_v = (mean_s + 2 * dt * spread[at]) * u.grad,  // (3)
        };
    };
    const auto right = [&](Where at, const MemberVelocity& own, const MemberVelocity& other) {
        return RightIntegrand{
            .times_v = own.value / dt                          // (4)
                       - convection(other - mean_w[at], own),  // (5)
            .times_grad_v = -(s[at] - mean_s) * own.grad       // (6)
                            - d[at] * other.grad,              // (7)
        };
    };
    v.set_left({.mass = 1 / dt, .viscosity = mean_s}, left);
    v.set_right(v.time() + dt, right, v.state(), w.state());
}

// The exact v has sign = 1, and w has -1. Both have q = (1 + eᵗ) sin(x + y), and a Laplacian that is minus
// the field.
SharedVelocity exact(double sign, Point p, double t) {
    const double g = sign * (1 + std::exp(t));
    return {{cos(p.y) + g * sin(p.y), sin(p.x) + g * cos(p.x)},
            {{0, cos(p.x) - g * sin(p.x)}, {g * cos(p.y) - sin(p.y), 0}}};
}

Problem problem_of(double sign) {
    Problem problem;
    problem.mesh = rectangle(cells, cells);
    for (int j = 0; j < members; ++j) problem.viscosity.push_back((nu(j) + eta(j)) / 2);
    problem.initial = [sign](Point p, double t, int) { return exact(sign, p, t).value; };
    problem.boundaries = {{.names = {"left", "right", "bottom", "top"}, .velocity = problem.initial}};
    problem.force = [sign](Point p, double t, int j) {
        const SharedVelocity own = exact(sign, p, t), other = exact(-sign, p, t);
        return sign * std::exp(t) * Vector{sin(p.y), cos(p.x)} + convection(other, own) +
               (nu(j) + eta(j)) / 2 * own.value + (nu(j) - eta(j)) / 2 * other.value +
               (1 + std::exp(t)) * cos(p.x + p.y) * Vector{1, 1};
    };
    return problem;
}

// ‖∇e‖², with e the error of the members' mean.
double squared_error(Ensemble& field, double sign) {
    const Space& space = field.space();
    const SampledVelocity mean_field = field.sample(field.mean_velocity());
    double sum = 0;
    for (Where at{0, 0}; at.point < rule_size * count(space.cells); ++at.point) {
        const Vec2<Vector> e = mean_field[at].grad - exact(sign, position(space, at), field.time()).grad;
        sum += space.weight(at.point / rule_size, at.point % rule_size) * (dot(e.x, e.x) + dot(e.y, e.y));
    }
    return sum;
}

}  // namespace

int main() try {
    const std::vector<Vector> published = {{0.22419, 0.16653},
                                           {0.10851, 0.079697},
                                           {0.055987, 0.040986},
                                           {0.029231, 0.021480},
                                           {0.015075, 0.011117}};
    std::vector<double> d(members);
    for (int j = 0; j < members; ++j) d[j] = (nu(j) - eta(j)) / 2;
    Discretization for_v(problem_of(1)), for_w(problem_of(-1));
    std::printf("  dt   error of v  published   error of w  published\n");
    bool agrees = true;
    for (int k = 0, steps = 2; k < count(published); ++k, steps *= 2) {
        Ensemble v(for_v), w(for_w);
        const double dt = 1.0 / steps;
        Vector sums{};
        for (int n = 1; n <= steps; ++n) {
            set_sides(v, w, PerMember(d), dt);
            set_sides(w, v, PerMember(d), dt);
            v.solve(n * dt);
            w.solve(n * dt);
            sums = sums + dt * Vector{squared_error(v, 1), squared_error(w, -1)};
        }
        const Vector errors{std::sqrt(sums.x), std::sqrt(sums.y)};
        std::printf("1/%-2d   %10.6f %10.6f   %10.6f %10.6f\n", steps, errors.x, published[k].x, errors.y,
                    published[k].y);
        agrees = agrees && std::abs(errors.x / published[k].x - 1) < 0.01 &&
                 std::abs(errors.y / published[k].y - 1) < 0.01;
    }
    return agrees ? 0 : 1;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
