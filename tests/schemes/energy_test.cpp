// The energy balance that each scheme promises, with integrals taken here by another rule.
#include "support/checks.hpp"

namespace ensflow {
namespace {

using Velocity = Sample<Vector>;

// Rough, unlike flows between walls, with no force.
Problem decaying(std::vector<double> viscosities, double speed) {
    Problem problem;
    problem.mesh = rectangle(5, 4, {{0, 0}, {1, 1}}, 0.3);
    problem.viscosity = std::move(viscosities);
    problem.initial = [=](Point p, double, int j) {
        return speed * 16 * p.x * (1 - p.x) * p.y * (1 - p.y) *
               Vector{std::cos(2 * j + 5 * p.y), std::sin(j + 4 * p.x)};
    };
    problem.boundaries = {{{"left", "right", "bottom", "top"}, BoundaryCondition::Kind::wall}};
    return problem;
}

double gradients(const Velocity& a, const Velocity& b) {
    return dot(a.grad.x, b.grad.x) + dot(a.grad.y, b.grad.y);
}
double square(const Velocity& a) { return dot(a.value, a.value); }

class Stepper {
  public:
    Stepper(Problem problem, const TimeSettings& time)
        : d(std::move(problem), {.tolerance = 1e-11}), ensemble(d, {}, {}, method_of(time)), time_(time) {}

    void step() { scheme_of(time_).step(ensemble, time_.dt); }

    // Of integrand(new, old, older) for member j. Before there is an older state, the old one stands for it.
    template <class Function>
    double integral(int j, const Function& integrand) const {
        const QuadraticMesh& mesh = d.space.quadratic;
        const std::array flows = {ensemble.flow(j), ensemble.flow(j, 1),
                                  ensemble.flow(j, std::min(2, ensemble.levels().size() - 1))};
        double sum = 0;
        for (int t = 0; t < count(mesh.triangles); ++t)
            for (const QuadraturePoint& q : degree_6_rule)
                sum += q.weight * mesh.geometry(t).area *
                       integrand(velocity_at(mesh, flows[0], t, q.at), velocity_at(mesh, flows[1], t, q.at),
                                 velocity_at(mesh, flows[2], t, q.at));
        return sum;
    }

    Discretization d;
    Ensemble ensemble;

  private:
    TimeSettings time_;
};

// (∂u', u') Δt, in the form that sums over the steps. It serves for S as well.
template <class T, class Square>
double stored_and_lost(int order, const T& now, const T& old, const T& older, const Square& size) {
    if (order == 1) return (size(now) - size(old) + size(now - old)) / 2;
    return (size(now) + size(2.0 * now - old) - size(old) - size(2.0 * old - older) +
            size(now - 2.0 * old + older)) /
           4;
}

}  // namespace

TEST_CASE("the implicit step loses just what viscosity and grad-div dissipate") {
    for (const auto& [order, gamma] : {std::pair{1, 0.0}, {2, 0.0}, {2, 0.7}}) {
        Stepper run(decaying({0.002, 0.05, 1}, 3),
                    {.dt = 0.1, .order = order, .scheme = "implicit", .parameters = {{"grad_div", gamma}}});
        for (int n = 1; n <= 5; ++n) {
            run.step();
            for (int j = 0; j < 3; ++j)
                CHECK(std::abs(
                          run.integral(j, [&, k = n == 1 ? 1 : order, g = gamma](
                                              const Velocity& u, const Velocity& old, const Velocity& older) {
                              return stored_and_lost(k, u, old, older, square) +
                                     0.1 * (run.d.problem.viscosity[j] * gradients(u, u) +
                                            g * std::pow(divergence(u), 2));
                          })) < 1e-10);
        }
    }
}

TEST_CASE("grad-div in the paper's step dissipates gamma times the squared divergence") {
    Stepper run(decaying({0.01}, 3), {.dt = 0.1, .parameters = {{"grad_div", 2}}});
    for (int n = 1; n <= 3; ++n) {
        run.step();
        CHECK(std::abs(run.integral(0, [](const Velocity& u, const Velocity& old, const Velocity& older) {
                  return stored_and_lost(1, u, old, older, square) +
                         0.1 * (0.01 * gradients(u, u) + 2 * std::pow(divergence(u), 2));
              })) < 1e-10);
    }
}

TEST_CASE("SAV keeps its modified energy identity at any step, and factors once") {
    for (const auto& [order, dt] : {std::pair{1, 0.05}, {1, 20.0}, {2, 0.05}, {2, 20.0}}) {
        Stepper run(decaying({0.009, 0.01, 0.011}, 5),
                    {.dt = dt, .order = order, .scheme = "sav", .parameters = {{"energy", 2}, {"tau", 3}}});
        std::array<std::vector<double>, 3> s = {{{1, 1, 1}, {1, 1, 1}, {1, 1, 1}}};
        for (int n = 1; n <= 6; ++n) {
            run.step();
            s = {run.ensemble.method.kept.at("sav"), s[0], s[1]};
            for (int j = 0, k = n == 1 ? 1 : order; j < 3; ++j) {
                const double of_flow = run.integral(
                    j, [&, step = dt](const Velocity& u, const Velocity& old, const Velocity& older) {
                        const Velocity e = k == 1 ? old : 2.0 * old - older;
                        return stored_and_lost(k, u, old, older, square) +
                               step * (0.01 * gradients(u, u) +
                                       (run.d.problem.viscosity[j] - 0.01) * gradients(e, u));
                    });
                const double of_s =
                    2 * (stored_and_lost(k, s[0][j], s[1][j], s[2][j], [](double x) { return x * x; }) +
                         dt / 3 * (s[0][j] - 1) * s[0][j]);
                CHECK(std::abs(of_flow + of_s) < 1e-8);
            }
        }
        CHECK(std::abs(s[0][0] - 1) > 1e-6);
        CHECK(run.ensemble.profile.factorisations == order);  // the first step of a run is of first order
    }
}

// E = ½‖u‖² + ½ Δt w_j ‖∇u‖² must not grow, where w_j bounds what the lagged terms can feed in.
TEST_CASE("the eddy and the largest viscosity keep the energy from growing where the paper's step does not") {
    const auto grows = [](const Problem& problem, const std::string& scheme, double dt, double weight) {
        Stepper run(problem, {.dt = dt, .scheme = scheme});
        run.step();  // which makes the velocity free of divergence
        for (int n = 0; n < 12; ++n) {
            run.step();
            for (int j = 0; j < run.ensemble.size(); ++j)
                if (run.integral(j, [&](const Velocity& u, const Velocity& old, const Velocity&) {
                        return square(u) - square(old) +
                               dt * weight * (gradients(u, u) - gradients(old, old));
                    }) > 0)
                    return true;
        }
        return false;
    };
    const Problem fast = decaying({0.002, 0.002, 0.002}, 4), viscous = decaying({0.01, 0.02, 1}, 1e-6);
    CHECK(grows(fast, "ensemble", 0.5, 0.002));
    CHECK_FALSE(grows(fast, "eddy_viscosity", 0.5, 0.002));
    CHECK(grows(viscous, "ensemble", 5, 1.03 / 3));
    CHECK_FALSE(grows(viscous, "largest_viscosity", 5, 1));
}

// Two members ±u have the mean 0 and ν_T = μ Δt |u|². The degree-5 rule is what the scheme sums with.
TEST_CASE("the eddy viscosity is 2 mu dt times the largest squared fluctuation") {
    Problem problem = decaying({0.01, 0.01}, 0);
    problem.initial = [](Point p, double, int j) {
        return (1 - 2 * j) * 16 * p.x * (1 - p.x) * p.y * (1 - p.y) * Vector{p.y, -p.x};
    };
    Stepper run(problem, {.dt = 0.1, .scheme = "eddy_viscosity", .parameters = {{"mu", 3}}});
    run.step();
    const QuadraticMesh& mesh = run.d.space.quadratic;
    const Flow now = run.ensemble.flow(0), before = run.ensemble.flow(0, 1);
    double balance = 0;
    for (int t = 0; t < count(mesh.triangles); ++t) {
        for (const QuadraturePoint& q : degree_5_rule) {
            const Velocity u = velocity_at(mesh, now, t, q.at), old = velocity_at(mesh, before, t, q.at);
            balance += q.weight * mesh.geometry(t).area *
                       (dot(10.0 * (u.value - old.value) + convection(old, old), u.value) +
                        (0.01 + 0.6 * square(old)) * gradients(u, u));
        }
    }
    CHECK(std::abs(balance) < 1e-10);
}

}  // namespace ensflow
