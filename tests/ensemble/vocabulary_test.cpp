// Each word of ensemble/vocabulary.hpp, on a flow that is known in closed form.
#include "support/checks.hpp"

namespace ensflow {
namespace {

using Kind = BoundaryCondition::Kind;

// Members with the velocities a_j (y, 0), a = 1, 2, 6, on the unit square.
Problem sheared() {
    Problem problem;
    problem.mesh = rectangle(4, 2);
    problem.viscosity = {1, 1, 1};
    problem.initial = [](Point p, double, int j) { return Vector{std::array{1, 2, 6}[j] * p.y, 0}; };
    problem.boundaries = {{{"left", "bottom", "top"}, Kind::velocity, problem.initial},
                          {{"right"}, Kind::outflow}};
    return problem;
}

// One Stokes solve, with whatever `more` adds. Returns the last member.
Flow solved(const Problem& problem, SolverSettings::Kind kind, const std::function<void(Ensemble&)>& more) {
    Discretization d(problem, {kind, 1e-12});
    Ensemble ensemble(d);
    ensemble.set_left({.viscosity = 1}, [](Where, const Trial& u) { return LeftIntegrand{{}, u.grad}; });
    ensemble.set_right(
        1, [](Where, const MemberVelocity&) { return RightIntegrand{}; }, ensemble.state());
    more(ensemble);
    ensemble.solve(1);
    return ensemble.flow(2);
}

double distance(const Flow& flow, const std::function<std::array<double, 3>(Point)>& exact) {
    const Mesh mesh = sheared().mesh;
    Flow expected;
    for (const Point p : quadratic_mesh(mesh, find_topology(mesh)).nodes) {
        expected.u.push_back(exact(p)[0]);
        expected.v.push_back(exact(p)[1]);
        expected.p.push_back(exact(p)[2]);
    }
    return largest_difference(flow, expected);
}

}  // namespace

TEST_CASE("statistics over the members, integrals, positions and sizes") {
    Discretization d(sheared());
    const Ensemble ensemble(d);
    const auto speed = [](Where, const MemberVelocity& u) { return -u.value.x; };
    const Where at{7 * 5 + 3, 0};
    const double y = position(d.space, at).y;
    CHECK(relative_error(over_members(ensemble, Over::mean, speed)[at], -3 * y) < 1e-12);
    CHECK(relative_error(over_members(ensemble, Over::variance, speed)[at], 14 * y * y / 3) < 1e-12);
    CHECK(relative_error(over_members(ensemble, Over::maximum, speed)[at], -y) < 1e-12);
    CHECK(relative_error(mesh_size(d.space)[at], std::hypot(0.25, 0.5)) < 1e-12);
    const auto cube = [](Where, const MemberVelocity& u, const MemberVelocity& v, const MemberVelocity& w) {
        return u.value.x * v.value.x * w.grad.y.x;
    };
    CHECK(largest_difference(integrals(d.space, cube, ensemble.state(), ensemble.state(), ensemble.state()),
                             std::array{1.0 / 3, 8.0 / 3, 72.0}) < 1e-12);
}

TEST_CASE("terms that couple the components, stand in the continuity equation, or lie on a boundary") {
    for (const auto kind : {SolverSettings::Kind::lu, SolverSettings::Kind::block}) {
        // The symmetric gradient has the traction (0, 6) on the right, and Coriolis' term (0, 6 f y) is
        // balanced by a force.
        const Flow turned = solved(sheared(), kind, [](Ensemble& ensemble) {
            add_left(ensemble, [](Where, const MemberVelocity& u, const Each&) {
                return Terms{3.0 * Vec2{-u.value.y, u.value.x}, transposed(u.grad)};
            });
            add_right(
                ensemble,
                [](Where, const MemberVelocity& u, const Each&) {
                    return Terms{{Each{}, 3 * u.value.x}};
                },
                ensemble.state());
            add_right_on(
                ensemble, "right",
                [](const Place&, const MemberVelocity& u, const Each&) {
                    return Terms{{Each{}, u.grad.y.x}};
                },
                ensemble.state());
        });
        CHECK(distance(turned, [](Point p) { return std::array{6 * p.y, 0.0, 0.0}; }) < 1e-9);

        // ∇·u + p/2 = 1 between walls gives p = 2.
        Problem closed = sheared();
        closed.boundaries = {{{"left", "bottom", "top", "right"}, Kind::wall}};
        const Flow squeezed = solved(closed, kind, [](Ensemble& ensemble) {
            add_left(ensemble,
                     [](Where, const MemberVelocity&, const Each& p) { return Terms{.times_q = p / 2}; });
            add_right(
                ensemble,
                [](Where, const MemberVelocity&, const Each&) { return Terms{.times_q = Each{} + 1}; },
                ensemble.state());
        });
        CHECK(distance(squeezed, [](Point) { return std::array{0.0, 0.0, 2.0}; }) < 1e-9);

        // A Robin condition: ∂u/∂n - p n + 2 u = 0 on the right makes p = 12 y there; a force keeps that up.
        const Flow braked = solved(sheared(), kind, [](Ensemble& ensemble) {
            add_left_on(ensemble, "right", [](const Place&, const MemberVelocity& u, const Each&) {
                return Terms{2.0 * u.value};
            });
            add_right(
                ensemble,
                [](Where, const MemberVelocity& u, const Each&) {
                    return Terms{{Each{}, 2 * u.grad.y.x}};
                },
                ensemble.state());
        });
        CHECK(distance(braked, [](Point p) { return std::array{6 * p.y, 0.0, 12 * p.y}; }) < 1e-9);
    }
}

}  // namespace ensflow
