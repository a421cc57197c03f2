// Fluid laws, against closed forms and a manufactured solution.
#include <numbers>

#include "physics/cases.hpp"

namespace ensflow {
namespace {

const Words of_the_place = {"fluid.viscosity=nu*(1 + 3*x)", "define.nue=nu*(1 + 3*x)", "define.nux=3*nu",
                            "fluid.drag=20*k*(1 + y)", "define.brake=20*k*(1 + y)"};

// Between the radii 1/4 and 1, with the inner cylinder turning at the rate 1. The stress is torque / (2π r²).
double couette_torque(const Words& words, const char* side) {
    return Finished(read_case("data/taylor_couette.ini",
                              words + Words{"exact.u=", "exact.v=", "mesh.size=0.15",
                                            "mesh.hole inner=circle((0, 0), 0.25, 24)"}))(side);
}

}  // namespace

TEST_SUITE_BEGIN("physics");

TEST_CASE("a viscosity and a drag that vary in space follow the paper's scheme at its orders") {
    for (const char* order : {"time.order=1", "time.order=2"})
        check_rates_in_time(of_the_place + Words{order});
}

TEST_CASE("and so they do every scheme, together with a scalar" * doctest::test_suite("validate")) {
    for (const Words& method : all_methods()) {
        check_rates_in_time(method);
        check_rates_in_time(of_the_place + method);
    }
}

TEST_CASE("a viscosity of the heat and the shear has the rates 3 and 2 in space, and 2 in time" *
          doctest::test_suite("validate")) {
    const Words law = {"fluid.viscosity=nu*exp(-heat)/(1 + shear^2)^0.25",
                       "define.nue=nu*exp(-he)/(1 + gamma^2)^0.25",
                       "define.nux=-nue*(hx + gamma*(2*g - 4*f*sin(2*x))/(2 + 2*gamma^2))",
                       "define.nuy=-nue*(hy + gamma*(2*g - f*sin(y))/(2 + 2*gamma^2))"};
    const Convergence in_space =
        converge_case(manufactured_heat, law + frozen + Words{"members.c=0.5"}, Refinement::space, 3);
    for (int member = 0; member < 3; ++member) {  // the pressure's share of the error falls faster
        CHECK(in_space.rate(2, member, Convergence::l2_max) > 2.8);
        CHECK(in_space.rate(2, member, Convergence::h1_l2) > 1.9);
        CHECK(in_space.error(2, member, Convergence::l2_max) < 2e-4);
    }
    const Words marched = {"mesh.cells=4", "time.scheme=implicit", "time.order=2", "time.dt=0.1",
                           "time.end=1"};
    check_rates(converge_case(manufactured_heat, law + quadratic + marched, Refinement::time, 2),
                {{"l2_max", 2}}, 0.25);
}

TEST_CASE("the power law in a channel, driven by pressure or fed by an inflow") {
    const Words fed = {"boundary left.p=", "boundary left.u=n/(n + 1)*(1 - abs(y)^(1 + 1/n))",
                       "boundary left.v=0"};
    for (const Words& words : {Words{}, fed}) {
        INFO(join(words));
        const Finished run(read_case("data/power_law.ini", words));
        for (const int j : {0, 1}) {
            const double n = j == 0 ? 0.5 : 1.5;
            CHECK(run.record.errors[j].l2_end < 3e-4);
            CHECK(relative_error(run("flow_right", j), 2 * n / (2 * n + 1)) < 2e-4);
            CHECK(relative_error(run("fx_top", j), 2) < 2e-3);  // half of the pressure's push
        }
    }
}

TEST_CASE("the power law with the other preconditioner, and marched from rest" *
          doctest::test_suite("validate")) {
    const Words block = {"solver.preconditioner=block", "members.nu=30",
                         "fluid.viscosity=max(shear, 1e-6)^(n - 1)"};
    const Words marched = {"time.steady=false", "time.scheme=implicit", "time.dt=1", "time.end=30"};
    for (const Words& words : {block, marched}) {
        const Finished run(read_case("data/power_law.ini", words));
        for (const int j : {0, 1}) CHECK(run.record.errors[j].l2_end < 3e-4);
    }
}

TEST_CASE("the porous channel, steady and marched with the paper's scheme") {
    const Words porous = {"members.n=16, 25", "fluid.viscosity=", "fluid.drag=n",
                          "exact.u=(1 - cosh(sqrt(n)*y)/cosh(sqrt(n)))/n"};
    const Words fed = {"boundary left.p=", "boundary left.u=(1 - cosh(sqrt(n)*y)/cosh(sqrt(n)))/n",
                       "boundary left.v=0"};
    const Words marched = {"time.steady=false", "time.dt=0.2", "time.end=3"};
    for (const Words& words : {Words{}, fed, marched, marched + Words{"solver.preconditioner=block"}}) {
        const Finished run(read_case("data/power_law.ini", porous + words));
        for (const int j : {0, 1}) {
            const double m = 4 + j;
            CHECK(run.record.errors[j].l2_end < 5e-4 / (m * m));
            CHECK(relative_error(run("flow_right", j), 2 * (1 - std::tanh(m) / m) / (m * m)) < 1e-4);
        }
    }
}

TEST_CASE("a drag alone holds a steady flow in place") {
    const Words darcy = {"time.steady=true", "members.count=1", "mesh.cells=2", "initial.u=",
                         "initial.v=",       "force.x=3",       "fluid.drag=4"};
    CHECK(Finished(read_case("data/kelvin_helmholtz.ini", darcy))("u_1") ==
          doctest::Approx(0.75).epsilon(1e-8));
}

TEST_CASE("Taylor-Couette's torque") {
    constexpr double pi = std::numbers::pi;
    const Words marched = {"time.steady=false", "time.dt=0.5", "time.end=4"};
    for (const Words& way : {Words{}, marched}) {
        // With ν = r the rate of turning falls by torque / (2π r⁴) over r.
        const double torque = 2 * pi * 3 / 63;
        CHECK(relative_error(couette_torque(way + Words{"fluid.viscosity=hypot(x, y)"}, "torque_outer"),
                             torque) < 2e-3);
        CHECK(relative_error(couette_torque(way + Words{"fluid.viscosity=hypot(x, y)"}, "torque_inner"),
                             -torque) < 2e-3);
    }
    for (const double n : {0.5, 1.5}) {
        const double torque = 2 * pi * std::pow(2 / n / (std::pow(4, 2 / n) - 1), n);
        const Words law = {text("fluid.viscosity=max(shear, 1e-6)^", n - 1)};
        CHECK(relative_error(couette_torque(law, "torque_inner"), -torque) < 5e-3);
    }
}

TEST_CASE("a fluid that varies turns as a whole inside a round slip wall") {
    const Words slipping = {"fluid.viscosity=0.1 + x^2 + shear", "boundary outer.type=slip", "exact.u=-y",
                            "exact.v=x"};
    const Finished run(read_case("data/taylor_couette.ini", slipping));
    CHECK(run.record.errors[0].l2_end < 2e-3);
    CHECK(std::abs(run("torque_inner")) < 2e-3);
}

TEST_CASE("the typical viscosity does not count beside a law") {
    const Words law = {"fluid.viscosity=1e-6*(1 + 500*y)", "output.forces=pin, floor, lid",
                       "output.torques=pin, floor", "time.end=0.3", "solver.tolerance=1e-10"};
    for (const Words& way : {Words{}, Words{"time.scheme=implicit"}}) {
        const Finished like(read_case(cooled_pin, law + way)),
            unlike(read_case(cooled_pin, law + way + Words{"members.nu=2e-5, 3e-5, 1e-5"}));
        CHECK(largest_difference(like.flows[1].u, unlike.flows[1].u) < 1e-7 * 1e-3);
        for (const char* column :
             {"fx_pin", "fy_pin", "fx_floor", "fy_floor", "fy_lid", "torque_pin", "torque_floor"})
            CHECK_MESSAGE(relative_error(unlike(column, 1), like(column, 1)) < 1e-5, column);
    }
}

TEST_CASE("a viscosity that is not positive and finite is an error with its member and place") {
    const auto message = [](const Words& words) {
        return refusal<std::runtime_error>([&] { run_case(read_case("data/power_law.ini", words)); });
    };
    CHECK_SAYS(message({"fluid.viscosity=1.2 - n*x/2"}), "must be positive, but is -");
    CHECK_SAYS(message({"fluid.viscosity=1.2 - n*x/2"}), "for member 2 at the point (1.");
    CHECK_SAYS(message({"fluid.viscosity=shear^(n - 1)"}), "but is inf for member 1 at the point");
    CHECK_SAYS(message({"fluid.viscosity=shear^(n - 1)"}), "a power law needs a floor");
    // This one is sound at rest, but cannot carry the stress at the wall.
    const std::string late = message({"fluid.viscosity=n < 1 ? 1 : shear < 0.5 ? 1 : -1", "mesh.cells=2, 4"});
    CHECK_SAYS(late, "must be positive and finite, but is -1 for member 2");
}

TEST_CASE("a program poses a law with a lambda, for a steady flow and for the paper's step") {
    Case c = read_case("data/power_law.ini");
    c.problem.fluid.viscosity_law = [](Point, int member, double shear, std::span<const double>) {
        return std::pow(std::max(shear, 1e-6), member == 0 ? -0.5 : 0.5);
    };
    CHECK(relative_error(Finished(c)("flow_right", 1), 0.75) < 2e-4);
    c.time = {.dt = 0.05, .end = 8};
    c.problem.viscosity = {1};
    c.problem.fluid.viscosity_law = [](Point, int, double shear, std::span<const double>) {
        return std::sqrt(std::max(shear, 1e-6));
    };
    CHECK(relative_error(Finished(c)("flow_right"), 0.75) < 2e-4);
}

TEST_SUITE_END();

}  // namespace ensflow
