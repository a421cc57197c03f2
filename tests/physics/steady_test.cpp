// Ordinary steady flows must be found from rest.
#include "base/stop.hpp"
#include "physics/cases.hpp"

namespace ensflow {
namespace {

Finished solved(const std::string& name, const Words& overrides = {}) {
    return Finished(read_case(fault(name), overrides));
}

constexpr const char* long_channel = R"(
[mesh]
shape = rectangle
x = 0, 4
cells = 16, 6
[members]
nu = 1/4000
[time]
steady = true
[boundary left]
u = 4*y*(1 - y)
v = 0
[boundary top, bottom]
type = wall
[boundary right]
type = outflow
[output]
mean_pressures = left
)";

}  // namespace

TEST_CASE("Poiseuille flow at Re 4000, and a uniform stream between slip walls") {
    CHECK(relative_error(Finished(case_of(long_channel))("pressure_left"), 8 * 4.0 / 4000) < 1e-5);
    const Finished stream(case_of(long_channel, {"boundary left.u=1", "boundary top, bottom.type=slip"}));
    CHECK(relative_error(stream("energy"), 2) < 1e-7);
}

TEST_CASE("a Bingham channel has Buckingham's flow rate") {
    CHECK(relative_error(solved("bingham.ini")("flow_right"), 0.20871) < 2e-3);  // by quadrature of the law
    CHECK(relative_error(solved("bingham_in_metres.ini")("flow_right"), 0.002083) < 2e-3);
    CHECK(relative_error(solved("bingham_in_metres.ini", {"members.m=1e4"})("flow_right"), 0.0020833) < 1e-3);
}

TEST_CASE("an exact solution is accepted: a fluid at rest, a filter, and sandstone") {
    const Finished rest = solved("at_rest.ini");
    CHECK(relative_error(rest("temp_flux_top"), 1.4e-7 * 3) < 1e-8);
    CHECK(rest("energy") < 1e-24);
    CHECK(relative_error(solved("filter.ini")("pressure_left"), 2000 * 0.05) < 1e-7);
    CHECK(relative_error(solved("sandstone.ini")("pressure_left"), 1e7 * 0.1 * 1e-4) < 1e-7);
    CHECK(relative_error(solved("sandstone.ini", {"members.k=1e-14"})("pressure_left"), 1000) < 1e-5);
}

TEST_CASE("a sweep of random media is found without pseudo-time") {
    const Finished run(read_case("data/random_medium.ini", {"mesh.cells=8", "members.count=16"}));
    CHECK(run.record.profile.escalations[Profile::pseudo_time] == 0);
}

TEST_CASE("a steady scalar that has only fluxes keeps its mean, if they balance") {
    const Finished run = solved("fluxes_only.ini", {"scalar heat.initial=20 + x"});
    CHECK(relative_error(run("heat_1") - run("heat_2"), 1) < 1e-7);
    for (const int j : {0, 1}) CHECK(relative_error(run("heat_mean", j), 20.5) < 1e-9);
    // The profile is a - x, and a follows from ∫ (1 + 4x) (a - x) = ∫ (1 + 4x) (20 + x).
    const Finished stored = solved(
        "fluxes_only.ini", {"members.ra=0", "scalar heat.initial=20 + x", "scalar heat.capacity=1 + 4*x"});
    CHECK(relative_error(stored("heat_mean"), 20 + 2 * 11.0 / 18 - 0.5) < 1e-9);
    CHECK_SAYS(refusal([] { solved("fluxes_only.ini", {"scalar heat.capacity=1 + heat^2"}); }),
               "depends on its capacity");
    CHECK_SAYS(refusal([] { solved("fluxes_only.ini", {"boundary right.heat flux=-0.5"}); }),
               "add up to 0.5, and not to 0");
}

// Frank-Kamenetskii's slab has no steady state beyond δ = 3.5138 κ. Continuation raises κ with the viscosity.
TEST_CASE("where there is no steady state, the message says how far one was found") {
    const Words slab = {"members.nu=1",
                        "members.ra=0",
                        "mesh.cells=8, 1",
                        "scalar heat.buoyancy=",
                        "scalar heat.source=7.0276*exp(heat)",
                        "boundary left.heat flux=",
                        "boundary right.heat flux=",
                        "boundary left.heat=0",
                        "boundary right.heat=0"};
    const std::string message = refusal<RunError>([&] { solved("fluxes_only.ini", slab); });
    CHECK_MESSAGE(
        (message.find("up to 49%") != std::string::npos || message.find("up to 50%") != std::string::npos),
        message);
}

TEST_CASE("a request to stop ends a steady solve") {
    detail::stop_requested = true;
    CHECK_THROWS_AS(Finished(case_of(long_channel)), detail::Stopped);
    detail::stop_requested = false;
}

TEST_CASE("steady runs and starts refuse a scheme that has equations of its own") {
    const std::string message = "has equations of its own";
    CHECK_SAYS(refusal([] { Finished(case_of(long_channel, {"time.scheme=rotating"})); }), message);
    const Words marching = {"time.scheme=rotating", "time.steady=false", "time.dt=1", "time.end=1",
                            "initial.from=steady"};
    CHECK_SAYS(refusal([&] { Finished(case_of(long_channel, marching)); }), message);
}

// A plate of finite length has about 7% more drag than Blasius' at this Reynolds number. The cavity must be
// the flow that is found from a good guess.
TEST_CASE("Blasius' plate and an open cavity are found from rest" * doctest::test_suite("validate")) {
    const double blasius = 0.664 * 0.15 * 0.15 / std::sqrt(0.15 / 1.5e-5);
    CHECK(relative_error(solved("flat_plate.ini")("fx_plate"), 1.07 * blasius) < 0.02);
    CHECK(relative_error(solved("open_cavity.ini")("energy"),
                         solved("open_cavity.ini", {"initial.u=y>0", "initial.v=0"})("energy")) < 1e-7);
}

}  // namespace ensflow
