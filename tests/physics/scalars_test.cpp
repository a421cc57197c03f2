// Scalars: rates, closed forms, and the laws that they must obey.
#include <numbers>

#include "physics/cases.hpp"

namespace ensflow {
namespace {

const std::vector<Words> three_ways = {
    {"time.order=2"}, {"time.scheme=implicit", "time.order=2"}, {"time.steady=true", "time.dt="}};

constexpr const char* stirred_dye = R"(
[mesh]
shape = rectangle
cells = 6
[members]
nu = 0.01
[time]
dt = 0.25
end = 6
[scalar dye]
diffusivity = 1e-9
initial = x < 0.4
[boundary top]
u = 1
v = 0
[boundary left, right, bottom]
type = wall
)";

// The centre's excess over the walls decays as exp(-Nu κ x / (mean speed × gap²)).
constexpr const char* graetz = R"(
[mesh]
shape = rectangle
x = 0, 140
cells = 35, 8
[members]
nu = 0.05
[time]
steady = true
[scalar heat]
diffusivity = 0.002
[boundary left]
u = 6*y*(1 - y)
v = 0
heat = 1
[boundary right]
type = outflow
[boundary bottom, top]
type = wall
heat = 0
[output]
probes = (60, 0.5), (100, 0.5)
)";

}  // namespace

TEST_SUITE_BEGIN("physics");

TEST_CASE("a coupled scalar has the rates 3 and 2 in space") {
    const Convergence study = converge_case(manufactured_heat, frozen, Refinement::space, 3);
    check_rates(study, {{"heat_l2_max", 3}, {"heat_h1_l2", 2}, {"l2_max", 3}, {"h1_l2", 2}}, 0.25);
    for (int member = 0; member < 3; ++member) CHECK(study.error(2, member, study.norms) < 1e-4);
}

TEST_CASE("a coupled scalar has the rates 1 and 2 in time") {
    for (const char* order : {"time.order=1", "time.order=2"}) check_rates_in_time({order});
    check_rates_in_time({"time.scheme=implicit", "time.order=2"});
}

TEST_CASE("without an exact solution, converge measures a scalar against a finer run" *
          doctest::test_suite("validate")) {
    const Words unknown = {"exact.u=", "exact.v=", "exact.p=", "scalar heat.exact=", "time.end=0.2"};
    check_rates(converge_case(manufactured_heat, quadratic + unknown, Refinement::time, 2),
                {{"heat_l2_max", 1}}, 0.1);
}

TEST_CASE("Graetz's number") {
    const Finished run(case_of(graetz));
    CHECK(relative_error(std::log(run("heat_1") / run("heat_2")) / 40 / 0.002, 7.5407) < 3e-4);
}

TEST_CASE("conduction to a cooled side, with a source, has the fluxes of its closed form") {
    // -θ'' = 2, θ(0) = 1 and θ'(1) = 3 (0 - θ(1)) give θ = 1 + x/2 - x². Where two walls with a value meet,
    // each gets its own flux.
    const Words slab = {"time.steady=true",
                        "scalar dye.diffusivity=1",
                        "scalar dye.source=2",
                        "boundary top.u=0",
                        "boundary left.dye=1",
                        "boundary bottom.dye=1 + x/2 - x^2",
                        "boundary right.dye flux=-3*dye",
                        "output.fluxes=left, right, bottom, top",
                        "mesh.stretch=0.5"};
    const Finished run(case_of(stirred_dye, slab));
    CHECK(run("dye_flux_left") == doctest::Approx(-0.5).epsilon(1e-8));
    CHECK(run("dye_flux_right") == doctest::Approx(-1.5).epsilon(1e-8));
    CHECK(std::abs(run("dye_flux_bottom")) + std::abs(run("dye_flux_top")) < 1e-8);
    CHECK(run("dye_mean") == doctest::Approx(11.0 / 12).epsilon(1e-8));
    CHECK(run.warnings() == "");
}

TEST_CASE("a stratified fluid at rest stays at rest, however coarse the mesh") {
    const Words layered = {"boundary top.u=0",     "scalar dye.diffusivity=0.01",
                           "scalar dye.initial=y", "scalar dye.buoyancy=(0, 10)",
                           "boundary top.dye=1",   "boundary bottom.dye=0",
                           "time.dt=0.2",          "time.end=4",
                           "mesh.stretch=0.5"};
    for (const Words& way : three_ways) {
        const auto speed = [&](int cells) {
            const Finished run(case_of(stirred_dye, layered + way + Words{text("mesh.cells=", cells)}));
            return std::sqrt(2 * run("energy"));
        };
        CHECK(speed(4) < 1e-9 * std::sqrt(10));  // of the speed that such a buoyancy can give
    }
}

TEST_CASE("what enters a closed domain stays there, in seeded random cases") {
    Random random(20);
    for (int trial = 0; trial < 6; ++trial) {
        const auto draw = [&](double low, double high) {
            return significant(low + (high - low) * random.uniform(), 4);
        };
        const Words words = {"members.nu=0.02, 0.03",
                             "members.k=0.02, 0.025",
                             "time.dt=0.05",
                             "time.end=0.15",
                             trial % 2 == 0 ? "time.scheme=ensemble" : "time.scheme=implicit",
                             "solver.tolerance=1e-12",
                             "mesh.stretch=" + draw(0, 0.8),
                             "scalar dye.diffusivity=k*(1 + x*" + draw(0, 2) + ")",
                             "scalar dye.initial=300 + sin(x*y*" + draw(1, 9) + ")",
                             "scalar dye.source=0.7",
                             "scalar dye.buoyancy=(" + draw(-3, 3) + ", " + draw(-3, 3) + ")",
                             "boundary left.dye=301 + y",
                             "boundary bottom.dye=" + draw(299, 301),
                             "boundary top.dye flux=x*" + draw(-1, 1),
                             "boundary right.dye flux=10*k*(" + draw(299, 301) + " - dye)",
                             "output.fluxes=left, right, bottom, top"};
        const Finished run(case_of(stirred_dye, words)),
            before(case_of(stirred_dye, words + Words{"time.end=0.1"}));
        for (const int j : {0, 1}) {
            double entering = 0.7;
            for (const char* side : {"left", "right", "bottom", "top"})
                entering += run(text("dye_flux_", side), j);
            CHECK(std::abs(entering - (run("dye_mean", j) - before("dye_mean", j)) / 0.05) < 1e-9);
        }
    }
}

TEST_CASE("transport cannot make a scalar grow, however coarse the mesh") {
    Case c = case_of(stirred_dye, {"boundary top.u=16*x^2*(1 - x)^2"});
    Discretization d(c.problem);
    Ensemble ensemble(d);
    double last = HUGE_VAL;
    for (int n = 0; n < 40; ++n) {
        step(ensemble, 0.25);
        const std::vector<Vector> zeros(degree_6_rule.size() * d.space.cells.size());
        const Flow flow = ensemble.flow(0);
        const double size = errors(d.space.quadratic, {flow.scalars[0], flow.scalars[0], {}},
                                   {zeros, zeros, zeros, {}}, false)
                                .velocity;
        CHECK(size < last);
        last = size;
    }
}

TEST_CASE("Kelvin and Celsius give the same flow, and so do both preconditioners") {
    for (const Words& way : three_ways) {
        INFO(join(way));
        const Words brief = way + Words{"time.end=0.3", "solver.tolerance=1e-9"};
        const Finished celsius(read_case(cooled_pin, brief)),
            kelvin(read_case(cooled_pin, brief + Words{"define.zero=273.15", "solver.preconditioner=block"}));
        for (int j = 0; j < 3; ++j) {
            CHECK(largest_difference(celsius.flows[j].v, kelvin.flows[j].v) < 1e-7 * 1e-3);
            CHECK(std::abs(kelvin("heat_1", j) - celsius("heat_1", j) - 273.15) < 1e-7);
            CHECK(relative_error(kelvin("heat_flux_pin", j), celsius("heat_flux_pin", j)) < 1e-6);
        }
    }
}

TEST_CASE("in a closed domain the reference changes only the pressure, also on curved triangles") {
    const Words closed = {"boundary inlet.u=0", "boundary outlet.type=wall", "time.end=0.3"};
    const Finished near(read_case(cooled_pin, closed)),
        far(read_case(cooled_pin, closed + Words{"scalar heat.reference=-273.15"}));
    CHECK(relative_error(far("energy"), near("energy")) < 1e-5);
}

TEST_CASE("a scalar with no buoyancy leaves the flow as it is, to the bit") {
    for (const Words& way : three_ways) {
        Case c = read_case(cooled_pin, way + Words{"scalar heat.buoyancy=", "time.end=0.3"});
        const Finished with(c);
        c.problem.scalars = {};
        CHECK(largest_difference(Finished(c).flows[2], with.flows[2]) == 0);
    }
}

TEST_CASE("the buoyancy counts in the force on a body") {
    // A uniform scalar makes a uniform force b, which moves nothing and presses on the walls with b × the
    // area.
    const Words uniform = {"boundary top.u=0",           "scalar dye.diffusivity=1",
                           "scalar dye.initial=3",       "scalar dye.reference=1",
                           "scalar dye.buoyancy=(0, 5)", "boundary top.dye=3",
                           "output.forces=top, bottom",  "time.end=0.5"};
    for (const Words& way : three_ways) {
        const Finished run(case_of(stirred_dye, uniform + way));
        CHECK(run("fy_top") + run("fy_bottom") == doctest::Approx(10).epsilon(1e-7));
    }
}

TEST_CASE("an implicit member owes nothing to its company" * doctest::test_suite("validate")) {
    for (const Words& way : {three_ways[1], three_ways[2]}) {
        for (const char* buoyancy : {"scalar heat.buoyancy=(0, 0.01)", "scalar heat.buoyancy="}) {
            const Case c =
                read_case(cooled_pin, way + Words{buoyancy, "time.end=0.3", "solver.tolerance=1e-10",
                                                  "members.kappa=1e-7, 1e-6, 1e-5"});
            const Finished together(c);
            Discretization d(c.problem, c.solver);
            run_group(d, c.time, {0}, [&](const Ensemble& alone) {
                CHECK(largest_difference(alone.flow(0).scalars[0], together.flows[0].scalars[0]) < 1e-8);
                CHECK(largest_difference(alone.flow(0).u, together.flows[0].u) < 1e-8 * 1e-3);
            });
        }
    }
}

TEST_CASE("at the default tolerance, an implicit member does not feel a far more diffusive one") {
    const Words words = {"scalar dye.diffusivity=k",
                         "members.k=0.01, 1000",
                         "scalar dye.initial=0",
                         "boundary top.dye=x",
                         "mesh.cells=4",
                         "time.scheme=implicit",
                         "time.dt=5",
                         "time.end=200"};
    const Finished together(case_of(stirred_dye, words)),
        alone(case_of(stirred_dye, words + Words{"members.k=0.01"}));
    CHECK(largest_difference(together.flows[0].scalars[0], alone.flows[0].scalars[0]) < 1e-5);
}

TEST_CASE("adaptive steps mind a scalar's error") {
    // In a fluid at rest, cos πx decays as exp(-π² t).
    const Words decay = {"boundary top.u=0",
                         "scalar dye.diffusivity=1",
                         "scalar dye.initial=300 + cos(pi*x)",
                         "mesh.cells=12, 1",
                         "output.probes=(0, 0.5)",
                         "time.dt=0.2",
                         "time.end=0.2",
                         "time.order=2",
                         "time.adaptive=true",
                         "time.accuracy=1e-5"};
    for (const char* scheme : {"time.scheme=ensemble", "time.scheme=implicit"}) {
        const Finished run(case_of(stirred_dye, decay + Words{scheme}));
        CHECK(relative_error(run("dye_1") - 300, std::exp(-0.2 * std::numbers::pi * std::numbers::pi)) <
              2e-3);
        CHECK(run.record.history.steps() < 100);
    }
}

TEST_CASE("adaptive steps find a pulse of a source") {
    const Words pulse = {"boundary top.u=0",
                         "mesh.cells=2",
                         "scalar dye.diffusivity=1",
                         "scalar dye.initial=0",
                         "scalar dye.source=t > 0.3 && t < 0.31 ? 100 : 0",
                         "time.end=0.5",
                         "time.scheme=implicit",
                         "time.order=2",
                         "time.adaptive=true"};
    CHECK(Finished(case_of(stirred_dye, pulse))("dye_mean") == doctest::Approx(1).epsilon(5e-3));
}

TEST_CASE("a tiny disturbance of a layer heated from below grows at its rate") {
    // Between slip walls, with ν = κ = 1, the mode cos πx sin πy grows at √(Ra / 2) - 2π². The reference
    // takes
    // off the weight of the layer at rest, whose error on this mesh would be the larger disturbance.
    const Words layer = {"fluid.viscosity=",
                         "members.contrast=",
                         "members.nu=1",
                         "mesh.cells=6",
                         "mesh.stretch=0",
                         "time.steady=false",
                         "time.order=2",
                         "time.dt=0.005",
                         "scalar heat.buoyancy=(0, 1800)",
                         "scalar heat.reference=1 - y",
                         "scalar heat.initial=1 - y + 1e-9*cos(pi*x)*sin(pi*y)",
                         "output.probes=(0, 0.5)"};
    for (const char* scheme : {"time.scheme=ensemble", "time.scheme=implicit"}) {
        const auto excess = [&](const char* end) {
            return Finished(read_case("data/blankenbach.ini", layer + Words{scheme, end}))("heat_1") - 0.5;
        };
        CHECK(relative_error(std::log(excess("time.end=0.3") / excess("time.end=0.2")) / 0.1,
                             30 - 2 * std::numbers::pi * std::numbers::pi) < 0.02);
    }
}

TEST_CASE("a periodic side passes a scalar on") {
    // A wave that a uniform flow carries once round comes back, decayed by exp(-4π² κ t).
    const Finished run(case_of(R"(
[mesh]
shape = rectangle
cells = 16, 2
[members]
nu = 1
[time]
order = 2
dt = 0.002
end = 1
[initial]
u = 1
[scalar dye]
diffusivity = 0.01
initial = cos(2*pi*x)
[boundary left, right]
type = periodic
[boundary bottom, top]
type = slip
[output]
probes = (0, 0.5)
)"));
    CHECK(relative_error(run("dye_1"), std::exp(-0.04 * std::numbers::pi * std::numbers::pi)) < 2e-3);
}

TEST_CASE("groups keep the condition on every shared coefficient, point by point") {
    const auto groups = [](const Words& words) {
        const Case c = case_of(stirred_dye, Words{"members.k=0.01, 1, 0.011, 1.1", "time.order=2"} + words);
        std::vector<Group> found = form_groups(c.problem, c.time, c.grouping);
        std::sort(found.begin(), found.end());
        return found;
    };
    const std::vector<Group> one = {{0, 1, 2, 3}}, two = {{0, 2}, {1, 3}};
    CHECK(groups({}) == one);
    CHECK(groups({"scalar dye.diffusivity=k"}) == two);
    CHECK(groups({"scalar dye.diffusivity=k", "time.scheme=implicit"}) == one);
    CHECK(groups({"fluid.viscosity=x < 0.2 ? k : 1"}) == two);
    CHECK(groups({"fluid.drag=1000*k"}) == two);
    CHECK(groups({"fluid.drag=k/10"}) == one);  // far below 1/Δt
    CHECK(groups({"boundary top.dye flux=(t > 3 ? k : 1)*(1 - dye)"}) == two);
}

TEST_CASE("the watchdog warns of a scalar that leaves its range, and of an inlet with no value") {
    CHECK_SAYS(Finished(case_of(stirred_dye)).warnings(), "The mesh is too coarse for its diffusivity");
    CHECK(Finished(case_of(stirred_dye, {"scalar dye.diffusivity=0.01"})).warnings() == "");
    CHECK(Finished(case_of(stirred_dye, {"scalar dye.diffusivity=0.01", "scalar dye.source=-1",
                                         "boundary top.dye flux=5"}))
              .warnings() == "");
    CHECK(Finished(read_case(cooled_pin)).warnings() == "");
    CHECK_SAYS(Finished(read_case(cooled_pin, {"boundary inlet.dye=", "time.end=0.1"})).warnings(),
               "fluid enters through the boundary inlet at t = 0.1, where dye has no value");
}

TEST_CASE("a scalar that blows up stops its group, and buoyancy alone is no blow-up") {
    const Words unlike = {"members.k=0.01, 0.01, 1", "scalar dye.diffusivity=k", "time.end=50"};
    CHECK_SAYS(refusal<BlowUp>([&] { run_case(case_of(stirred_dye, unlike)); }), "member 3 blew up");
    const Words rising = {"boundary top.u=0", "scalar dye.diffusivity=0.02", "scalar dye.initial=x",
                          "scalar dye.buoyancy=(0, 1)", "time.end=2"};
    CHECK(Finished(case_of(stirred_dye, rising))("energy") > 1e-3);
}

TEST_CASE("a program poses scalars with lambdas, and a copy of an ensemble goes its own way") {
    Problem problem;
    problem.mesh = rectangle(4, 4);
    problem.viscosity = {1};
    problem.boundaries = {{{"left", "right", "bottom", "top"}, BoundaryCondition::Kind::wall}};
    const auto constant = [](double value) { return [value](Point, double, int) { return value; }; };
    problem.scalars = {
        {.name = "heat", .diffusivity = constant(1), .initial = constant(5), .source = constant(2)}};
    Discretization d(problem);
    Ensemble ensemble(d);
    step(ensemble, 0.5);
    Ensemble copy = ensemble;
    step(ensemble, 0.5);
    step(copy, 2);
    CHECK(ensemble.flow(0).scalars[0][7] == doctest::Approx(7));
    CHECK(copy.flow(0).scalars[0][7] == doctest::Approx(10));
    ensemble.take_back();
    CHECK(ensemble.flow(0).scalars[0][7] == doctest::Approx(6));

    const Snapshot without{1, {d.space.flow(ensemble.state(), 0)}};
    CHECK_SAYS(refusal([&] { Ensemble(d, {}, {without}); }), "a snapshot needs a value of heat");
}

TEST_SUITE_END();

}  // namespace ensflow
