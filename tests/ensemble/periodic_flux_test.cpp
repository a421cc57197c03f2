// A given flow rate through periodic sides, and the pressure gradient that it takes.
#include "support/checks.hpp"

namespace ensflow {
namespace {

constexpr const char* driven_channel = "tests/fixtures/driven_channel.ini";

// Poiseuille's drive is 12 ν q, and each wall bears half of it over the period 2.
void check_poiseuille_drive(const Words& overrides, double tolerance) {
    INFO(join(overrides));
    const Case c = read_case(driven_channel, overrides);
    const GroupRecord record = run_case(c);
    for (int j = 0; j < c.members.size; ++j) {
        const double q = c.members.find("q")->values[j], drive = 12 * c.problem.viscosity[j] * q;
        CHECK(relative_error(last_value(c, record, "flow_right", j), q) < 1e-7);
        CHECK(relative_error(last_value(c, record, "drive", j), drive) < tolerance);
        CHECK(relative_error(last_value(c, record, "fx_bottom", j), drive) < tolerance);
    }
}

}  // namespace

TEST_CASE("a periodic flux takes Poiseuille's pressure gradient, steady and marched from rest") {
    check_poiseuille_drive({"time.steady=true"}, 1e-7);
    check_poiseuille_drive({"time.steady=true", "solver.preconditioner=block"}, 1e-6);
    check_poiseuille_drive({"initial.stokes_nu=3", "time.end=0.04", "members.nu=0.5, 0.5, 0.5"}, 1e-7);
    for (const char* scheme : {"time.scheme=ensemble", "time.scheme=implicit"})
        for (const char* order : {"time.order=1", "time.order=2"})
            check_poiseuille_drive({scheme, order}, 1e-6);
}

// With u = 6 Q(t) y (1 - y), the force below leaves the drive 12 ν Q + Q' = 12 ν q (1 + t) + q. That is
// linear in time, so any scheme is exact, if its drive is that of the step's end.
TEST_CASE("every scheme holds a periodic flux that changes, and finds its drive") {
    for (const Words& method : all_methods()) {
        INFO(join(method));
        const Words no_friction =
            method[0] == "time.scheme=test_runge_kutta" ? Words{"scheme.friction=0"} : Words{};
        const Case c =
            read_case(driven_channel,
                      method + no_friction +
                          Words{"members.nu=0.5", "members.q=2", "boundary left, right.flux=q*(1 + t)",
                                "initial.u=6*q*y*(1 - y)", "force.x=q*(6*y*(1 - y) - 1)", "time.end=0.1"});
        const GroupRecord record = run_case(c);
        CHECK(relative_error(last_value(c, record, "flow_right"), 2.2) < 1e-7);
        CHECK(relative_error(last_value(c, record, "drive"), 6 * 2.2 + 2) < 1e-5);
        CHECK(relative_error(last_value(c, record, "fx_bottom"), 6 * 2.2) < 1e-5);
    }
}

// The members differ too much for this step, and nothing washes the growing error out of a periodic channel.
TEST_CASE(
    "a blow-up is not taken for the work of the drive, and a run that ends as it begins to is in doubt") {
    const Scratch scratch;
    const std::string file =
        scratch.write("water.ini",
                      "[mesh]\nshape = rectangle\ncells = 4, 6\nx = 0, 0.003\ny = 0, 0.001\n[members]\nnu = "
                      "1e-6\nq = 1e-5, 5e-5\n"
                      "[time]\ndt = 0.1\nend = 6\norder = 2\n[boundary left, right]\ntype = periodic\nflux = "
                      "q\n[boundary top, bottom]\ntype = wall\n");
    CHECK_SAYS(command({"run", file, "--out", scratch / "long"}).errors, "member 2 blew up");
    CHECK_SAYS(command(Words{"run", file, "--out", scratch / "short"} +
                       with_set({"time.order=1", "time.adaptive=true", "time.end=2",
                                 "initial.stream=1e-12*sin(2*pi*x/0.003)*sin(pi*y/0.001)^2"}))
                   .errors,
               "zigzags");
}

TEST_CASE("the flux goes from the first side to the second, in any direction") {
    const Case c = case_of(
        "[mesh]\nshape = rectangle\nx = 0, 1e-3\ny = 0, 5e-3\ncells = 3, 2\n[members]\nnu = "
        "1e-6\n[time]\nsteady = true\n"
        "[boundary top, bottom]\ntype = periodic\nflux = 2e-6\n[boundary left, right]\ntype = wall\n"
        "[output]\nprobes = (0.5e-3, 1e-3)\n");
    const GroupRecord record = run_case(c);
    CHECK(relative_error(last_value(c, record, "v_1"), -3e-3) < 1e-7);
    CHECK(relative_error(last_value(c, record, "drive"), 12 * 1e-6 * 2e-6 / 1e-9) < 1e-7);
}

// For K shear^(n-1) between walls 2h apart, q = 2 n/(2n + 1) (G/K)^(1/n) h^(2 + 1/n). With a drag s and
// m = √(s/ν), q = G/s (1 - tanh(m/2)/(m/2)).
TEST_CASE("the drive of a power law, and of a porous channel") {
    const Words fine = {"time.steady=true", "mesh.cells=2, 16", "members.nu=0.5", "members.q=2"};
    const Case thinning =
        read_case(driven_channel, fine + Words{"fluid.viscosity=nu*max(shear, 1e-3)^(-0.5)"});
    const GroupRecord record = run_case(thinning);
    const double drive = 0.5 * std::sqrt(2 / (0.5 * std::pow(0.5, 4)));
    CHECK(relative_error(last_value(thinning, record, "drive"), drive) < 1e-4);
    const Case porous = read_case(driven_channel, fine + Words{"fluid.drag=8", "mesh.cells=2, 32"});
    CHECK(relative_error(last_value(porous, run_case(porous), "drive"), 16 / (1 - std::tanh(2) / 2)) < 1e-4);
}

TEST_CASE("a flux of 0 holds back a force, and buoyancy") {
    for (const Words& more :
         {Words{"force.x=3"},
          Words{"scalar heat.diffusivity=1", "scalar heat.initial=1.5", "scalar heat.buoyancy=(2, 7)"}}) {
        for (const char* scheme : {"time.scheme=ensemble", "time.scheme=implicit"}) {
            const Case c = read_case(driven_channel,
                                     more + Words{scheme, "boundary left, right.flux=0", "time.end=0.06"});
            const GroupRecord record = run_case(c);
            CHECK(relative_error(last_value(c, record, "drive"), -3) < 1e-6);
            CHECK(last_value(c, record, "energy") < 1e-14);
        }
    }
}

TEST_CASE("a periodic flux is refused where it has no meaning, and a body's missing force is pointed out") {
    const auto fault_of = [](const Words& overrides) {
        return refusal([&] { read_case(driven_channel, overrides); });
    };
    CHECK_SAYS(fault_of({"boundary left, right.flux=y"}), "it cannot depend on x or y");
    CHECK_SAYS(fault_of({"boundary top, bottom.flux=1"}), "type = periodic");
    CHECK_SAYS(fault_of({"boundary top, bottom.type=periodic", "boundary top, bottom.flux=1"}),
               "only one periodic pair");
    CHECK(read_case(driven_channel).warnings.empty());
    const Words post = {"mesh.shape=polygon",
                        "mesh.x=",
                        "mesh.cells=",
                        "mesh.size=0.5",
                        "mesh.sides=bottom, right, top, left",
                        "mesh.outline=(0, 0), (2, 0), (2, 1), (0, 1)",
                        "mesh.hole post=circle((1, 0.5), 0.2, 8)",
                        "boundary post.type=wall",
                        "output.forces=post"};
    CHECK_SAYS(join(read_case(driven_channel, post).warnings),
               "the force on post has only the periodic part");
    CHECK_SAYS(join(read_case(driven_channel, post + Words{"output.torques=post"}).warnings),
               "the torque on post");
    CHECK(read_case(driven_channel, post + Words{"quantities.drag=final(fx_post + 0.113*drive)"})
              .warnings.empty());
}

}  // namespace ensflow
