#include <numbers>

#include "io/case/ini_writer.hpp"
#include "support/checks.hpp"

namespace ensflow {
namespace {

constexpr double pi_squared = std::numbers::pi * std::numbers::pi, full_turn = 2 * std::numbers::pi;
constexpr const char* heated_layer = "tests/fixtures/convection_onset.ini";
constexpr const char* shedding = "data/shedding_onset.ini";
const Words slip_plates = {"boundary bottom.type=slip", "boundary top.type=slip"};
const Words coarse_wake = {"mesh.points=16", "mesh.size=0.08", "members.count=", "modes.count=1"};

constexpr const char* box_at_rest = R"(
[mesh]
shape = rectangle
x = 0, 2
cells = 16, 8
[members]
nu = 0.1
[time]
steady = true
[fluid]
drag = 0.5
[boundary left, right, bottom, top]
type = slip
[modes]
count = 3
)";

}  // namespace

TEST_CASE("a box at rest decays by Stokes's modes, and a dye by those of diffusion") {
    const Scratch scratch;
    const std::string file = scratch.write("box.ini", box_at_rest);
    CHECK(run_ok(file, scratch / "out",
                 with_set({"scalar dye.diffusivity=0.15", "boundary left, right, bottom, top.dye=0",
                           "modes.count=4"}))
              .errors.empty());
    const Csv modes(scratch / "out/modes.csv");
    CHECK(modes.names() == Words{"member", "mode", "growth_rate", "frequency", "residual"});
    const std::array expected = {-0.5 - 0.125 * pi_squared, -0.15 * 1.25 * pi_squared,
                                 -0.5 - 0.2 * pi_squared, -0.15 * 2 * pi_squared};
    REQUIRE(modes.rows() == 4);
    for (int k = 0; k < 4; ++k) {
        CHECK(relative_error(modes(k, "growth_rate"), expected[k]) < 1e-3);
        CHECK(modes(k, "frequency") == 0);
        CHECK(modes(k, "residual") < 1e-5);
    }
    const Csv quantities(scratch / "out/quantities.csv");
    CHECK(quantities(0, "growth_rate") == modes(0, "growth_rate"));
    CHECK(quantities.names().back() == "mode_frequency");

    // The stream function is sin(πx/2) sin(πy), whose greatest speed is at a node.
    const std::vector<double> velocity =
        detail::vtu_values(read_file(scratch / "out/fields/mode_0001.vtu"), "velocity");
    REQUIRE_FALSE(velocity.empty());
    CHECK(*std::max_element(velocity.begin(), velocity.end()) == doctest::Approx(1).epsilon(1e-3));
}

// The slowest mode at a given drive, sin(πy), would change the flow rate. What is left is sin(2πy), and then
// cos(k (y - ½)) - cos(k/2) with tan(k/2) = k/2.
TEST_CASE("the modes of a channel with a given flow rate keep that rate") {
    const Scratch scratch;
    run_ok("tests/fixtures/driven_channel.ini", scratch / "out",
           with_set({"mesh.x=0, 0.3", "mesh.cells=3, 24", "members.nu=1", "members.q=1", "time.steady=true",
                     "modes.count=2", "line across.from=(0, 0)"}));
    const Csv modes(scratch / "out/modes.csv");
    CHECK(relative_error(modes(0, "growth_rate"), -4 * pi_squared) < 1e-4);
    CHECK(relative_error(modes(1, "growth_rate"), -std::pow(2 * 4.4934095, 2)) < 1e-4);
}

// Two by two cells between walls have 18 free velocities and 8 independent constraints.
TEST_CASE("a mesh has only so many modes, and those of the pressure do not make up the number") {
    const Scratch scratch;
    const Reply reply =
        run_ok(scratch.write("box.ini", box_at_rest), scratch / "out",
               with_set({"mesh.cells=2", "modes.count=15", "boundary left, right, bottom, top.type=wall"}));
    CHECK_SAYS(reply.errors, "have not converged, and are nan");
    const Csv modes(scratch / "out/modes.csv");
    REQUIRE(modes.rows() == 15);
    for (int k = 0; k < 10; ++k) CHECK(modes(k, "growth_rate") < -0.5);
    for (int k = 10; k < 15; ++k) CHECK(std::isnan(modes(k, "growth_rate")));
}

TEST_CASE("convection sets in where the theory says, and members above that stay at rest") {
    const Scratch scratch;
    const Reply reply = run_ok(heated_layer, scratch / "rigid", with_set({"members.ra=1500, 1720, 3000"}));
    CHECK(reply.errors.empty());
    CHECK(relative_error(number_after(reply.out, "Onset at ra = "), 1707.92) < 1e-3);
    const Csv onset(scratch / "rigid/onset.csv");
    CHECK(onset.names() == Words{"parameter", "value", "frequency", "nu"});
    REQUIRE(onset.rows() == 1);
    CHECK(onset.cell(0, "parameter") == "ra");
    CHECK(relative_error(onset(0, "value"), 1707.92) < 1e-3);
    CHECK(onset(0, "frequency") == 0);

    const Reply without = command(Words{"run", heated_layer, "--out", scratch / "rigid", "--resume"} +
                                  with_set({"members.ra=1500, 1720, 3000", "modes.count=0"}));
    CHECK(without.status == 2);  // since it would find rolls
    CHECK_SAYS(without.errors, "[modes]");
}

// In Darcy's limit the first roll grows at (κ/H²) (Ra/2 - 2π²), which is 1e-14 of the rate of the drag.
TEST_CASE("convection in 100 m of rock has its growth rates") {
    const Scratch scratch;
    const std::string file = scratch.write("rock.ini",
                                           "[mesh]\nshape = rectangle\ncells = 8\nscale = 100\n[members]\nra "
                                           "= 20, 50\nnu = 1e-6\n[time]\nsteady = true\n"
                                           "[modes]\n[scalar heat]\ndiffusivity = 1e-6\nbuoyancy = (0, "
                                           "2e-3)\nreference = 300\n[fluid]\ndrag = 1e5\n"
                                           "[boundary left, right, top, bottom]\ntype = slip\n[boundary "
                                           "top]\nheat = 300\n[boundary bottom]\nheat = 300 + ra/2\n");
    CHECK_SAYS(run_ok(file, scratch / "out").out, "1 stable, 1 unstable");
    const Csv modes(scratch / "out/modes.csv");
    CHECK(relative_error(modes(1, "growth_rate"), 1e-10 * (25 - 2 * pi_squared)) < 0.01);
    CHECK(relative_error(Csv(scratch / "out/onset.csv")(0, "value"), 4 * pi_squared) < 0.002);
}

// The dye's slowest mode leads below the onset, and says nothing of where that is.
TEST_CASE("an onset follows the mode that grows, and not the one that leads on the stable side") {
    const Scratch scratch;
    const Words sweep =
        slip_plates + Words{"mesh.cells=8", "members.ra=600, 900, 1000", "boundary top.dye=0"};
    const double onset = 8 * pi_squared * pi_squared;
    const Reply listed = run_ok(heated_layer, scratch / "a",
                                with_set(sweep + Words{"scalar dye.diffusivity=0.4", "modes.count=3"}));
    CHECK(listed.errors.empty());
    CHECK(relative_error(Csv(scratch / "a/onset.csv")(0, "value"), onset) < 0.002);
    const Reply hidden = run_ok(heated_layer, scratch / "b",
                                with_set(sweep + Words{"scalar dye.diffusivity=0.01", "modes.count=1"}));
    CHECK_SAYS(hidden.errors, "is rough");
    CHECK(relative_error(Csv(scratch / "b/onset.csv")(0, "value"), onset) < 0.02);
}

// A coarse mesh's own error starts the rolls, which a finer one would not find from rest.
TEST_CASE("errors compares a steady flow with the same one on a finer mesh, and says if it is unstable") {
    const Scratch scratch;
    Ini ini = read_ini(heated_layer, {"mesh.cells=8", "members.ra=3500", "output.fluxes=bottom",
                                      "quantities.nusselt=final(heat_flux_bottom)"});
    std::erase_if(ini.sections, [](const Section& section) { return section.name == "modes"; });
    const std::string file = scratch.write("layer.ini", detail::ini_text(ini));
    CHECK(command({"errors", file, "--out", scratch / "rolls"}).errors.empty());
    const Csv errors(scratch / "rolls/quantity_errors.csv");
    CHECK(errors(0, "value") > 1.5);
    CHECK(errors(0, "mesh_error") < 0.01);

    ini = read_ini(shedding, coarse_wake + Words{"members.re=70", "quantities.strouhal="});
    std::erase_if(ini.sections, [](const Section& section) { return section.name == "modes"; });
    CHECK_SAYS(command({"errors", scratch.write("wake.ini", detail::ini_text(ini)), "--levels", "2", "--out",
                        scratch / "wake"})
                   .errors,
               "member 1 is unstable");
}

TEST_CASE("a double real eigenvalue has no frequency, and a mode of the heat alone is given no speed") {
    const Scratch scratch;
    run_ok(
        scratch.write("periodic.ini",
                      "[mesh]\nshape = rectangle\nx = 0, 4*pi\ny = 0, 2*pi\ncells = 12, 8\n[members]\nnu = "
                      "0.4, 0.3, 0.25\n[time]\nsteady = true\n"
                      "[modes]\ncount = 2\n[force]\nx = (nu + 0.01)*sin(y)\n[fluid]\ndrag = 0.01\n"
                      "[boundary left, right]\ntype = periodic\n[boundary bottom, top]\ntype = periodic\n"),
        scratch / "out");
    const Csv modes(scratch / "out/modes.csv");
    for (int row = 0; row < modes.rows(); ++row) CHECK(modes(row, "frequency") == 0);

    const Reply reply =
        command(Words{"run", heated_layer, "--out", scratch / "march"} +
                with_set({"mesh.cells=6", "members.ra=300", "modes.count=0", "time.steady=false",
                          "time.dt=0.1", "time.end=0.1", "initial.from=steady", "initial.mode=1e-3"}));
    CHECK_SAYS(reply.errors, "moves next to no fluid");
}

// Between slip plates, with a drag s, convection sets in at Ra = 4π² (2π² + s/ν).
TEST_CASE("a grid gives the neutral curve, also from shards, and again from the stored results") {
    const Scratch scratch;
    const Words grid =
        with_set(slip_plates + Words{"mesh.cells=10", "members.ra=700, 850, 1000, 1150", "members.s=0, 2, 4",
                                     "members.sampling=grid", "fluid.drag=s", "solver.groups=2",
                                     "output.fields_members=12"});
    for (const std::string shard : {"1", "2"})
        run_ok(heated_layer, scratch / shard, grid + Words{"--shard", shard + "/2"});
    REQUIRE(command({"merge", scratch / "1", scratch / "2", "--out", scratch / "all"}).status == 0);
    REQUIRE(command({"report", scratch / "all", "--set", "quantities.twice=2*growth_rate"}).status == 0);
    const Csv onset(scratch / "all/onset.csv"), quantities(scratch / "all/quantities.csv");
    REQUIRE(onset.rows() == 5);  // along ra at each s, and along s at ra = 850 and 1000
    for (int row = 0; row < onset.rows(); ++row) {
        CHECK(relative_error(onset(row, "ra"), 4 * pi_squared * (2 * pi_squared + onset(row, "s") / 0.71)) <
              1e-3);
        CHECK(onset(row, "value") == onset(row, onset.cell(row, "parameter")));
    }
    CHECK(quantities(5, "twice") == doctest::Approx(2 * quantities(5, "growth_rate")));
    for (const char* file : {"figures/neutral_curve.svg", "figures/spectrum.svg", "figures/mode_heat.svg",
                             "fields/mode_0012.vtu"})
        CHECK_MESSAGE(std::filesystem::exists(scratch / "all/" + file), file);

    std::filesystem::remove(scratch / "2/state/modes.bin");
    CHECK_SAYS(command({"merge", scratch / "1", scratch / "2", "--out", scratch / "half"}).errors,
               "have not been sought yet");
}

TEST_CASE("a steady run warns of an unstable member by itself") {
    const Scratch scratch;
    Ini ini = read_ini(shedding, coarse_wake + Words{"quantities.strouhal="});
    std::erase_if(ini.sections, [](const Section& section) { return section.name == "modes"; });
    const std::string file = scratch.write("wake.ini", detail::ini_text(ini));

    std::string table = "re\n";
    for (int k = 0; k < 20; ++k) table += text(k == 7 ? 70 : 10 + k, "\n");
    const Reply many = run_ok(file, scratch / "many",
                              with_set({"members.re=", "members.file=" + scratch.write("re.csv", table)}));
    CHECK_SAYS(many.errors, "the steady flow of member 8 is unstable");
    CHECK_SAYS(many.errors, "Only 16 of the 20 members");
    CHECK_SAYS(read_file(scratch / "many/summary.json"), "is unstable");
    CHECK_SAYS(command({"report", scratch / "many"}).errors, "is unstable");
    CHECK_FALSE(std::filesystem::exists(scratch / "many/modes.csv"));

    const Reply calm = run_ok(file, scratch / "calm", with_set({"members.re=40"}));
    CHECK(calm.errors.empty());
    CHECK_SAYS(calm.out, "stable");
    CHECK(run_ok(file, scratch / "off", with_set({"members.re=70", "modes.count=0"})).errors.empty());
}

TEST_CASE("a marched disturbance grows at the computed rate") {
    const Scratch scratch;
    const Words one = slip_plates + Words{"mesh.cells=6", "members.ra=1500"};
    run_ok(heated_layer, scratch / "modes", with_set(one));
    const Case c =
        read_case(heated_layer,
                  one + Words{"modes.count=", "time.steady=false", "time.scheme=implicit", "time.order=2",
                              "time.dt=0.005", "time.end=0.2", "initial.from=steady", "initial.mode=1e-3"});
    Case still = c;
    still.problem.start = read_case(heated_layer, one + Words{"time.steady=false", "time.dt=1", "time.end=1",
                                                              "initial.from=steady"})
                              .problem.start;
    const Flow moved = final_flows(c)[0], rest = final_flows(still)[0];
    double speed = 0;
    for (int node = 0; node < count(moved.u); ++node)
        speed = std::max(speed, std::hypot(moved.u[node] - rest.u[node], moved.v[node] - rest.v[node]));
    CHECK(relative_error(std::log(speed / 1e-3) / 0.2, Csv(scratch / "modes/modes.csv")(0, "growth_rate")) <
          3e-3);
}

TEST_CASE("errors and adapt take the growth rate") {
    const Scratch scratch;
    const std::string file = scratch.write("box.ini", box_at_rest);
    const Words coarse = with_set({"mesh.cells=3, 2", "modes.count=1", "quantities.rate=growth_rate"});
    const double exact = -0.5 - 0.125 * pi_squared;
    REQUIRE(command(Words{"errors", file, "--out", scratch / "errors"} + coarse).status == 0);
    const Csv errors(scratch / "errors/quantity_errors.csv");
    CHECK(errors.cell(1, "quantity") == "growth_rate");
    const double ratio = std::abs(errors(1, "value") - exact) / errors(1, "mesh_error");
    CHECK((ratio > 0.5 && ratio <= 1));

    REQUIRE(command(Words{"adapt", file, "--within", "0.001", "--out", scratch / "fine"} + coarse).status ==
            0);
    run_ok(scratch / "fine/case.ini", scratch / "fine");
    CHECK(relative_error(Csv(scratch / "fine/quantities.csv")(0, "growth_rate"), exact) < 1e-3);
}

TEST_CASE("adapt does not chase the energy of a layer at rest") {
    const Scratch scratch;
    CHECK(
        command({"adapt", heated_layer, "--set", "mesh.cells=3", "--rounds", "4", "--out", scratch / "fine"})
            .status == 0);
    run_ok(scratch / "fine/case.ini", scratch / "fine");
    CHECK(relative_error(Csv(scratch / "fine/onset.csv")(0, "value"), 1707.92) < 0.005);
}

TEST_CASE("mistakes in [modes] are named, and its words stay free for other uses") {
    const auto fault_in = [](const Words& overrides) {
        return refusal([&] { case_of(box_at_rest, overrides); });
    };
    CHECK_SAYS(fault_in({"modes.count=-1"}), "count");
    CHECK_SAYS(fault_in({"modes.shift=1"}), "shift");
    CHECK_SAYS(fault_in({"time.steady=false", "time.dt=1", "time.end=1"}), "set time.steady = true");
    CHECK(case_of(box_at_rest, {"modes.count=0", "members.growth_rate=1", "members.mode=2",
                                "members.stream=3", "quantities.mode_frequency=growth_rate + mode + stream"})
              .warnings.empty());
}

TEST_SUITE_BEGIN("validate");

TEST_CASE("the wake's modes are those of an independent code on the same mesh") {
    const Scratch scratch;
    run_ok(shedding, scratch / "out",
           with_set({"mesh.shape=", "mesh.points=", "mesh.size=", "mesh.curved=",
                     "mesh.file=data/reference/wake.msh", "members.count=", "members.re=40, 50, 60, 100",
                     "modes.count=1"}));
    const Csv modes(scratch / "out/modes.csv"), onset(scratch / "out/onset.csv");
    CHECK((onset(0, "value") > 49 && onset(0, "value") < 50));
    constexpr std::array<Point, 4> expected = {
        {{-0.95296, 16.57297}, {0.03350, 16.86703}, {0.77252, 17.06032}, {2.40732, 17.33802}}};
    for (int k = 0; k < 4; ++k)
        CHECK(length(Point{modes(k, "growth_rate"), full_turn * modes(k, "frequency")} - expected[k]) < 1e-4);
}

TEST_CASE("the shipped onset of shedding has converged, and a marched mode grows and swings as computed") {
    const Scratch scratch;
    CHECK(run_ok(shedding, scratch / "onset").errors.empty());
    run_ok(shedding, scratch / "finer",
           with_set({"mesh.points=96", "mesh.size=min(0.03, 0.007 + 0.06*from_wake)", "modes.count=1"}));
    CHECK(relative_error(Csv(scratch / "onset/onset.csv")(0, "value"),
                         Csv(scratch / "finer/onset.csv")(0, "value")) < 0.003);

    const Words one = coarse_wake + Words{"members.re=70", "quantities.strouhal="};
    run_ok(shedding, scratch / "modes", with_set(one));
    const Csv modes(scratch / "modes/modes.csv");
    const double period = 1 / modes(0, "frequency");
    run_ok(shedding, scratch / "march",
           with_set(one + Words{"modes.count=0", "time.steady=false", "time.scheme=implicit", "time.order=2",
                                "time.dt=" + shortest(period / 200), "time.end=" + shortest(3 * period),
                                "initial.from=steady", "initial.mode=1e-5"}));
    const Csv history(scratch / "march/history.csv");
    const auto swing = [&](int step) {  // a complex amplitude, with the steady lift taken out
        const auto lift = [&](int later) { return history(step + later, "fy_cylinder"); };
        return Vector{lift(0) - lift(100), lift(50) - lift(150)};
    };
    const Vector first = swing(200), second = swing(400);
    CHECK(relative_error(std::log(length(second) / length(first)) / period, modes(0, "growth_rate")) < 0.01);
    CHECK(std::abs(cross(first, second)) < 0.01 * dot(first, second));
}

TEST_CASE("Orszag's mode is the rightmost of plane Poiseuille flow, though real ones lie nearer to 0") {
    const Scratch scratch;
    CHECK(run_ok("tests/fixtures/poiseuille_modes.ini", scratch / "out", with_set({"modes.count=3"}))
              .errors.empty());
    const Csv modes(scratch / "out/modes.csv");
    CHECK(relative_error(modes(0, "growth_rate"), 0.00373967) < 0.01);
    CHECK(relative_error(full_turn * modes(0, "frequency"), 0.23752649) < 1e-3);
    for (const int k : {1, 2})
        CHECK(relative_error(modes(k, "growth_rate"), -1e-4 * k * k * pi_squared / 4) < 0.01);
}

TEST_CASE("the jet in a sudden expansion begins to bend at Cliffe's Reynolds number") {
    const Scratch scratch;
    run_ok("tests/fixtures/expansion_onset.ini", scratch / "out");
    const Csv onset(scratch / "out/onset.csv");
    REQUIRE(onset.rows() == 1);
    CHECK(relative_error(onset(0, "value"), 80.9) < 0.005);
    CHECK(onset(0, "frequency") == 0);
}

TEST_SUITE_END();

}  // namespace ensflow
