// The commands errors and adapt, against closed forms and published values.
#include <numbers>

#include "analysis/adaptation.hpp"
#include "analysis/adjoint.hpp"
#include "analysis/roughness.hpp"
#include "analysis/signals.hpp"
#include "support/checks.hpp"

namespace ensflow {
namespace {

using Known = std::vector<std::pair<std::string, double>>;  // quantities and their true values

// A shear wave dies away between periodic sides: u = cos(πy) exp(-π² ν t).
constexpr const char* shear_wave = R"(
[mesh]
shape = rectangle
cells = 2, 6
[members]
nu = 0.1, 0.12, 0.16
[time]
dt = 0.1
end = 1
[initial]
u = cos(pi*y)
[boundary left, right]
type = periodic
[boundary top, bottom]
type = slip
[output]
probes = (0.5, 0)
[quantities]
speed = final(u_1)
)";

double wave_speed(double nu) { return std::exp(-std::numbers::pi * std::numbers::pi * nu); }

constexpr double couette_torque = 4 * std::numbers::pi / 15;

const Words steady_cylinder = {"time.steady=true", "time.dt=", "quantities.drag=final(500*fx_cylinder)",
                               "quantities.lift=final(500*fy_cylinder)", "quantities.drop=final(p_1 - p_2)"};
const Known steady_cylinder_values = {
    {"drag", 5.57953523384}, {"lift", 0.010618948146}, {"drop", 0.11752016697}};

const Words steady_cavity = {"time.steady=true", "time.dt=", "quantities.min_u=final(u_1)",
                             "quantities.max_v=final(v_2)", "quantities.min_v=final(v_3)"};

int row_of(const Csv& table, const std::string& quantity, int member = 1) {
    for (int row = 0; row < table.rows(); ++row)
        if (table.cell(row, "quantity") == quantity && table(row, "member") == member) return row;
    FAIL("no row for ", quantity);
    return 0;
}

Csv errors_of(const std::string& file, const Words& overrides, const Words& options = {}) {
    const Scratch scratch;
    const Reply reply =
        command(Words{"errors", file, "--out", scratch / "out"} + with_set(overrides) + options);
    REQUIRE_MESSAGE(reply.status == 0, reply.errors);
    return Csv(scratch / "out/quantity_errors.csv");
}

// The true error is under twice the estimate, and over a fifth of it unless the mesh's and the step's cancel.
void check_estimate(const Csv& table, int row, double truth) {
    const double error = std::abs(table(row, "value") - truth), mesh = table(row, "mesh_error"),
                 step = table(row, "step_error");
    INFO(table.cell(row, "quantity"), ": off by ", error, ", estimated ", mesh, " + ", step);
    CHECK(error < 2 * (mesh + step));
    CHECK(error > std::abs(mesh - step) / 5);
}

void check_estimates(const std::string& file, const Words& overrides, const Known& known) {
    INFO(file, " with ", join(overrides));
    const Csv table = errors_of(file, overrides);
    for (const auto& [quantity, truth] : known) check_estimate(table, row_of(table, quantity), truth);
}

// Adapts, runs the adapted case into `out`, and returns its quantities.
Csv adapted_run(const Scratch& scratch, const std::string& file, const Words& overrides, double within) {
    const Reply reply = command(Words{"adapt", file, "--out", scratch / "adapted", "--within", text(within)} +
                                with_set(overrides));
    REQUIRE_MESSAGE(reply.status == 0, reply.out, reply.errors);
    CHECK_SAYS(run_ok(scratch / "adapted/case.ini", scratch / "out").out, "The largest estimated error");
    return Csv(scratch / "out/quantities.csv");
}

History history_of(const std::function<double(double)>& signal) {
    History history{{0}, 1, {}, {}};
    for (int step = 0; step <= 1000; ++step)
        history.values.push_back(signal(history.times.emplace_back(step / 10.0)));
    return history;
}

}  // namespace

TEST_CASE("the estimate of the mesh's error holds, and includes that of a polygon for a circle") {
    for (const char* curved : {"mesh.curved=true", "mesh.curved="}) {
        const Csv table = errors_of("data/taylor_couette.ini", {curved});
        check_estimate(table, row_of(table, "torque_inner"), -couette_torque);
        CHECK(table.cell(row_of(table, "torque_inner"), "doubt").empty());
    }
    check_estimates("data/cavity_re100.ini", steady_cavity + Words{"mesh.cells=8"},
                    {{"min_u", -0.2140424}, {"max_v", 0.1795728}, {"min_v", -0.2538030}});
}

TEST_CASE("the estimate of the step's error holds for each order, for adaptive steps, and for shared ones") {
    const Scratch scratch;
    const std::string file = scratch.write("wave.ini", shear_wave);
    for (const Words& way : {Words{"time.scheme=implicit"},
                             {"time.scheme=implicit", "time.order=2"},
                             {"time.scheme=implicit", "time.adaptive=true", "time.accuracy=1e-3"},
                             {"time.scheme=ensemble"}}) {
        INFO(join(way));
        const Csv table = errors_of(file, way, {"--levels", "2"});
        check_estimate(table, row_of(table, "speed", 1), wave_speed(0.1));
        CHECK((table(0, "sharing_error") > 0) == (way[0] == "time.scheme=ensemble"));
    }
    // With ν̄ on the left, a step multiplies the wave by (1 - π²Δt (ν - ν̄))/(1 + π²Δt ν̄).
    const double rate = 0.1 * std::numbers::pi * std::numbers::pi, mean_nu = 0.38 / 3,
                 shared = std::pow((1 - rate * (0.1 - mean_nu)) / (1 + rate * mean_nu), 10);
    CHECK(relative_error(errors_of(file, {}, {"--members", "1", "--levels", "2"})(0, "sharing_error"),
                         shared - std::pow(1 + rate * 0.1, -10)) < 0.01);
}

TEST_CASE("errors says when it cannot tell, and what it judges a zero against") {
    const Csv lid =
        errors_of("data/cavity_re100.ini", {"time.steady=true", "mesh.cells=6", "output.forces=top, bottom"});
    CHECK(lid.cell(row_of(lid, "fx_top"), "doubt") == "singular");
    CHECK(lid.cell(row_of(lid, "fx_bottom"), "doubt") != "singular");

    const Scratch scratch;
    const std::string file = scratch.write("wave.ini", shear_wave);
    const Csv wave =
        errors_of(file,
                  {"members.nu=0.1", "output.probes=(0.5, 0), (0.5, 0.5)", "quantities.mean=time_mean(u_1)",
                   "quantities.node=final(u_2)", "quantities.beat=frequency(u_1)"},
                  {"--levels", "2"});
    CHECK(wave.cell(row_of(wave, "mean"), "doubt") == "unsettled");
    CHECK(wave.cell(row_of(wave, "speed"), "doubt").empty());
    CHECK(wave.cell(row_of(wave, "beat"), "doubt").empty());
    CHECK(relative_error(wave(row_of(wave, "node"), "scale"), std::sqrt(0.5)) <
          0.01);  // the root mean square speed
    CHECK(errors_of(file, {"members.nu=0.3", "time.dt=0.5"}, {"--levels", "2"}).cell(0, "doubt") ==
          "unconverged");
}

TEST_CASE("an infinite flux is singular, and one that is zero by conservation converges") {
    const std::string file = fault("singular_flux.ini");
    const Words quick = {"modes.count=0", "mesh.cells=8, 4"};
    CHECK(errors_of(file, quick, {"--levels", "2"}).cell(0, "doubt") == "singular");
    CHECK(errors_of(file, quick + Words{"boundary top, bottom.heat=min(x, 1)"}, {"--levels", "2"})
              .cell(0, "doubt") != "singular");
    const Csv net = errors_of("data/heated_cavity.ini",
                              {"mesh.cells=4", "members.count=1", "members.ra=100",
                               "boundary right.heat=", "boundary right.type=wall", "boundary left.heat=y"},
                              {"--levels", "2"});
    CHECK(net.cell(0, "doubt").empty());
    CHECK(relative_error(net(0, "scale"), 1) < 1e-6);  // the diffusivity times the range of the heat
}

TEST_CASE("the closing sentence names what was not judged against its own value") {
    const Scratch scratch;
    CHECK_SAYS(command({"adapt", fault("pulsing_pump.ini"), "--out", scratch / "out", "--levels", "2"}).out,
               "than its own value, since that is near zero: g.");
}

TEST_CASE("a history is chaotic if it neither repeats nor agrees with its twin") {
    const auto wave = [](double rate) { return history_of([=](double t) { return std::sin(rate * t); }); };
    const auto logistic = [](double start) {
        return history_of([=](double t) {
            double x = start;
            for (int k = 0; k < static_cast<int>(t); ++k) x = 4 * x * (1 - x);
            return x;
        });
    };
    CHECK(detail::looks_chaotic(logistic(0.3), logistic(0.3 + 1e-9), 0, {50, 100}));
    CHECK(!detail::looks_chaotic(logistic(0.3), logistic(0.3 + 1e-9), 0, {0, 15}));
    CHECK(!detail::looks_chaotic(wave(2), wave(2.04), 0, {50, 100}));
}

TEST_CASE("a report is unchecked until errors has run, and again once the case has changed") {
    const Scratch scratch;
    const std::string file = scratch.write("wave.ini", shear_wave), out = scratch / "out";
    const auto has_bars = [&] {
        return read_file(out + "/figures/speed_against_nu.svg").find("estimated error") != std::string::npos;
    };
    CHECK_SAYS(run_ok(file, out).out, "The mesh and step are unchecked");
    CHECK_SAYS(read_file(out + "/report.html"), "The mesh and step are unchecked");
    CHECK(!has_bars());

    const Reply reply = command({"errors", file, "--out", out, "--levels", "2"});
    CHECK(reply.out.find("in their groups") == std::string::npos);  // the stored run serves
    CHECK(Csv(out + "/quantity_errors.csv")(0, "value") == Csv(out + "/quantities.csv")(0, "speed"));
    CHECK(read_file(out + "/report.html").find("unchecked") == std::string::npos);
    CHECK(has_bars());

    CHECK_SAYS(command({"report", out, "--set", "quantities.more=final(energy)"}).out, "unchecked for more");
    CHECK(has_bars());
    CHECK_SAYS(command({"report", out, "--set", "quantities.speed=time_max(u_1)"}).out, "are unchecked:");
    CHECK_SAYS(run_ok(file, out, {"--overwrite", "--set", "time.dt=0.2"}).out, "are unchecked:");
    CHECK(!has_bars());
}

TEST_CASE("adapt earns its accuracy from a straight-sided mesh file") {
    const Scratch scratch;
    const std::string file = scratch.write("couette.ini", read_file("data/taylor_couette.ini"));
    scratch.write("ring.msh", gmsh_text(read_case(file, {"mesh.curved=false"}).problem.mesh));
    const Csv table =
        adapted_run(scratch, file,
                    {"mesh.shape=", "mesh.outline=", "mesh.sides=", "mesh.hole inner=", "mesh.size=",
                     "mesh.curved=", "mesh.file=ring.msh", "output.probes=(0.25*cos(1), 0.25*sin(1))",
                     "quantities.torque=final(torque_outer)", "quantities.v=final(v_1)"},
                    3e-4);
    CHECK(relative_error(table(0, "torque"), couette_torque) < 3e-4);
    CHECK(relative_error(table(0, "v"), 0.25 * std::cos(1)) < 3e-4);
}

TEST_CASE(
    "adapt refines a periodic mesh and the step for all members, and keeps the case's files and frames") {
    const Scratch scratch;
    scratch.write("members #1.csv", "nu\n0.1\n0.16\n0.12\n0.14\n");
    const Csv table = adapted_run(scratch, scratch.write("wave.ini", shear_wave),
                                  {"members.nu=", "members.file=\"members #1.csv\"", "mesh.cells=2",
                                   "time.order=2", "time.scheme=implicit", "output.fields_every=5"},
                                  2e-3);
    for (int row = 0; row < 4; ++row)
        CHECK(relative_error(table(row, "speed"), wave_speed(table(row, "nu"))) < 2e-3);
    const Case adapted = read_case(scratch / "adapted/case.ini");
    CHECK(adapted.time.dt < 0.1);
    CHECK(adapted.output.fields_every * adapted.time.dt == doctest::Approx(0.5));
}

// The target lies between the error of the step and the sum of both.
TEST_CASE("adapt checks a mesh only once if a slightly shorter step will do") {
    const Scratch scratch;
    const std::string file = scratch.write("wave.ini", shear_wave);
    const Words coarse = {"members.nu=0.1", "time.scheme=implicit", "mesh.cells=2, 3"};
    const Csv before = errors_of(file, coarse, {"--levels", "2"});
    const double within = (before(0, "step_error") + before(0, "mesh_error") / 2) / before(0, "scale");
    const Reply reply =
        command(Words{"adapt", file, "--levels", "2", "--within", text(within), "--out", scratch / "out"} +
                with_set(coarse));
    REQUIRE(reply.status == 0);
    CHECK_SAYS(reply.out, "Round 2");
    CHECK(reply.out.find("split in 4") == reply.out.rfind("split in 4"));
    const Csv after(scratch / "out/quantity_errors.csv");
    CHECK(after(0, "mesh_error") == before(0, "mesh_error"));
    CHECK(relative_error(after(0, "value"), wave_speed(0.1)) < within);
}

// Stokes flow is its own adjoint, and the adjoint of the torque has the inner circle turning, as this case
// does.
TEST_CASE("the adjoint of a torque in slow flow is as rough as the flow that it must be") {
    const Case c = read_case("data/taylor_couette.ini", {"members.nu=1e6"});
    const Flow flow = final_flows(c)[0];
    const std::vector<double> parts =
        detail::ErrorParts({c.problem, {}, c.time, c.solver, {}, {}, {}}, 0, flow)
            .of({"", detail::HistoryColumn::Kind::torque, "inner"});
    std::vector<double> expected;
    detail::add_roughness(Space(c.problem.mesh), flow, expected);
    for (double& part : expected) part *= 1e6;
    CHECK(largest_difference(parts, expected) < 1e-4 * *std::max_element(expected.begin(), expected.end()));
}

// Ghia's point. The value is that of 64 stretched cells, and the coarsest plain mesh within 1% has 1,003
// unknowns.
TEST_CASE("adapt does not lose to a plain mesh on the cavity") {
    const Scratch scratch;
    const Csv table = adapted_run(
        scratch, "data/cavity_re100.ini",
        {"time.steady=true", "time.dt=", "modes.count=0", "mesh.cells=8", "mesh.stretch=", "members.nu=1/400",
         "output.probes=(0.5, 0.2813)", "quantities.u=final(u_1)"},
        0.01);
    CHECK(relative_error(table(0, "u"), -0.32873) < 0.01);
    CHECK(number_after(read_file(scratch / "out/summary.json"), "\"unknowns\": ") < 2 * 1003);
}

// Nothing that is far downstream acts on a probe.
TEST_CASE("the adjoint of a scalar at a probe looks upstream") {
    const Case c = read_case(fault("singular_flux.ini"), {"members.k=0.02"});
    const Flow flow = final_flows(c)[0];
    const std::vector<double> parts =
        detail::ErrorParts({c.problem, {}, c.time, c.solver, {}, {}, {}}, 0, flow)
            .of({"", detail::HistoryColumn::Kind::field_value, "", Point{1.5, 0.2}, {}, 0});
    double before = 0, behind = 0;
    for (int t = 0; t < count(parts); ++t) {
        const double x = c.problem.mesh.vertices[c.problem.mesh.triangles[t][0]].x;
        before += x < 1 ? parts[t] : 0;
        behind += x > 2.5 ? parts[t] : 0;
    }
    CHECK(behind < before / 100);
}

TEST_CASE("rounds that do not pay are followed by an even one") {
    const Case c = read_case("data/cavity_re100.ini", {"mesh.cells=8", "mesh.stretch="});
    const detail::ErrorStudy study{
        c.problem, c.problem.mesh, c.time, c.solver, {}, {}, {{{"e", {History::energy}}}, {}, {}}};
    detail::ErrorEstimate estimate{{{0, "e", 1, 0, 0, 0, 1}}, {{0, std::vector<double>(128, 1e-30)}}, {}, {}};
    estimate.roughness[0][0] = 1;
    detail::Proposer propose;
    for (int round = 1; round <= 3; ++round) {
        estimate.errors[0].mesh = 0.05 * round;
        const Mesh mesh = propose(study, estimate, 0.01, round).mesh;
        CHECK((measure_mesh(mesh).max_edge < 0.9 * measure_mesh(study.shape).max_edge) == (round == 3));
    }
}

TEST_CASE("adapt finds data that its first runs all miss, and a step that is longer than the run") {
    const Scratch scratch;
    const std::string file = scratch.write("wave.ini", shear_wave);
    const Words one = {"members.nu=0.1", "time.scheme=implicit", "time.order=2"};
    CHECK(relative_error(adapted_run(scratch, file, one + Words{"time.dt=5"}, 0.01)(0, "speed"),
                         wave_speed(0.1)) < 0.01);

    // A uniform force adds its integral to the speed. It is 0 at every multiple of 0.1 / 6.
    const Scratch other;
    const Words shaken = {"time.end=0.2", "force.x=10*sin(2*pi*30*t)^2"};
    CHECK(relative_error(adapted_run(other, file, one + shaken, 0.02)(0, "speed"), wave_speed(0.02) + 1) <
          0.02);
}

TEST_CASE("adapt says what it could not reach, and spares the user's files") {
    const Scratch scratch;
    const Reply short_of = command({"adapt", "data/taylor_couette.ini", "--out", scratch / "a", "--within",
                                    "1e-6", "--rounds", "1", "--levels", "2"});
    CHECK(short_of.status == 1);
    CHECK_SAYS(short_of.errors, "the limit of 1 round");
    CHECK_SAYS(read_file(scratch / "a/case.ini"), "The largest estimated error");

    const Reply lid = command(
        Words{"adapt", "data/cavity_re100.ini", "--out", scratch / "b"} +
        with_set({"time.steady=true", "mesh.cells=6", "output.forces=top", "quantities.lid=final(fx_top)"}));
    CHECK(lid.status == 1);
    CHECK_SAYS(lid.errors, "singular");

    const std::string own = scratch.write("case.ini", shear_wave);
    CHECK(command({"adapt", own, "--out", scratch / "", "--overwrite"}).status == 2);
    CHECK(read_file(own) == shear_wave);
    for (const Words& wrong :
         {Words{"--within", "0"}, {"--members", "4"}, {"--members", "none"}, {"--levels", "4"}})
        CHECK(command(Words{"adapt", own, "--out", scratch / "c"} + wrong).status == 2);
}

TEST_SUITE_BEGIN("validate");

TEST_CASE("the estimates hold on the steady benchmarks") {
    for (const Words& mesh : {Words{"mesh.points=24", "mesh.size=0.1"}, {"mesh.points=64", "mesh.size=0.04"}})
        for (const char* curved : {"mesh.curved=true", "mesh.curved="})
            check_estimates("data/dfg_2d1.ini", steady_cylinder + mesh + Words{curved},
                            steady_cylinder_values);
    for (const char* cells : {"mesh.cells=12", "mesh.cells=24"})
        check_estimates("data/cavity_re1000.ini", steady_cavity + Words{cells},
                        {{"min_u", -0.3885698}, {"max_v", 0.3769447}, {"min_v", -0.5270771}});
}

TEST_CASE("the estimates hold on the unsteady benchmarks") {
    const Words coarse = {"mesh.points=32", "mesh.size=0.08", "mesh.grading=0.25", "time.scheme=implicit",
                          "time.dt=0.01"};
    check_estimates("data/dfg_2d2.ini", coarse + Words{"time.end=7", "output.window=6, 7"},
                    {{"strouhal", 0.30184}, {"max_drag", 3.22739}, {"max_lift", 0.98657}});
    check_estimates(
        "data/dfg_2d3.ini",
        coarse + Words{"output.window=0, 8", "quantities.max_drag=time_max(20*fx_cylinder)",
                       "quantities.max_lift=time_max(20*fy_cylinder)", "quantities.drop=final(p_1 - p_2)"},
        {{"max_drag", 2.950921575}, {"max_lift", 0.47795}, {"drop", -0.1116}});
}

TEST_CASE("adapt brings DFG 2D-1 within 0.1% on under 30,000 unknowns") {
    for (const Words& mesh : {Words{"mesh.points=32", "mesh.size=0.07"},
                              {"mesh.points=24", "mesh.size=0.1", "mesh.grading=0.3"}}) {
        const Scratch scratch;
        const Csv table = adapted_run(scratch, "data/dfg_2d1.ini", steady_cylinder + mesh, 1e-3);
        for (const auto& [quantity, truth] : steady_cylinder_values)
            CHECK(relative_error(table(0, quantity), truth) < 1e-3);
        CHECK(number_after(read_file(scratch / "out/summary.json"), "\"unknowns\": ") < 30'000);
    }
}

TEST_SUITE_END();

}  // namespace ensflow
