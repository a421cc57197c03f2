// Models that are made of formulas alone, against closed forms and published values.
#include <numbers>

#include "physics/cases.hpp"

namespace ensflow {
namespace {

constexpr const char* nonlinear = "tests/fixtures/manufactured_formulas.ini";

// The imposed field (0, b0) and the induced one (∂a/∂y, -∂a/∂x), between insulating walls.
constexpr const char* hartmann = R"(
[mesh]
shape = rectangle
y = -1, 1
cells = 3, 40
stretch = 0.85
[members]
nu = 0.1
ha = 20
[define]
b0 = ha*nu
mean = 1 - tanh(ha)/ha
profile = 1 - cosh(ha*y)/cosh(ha)
bx = dy(a)
by = b0 - dx(a)
[time]
steady = true
[scalar a]
diffusivity = nu
source = b0*(u - mean)
[fluid]
stress = (bx^2, bx*by, by^2)
[boundary left]
u = profile
v = 0
a = (1 - profile)/ha - tanh(ha)*y^2/2
[boundary right]
type = outflow
[boundary bottom, top]
type = wall
[integrals]
gap = (u - profile)^2 + v^2
outlet_gap on right = (u - profile)^2 + v^2
[output]
forces = top
)";

constexpr const char* slipping_channel = R"(
[mesh]
shape = rectangle
y = -0.5, 0.5
cells = 3
[members]
nu = 0.5, 0.6
b = 0.1, 0.12
[time]
steady = true
[force]
x = 3
[boundary left, right]
type = periodic
[boundary bottom, top]
type = slip
traction = (-nu*u/b, 7)
[integrals]
rate on right = u*nx
[output]
forces = top
)";

constexpr const char* reacting_disc = R"(
[mesh]
shape = polygon
outline = circle((0, 0), 1, 32)
size = 0.2
curved = true
[members]
nu = 1
delta = 0.5, 1.5, 1.9
[time]
steady = true
[scalar heat]
diffusivity = 1
source = delta*exp(heat)
[boundary outline]
type = wall
heat = 0
[output]
probes = (0, 0)
)";

// Pr 0.7 and Gr 1e5, in units of thermal diffusion.
constexpr const char* conducting_wall = R"(
[mesh]
shape = polygon
outline = (0, 0), (1.2, 0), (1.2, 1), (0, 1)
sides = floor, hot, floor, cold
region wall = (1, 0), (1.2, 0), (1.2, 1), (1, 1)
size = 0.06
[members]
nu = 0.7
ratio = 1, 5, 10
[time]
steady = true
[scalar heat]
diffusivity = inside(wall) ? ratio : 1
buoyancy = (0, 1e5*nu^2)
reference = 0.5
[fluid]
drag = 1e9*inside(wall)
[boundary floor]
type = wall
[boundary hot]
type = wall
heat = 1
[boundary cold]
type = wall
heat = 0
[output]
fluxes = hot
)";

}  // namespace

TEST_SUITE_BEGIN("physics");

TEST_CASE("with every formula nonlinear, the rates in space are 3 and 2") {
    const Words steady = {"define.g=1", "define.gt=0", "time.steady=true", "time.dt="};
    check_rates(converge_case(nonlinear, steady + Words{"mesh.cells=6"}, Refinement::space, 2),
                {{"l2_max", 3}, {"h1_l2", 2}, {"heat_l2_max", 3}, {"heat_h1_l2", 2}}, 0.2);
}

// At the end, since the first step of a linear scheme has a larger error, which dies away.
TEST_CASE("with every formula nonlinear, the rates in time are 1 and 2") {
    for (const std::string scheme : {"ensemble", "implicit"}) {
        for (const int order : {1, 2}) {
            const auto errors_at = [&](const char* dt) {
                return run_case(
                           case_of(read_file(nonlinear), {"time.scheme=" + scheme, text("time.order=", order),
                                                          dt, "members.a=0", "solver.tolerance=1e-10"}))
                    .errors;
            };
            const std::vector<ErrorSums> coarse = errors_at("time.dt=0.025"),
                                         fine = errors_at("time.dt=0.0125");
            for (const int j : {0, 1})
                for (const double ratio : {coarse[j].l2_end / fine[j].l2_end,
                                           coarse[j].scalars[0].l2_end / fine[j].scalars[0].l2_end})
                    CHECK_MESSAGE(std::abs(std::log2(ratio) - order) < 0.15, scheme, " of order ", order,
                                  ": ", std::log2(ratio));
        }
    }
}

TEST_CASE("members with different capacities each have their own, or the run stops") {
    const Words heated = {"scalar heat.source=1",
                          "scalar heat.capacity=delta",
                          "boundary outline.heat=",
                          "mesh.size=1",
                          "time.steady=false",
                          "time.dt=0.25",
                          "time.end=1",
                          "solver.groups=1"};
    const Finished run(case_of(reacting_disc, heated));
    for (const auto& [j, capacity] : {std::pair{0, 0.5}, {1, 1.5}, {2, 1.9}})
        CHECK(relative_error(run("heat_mean", j), 1 / capacity) < 1e-3);
    CHECK_SAYS(refusal<RunError>(
                   [&] { run_case(case_of(reacting_disc, heated + Words{"members.delta=1, 1, 100"})); }),
               "differ too much");
}

TEST_CASE("groups = auto parts members whose nonlinear diffusivities differ") {
    for (const auto& [law, parted] : {std::pair{"delta^4*(1 + heat)", true}, {"1 + delta*heat", false}}) {
        const Case c = case_of(reacting_disc, {"time.steady=false", "time.dt=0.1", "time.end=1",
                                               text("scalar heat.diffusivity=", law)});
        CHECK((form_groups(c.problem, c.time, c.grouping).size() > 1) == parted);
    }
}

TEST_CASE("a reaction that is too fast for the step is named, and a slower one is not") {
    const auto warnings = [](const std::string& rates, int order) {
        return Finished(read_case("data/reaction.ini",
                                  {"time.steady=false", "time.dt=0.05", "time.end=1.5", "mesh.cells=16, 8",
                                   "members.k=" + rates, text("time.order=", order)}))
            .warnings();
    };
    for (const int order : {1, 2}) {
        CHECK(warnings("0, 1, 10", order).empty());
        CHECK_SAYS(warnings("1, 1, 1, 300", order), "source = -rate. Take a smaller time.dt");
    }
}

TEST_CASE("Hartmann's flow at Ha 20 leaves undisturbed") {
    const Finished run(case_of(hartmann));
    CHECK(std::sqrt(run("gap") / 2) < 2e-4);
    CHECK(std::sqrt(run("outlet_gap") / 2) < 2e-4);
    CHECK(relative_error(run("fx_top"), 0.1 * 20 * std::tanh(20)) < 1e-3);
    CHECK(run.warnings().empty());
}

TEST_CASE("a channel with Navier slip has its flow rate") {
    for (const Words& method : {Words{}, {"time.steady=false", "time.dt=0.5", "time.end=30"}}) {
        const Finished run(case_of(slipping_channel, method));
        for (const auto& [j, nu, b] : {std::tuple{0, 0.5, 0.1}, {1, 0.6, 0.12}}) {
            CHECK(relative_error(run("rate", j), 2 * 3 * 0.25 * (0.5 / 3 + b) / nu) < 1e-7);
            CHECK(relative_error(run("fx_top", j), 1.5) < 1e-7);
        }
    }
}

TEST_CASE("Frank-Kamenetskii's disc has its temperature, and no steady state beyond its limit") {
    const Finished run(case_of(reacting_disc));
    for (const auto& [j, delta] : {std::pair{0, 0.5}, {1, 1.5}, {2, 1.9}}) {
        const double half_sum = 4 / delta - 1, b = half_sum - std::sqrt(half_sum * half_sum - 1);
        CHECK(relative_error(run("heat_1", j), 2 * std::log(1 + b)) < 2e-4);
    }
    CHECK(run.warnings().empty());
    CHECK_THROWS(run_case(case_of(reacting_disc, {"members.delta=2.1", "solver.max_iterations=200"})));
}

TEST_CASE("a cavity with a conducting wall has the Nusselt numbers of Kaminski and Prakash") {
    const Finished run(case_of(conducting_wall));
    for (const auto& [j, nusselt] : {std::pair{0, 2.08}, {1, 3.42}, {2, 3.72}})
        CHECK(relative_error(run("heat_flux_hot", j), nusselt) < 0.01);
}

TEST_CASE("integrals read the pressure, the normal, the regions and the time") {
    const Finished run(case_of(
        conducting_wall, {"mesh.size=0.3", "scalar heat.buoyancy=", "scalar heat.reference=", "force.y=-2",
                          "time.end=3", "integrals.wall=t*ratio*x*inside(wall)",
                          "integrals.area on floor, hot, cold=x*nx", "integrals.lift on floor=p*ny"}));
    CHECK(relative_error(run("wall", 1), 3 * 5 * 0.22) < 1e-13);
    CHECK(relative_error(run("area"), 1.2) < 1e-13);
    CHECK(relative_error(run("lift"), -2 * 1.2) < 1e-7);
}

TEST_CASE("a formula's bad value is an error with its line, member and place") {
    for (const std::string change :
         {"scalar heat.source=1 + sqrt(0.01 - heat)", "scalar heat.diffusivity=-1 - heat^2",
          "scalar heat.capacity=x", "fluid.viscosity=speed", "force.x=1/speed", "integrals.a=1/speed"}) {
        const std::string message = refusal<std::exception>([&] {
            run_case(case_of(reacting_disc, {"time.steady=false", "time.dt=0.1", "time.end=1", change}));
        });
        for (const std::string& part : Words{"--set " + change, "for member ", "at the point ("})
            CHECK_SAYS(message, part);
    }
}

TEST_CASE("integrals and formulas survive a restart and shards") {
    const Scratch scratch;
    const Words small = with_set({"mesh.cells=4", "members.count=2", "time.end=0.1", "time.dt=0.025",
                                  "solver.groups=2", "solver.tolerance=1e-11", "integrals.rim on top=a*v"});
    run_ok("data/mhd.ini", scratch / "whole", small);
    for (const char* shard : {"1", "2"}) {
        const Words own = small + Words{"--shard", text(shard, "/2")};
        run_ok("data/mhd.ini", scratch / shard, own + with_set({"time.end=0.05"}));
        run_ok("data/mhd.ini", scratch / shard, own + Words{"--resume"});
    }
    REQUIRE(command({"merge", scratch / "1", scratch / "2", "--out", scratch / "merged"}).status == 0);
    const Csv whole(scratch / "whole/history.csv"), merged(scratch / "merged/history.csv");
    for (const char* column : {"energy", "magnetic_energy", "rim"})
        CHECK(std::abs(whole(-1, column) - merged(-1, column)) < 1e-8);
    CHECK_SAYS(command(Words{"run", "data/mhd.ini", "--out", scratch / "whole", "--resume"} + small +
                       with_set({"integrals.rim on top=", "integrals.rim on left=a*v"}))
                   .errors,
               "[integrals]");
}

TEST_CASE("a table of the solution that is too short is named") {
    const Scratch scratch;
    const Words words = {"table k.file=" + scratch.write("k.csv", "heat,k\n-1,1\n0.2,2\n"),
                         "scalar heat.diffusivity=k(heat)", "time.steady=false", "time.dt=0.1", "time.end=1"};
    CHECK_SAYS(refusal<RunError>([&] { run_case(case_of(reacting_disc, words)); }), "covers only -1 to 0.2");
}

TEST_SUITE_END();

}  // namespace ensflow
