#include "../../data/library/kalman_filter.hpp"
#include "analysis/interpolation.hpp"
#include "support/checks.hpp"

namespace ensflow {
namespace {

constexpr const char* warm_box = R"(
[mesh]
shape = rectangle
cells = 4
[members]
nu = 0.05, 0.06
[time]
scheme = implicit
dt = 0.1
end = 0.3
[force]
x = 3*y
[scalar heat]
diffusivity = 0.1
buoyancy = (0, 1)
reference = 300
[boundary left]
type = wall
heat = 301
[boundary right, bottom, top]
type = wall
[output]
probes = (0.3, 0.6)
[solver]
tolerance = 1e-11
)";

// The box has been run into `first`, from a heat of 300.
struct SpunUp {
    explicit SpunUp(const Words& overrides = {}) {
        run_ok(file, scratch / "first", with_set(overrides + Words{"scalar heat.initial=300"}));
    }
    Reply run(const std::string& out, const Words& overrides, const Words& options = {}) const {
        return command(Words{"run", file, "--out", scratch / out} +
                       with_set(Words{"initial.from=first"} + overrides) + options);
    }
    Csv history(const std::string& out) const { return Csv(scratch / out + "/history.csv"); }

    Scratch scratch;
    std::string file = scratch.write("box.ini", warm_box);
};

void check_same_row(const Csv& a, int row_of_a, const Csv& b, int row_of_b, double slack = 1e-8) {
    for (const char* column : {"energy", "u_1", "v_1", "heat_1"})
        CHECK_MESSAGE(std::abs(a(row_of_a, column) - b(row_of_b, column)) < slack, std::string(column));
}

std::map<Path, std::string> all_files_in(const Path& directory) {
    std::map<Path, std::string> files;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(directory))
        if (entry.is_regular_file()) files[entry.path()] = read_file(entry.path());
    return files;
}

QuadraticMesh quadratic_of(const Mesh& mesh) { return quadratic_mesh(mesh, find_topology(mesh)); }

}  // namespace

TEST_CASE("a run from a stored state goes on as the first would have, and leaves that alone") {
    const SpunUp box;
    const auto before = all_files_in(box.scratch / "first");
    const Reply reply = box.run("second", {});
    REQUIRE_MESSAGE(reply.status == 0, reply.errors);
    CHECK(reply.errors.empty());
    run_ok(box.file, box.scratch / "whole", with_set({"time.end=0.6", "scalar heat.initial=300"}));
    const Csv second = box.history("second"), whole = box.history("whole");
    CHECK(second(0, "t") == 0);
    for (int row = 0; row < second.rows(); ++row) check_same_row(second, row, whole, 6 + row);

    CHECK_SAYS(box.run("first", {}, {"--overwrite"}).errors, "would be written into it");
    CHECK(before == all_files_in(box.scratch / "first"));
}

TEST_CASE("one stored member starts all, on another mesh and with perturbations") {
    const SpunUp box({"members.nu=0.05"});
    REQUIRE(box.run("second", {"mesh.split=2", "members.a=0, 0.01", "initial.u=a", "initial.stream=a*x^2*y"})
                .status == 0);
    const Csv first = box.history("first"), second = box.history("second");
    check_same_row(second, 0, first, -1, 1e-12);
    CHECK(second(1, "u_1") - second(0, "u_1") == doctest::Approx(0.01 * (1 + 0.3 * 0.3)));
    CHECK(second(1, "v_1") - second(0, "v_1") == doctest::Approx(-0.01 * 2 * 0.3 * 0.6));
}

TEST_CASE("the results of every release can be started from") {
    for (const std::string release : {"version1", "version2", "version3"}) {
        const Path folder = std::filesystem::absolute("tests/fixtures/" + release);
        const Case c = read_case(folder / "case.ini", {"initial.u=", "initial.v=", "initial.stokes_nu=",
                                                       "initial.from=" + (folder / "stored").string()});
        Discretization d(c.problem, c.solver);
        Monitor monitor(d);
        const TimeLoop loop(d, monitor, c.time, {});
        CHECK_MESSAGE(relative_error(loop.record().history.row(0, 1)[History::energy],
                                     Csv(folder / "stored/history.csv")(-1, "energy")) < 1e-12,
                      release);
    }
}

TEST_CASE("a start that does not fit is refused by its cause, before anything is written") {
    const SpunUp box;
    const auto cause = [&](const Words& overrides) {
        const Reply reply = box.run("second", overrides);
        CHECK(reply.status == 2);
        CHECK_FALSE(std::filesystem::exists(box.scratch / "second"));
        return reply.errors;
    };
    CHECK_SAYS(cause({"initial.from=nowhere"}), "there is no such directory");
    CHECK_SAYS(cause({"initial.from=first/fields"}), "holds no results");
    CHECK_SAYS(cause({"members.nu=0.1, 0.2, 0.3"}), "it has 2 members, and this case has 3");
    CHECK_SAYS(cause({"mesh.x=0, 1.2"}), "does not cover the point");
    CHECK_SAYS(cause({"scalar dye.diffusivity=1"}), "it has no scalar 'dye'");
    CHECK_SAYS(cause({"initial.mode=1"}), "this needs from = steady");
    CHECK_SAYS(cause({"initial.stokes_nu=1"}), "give either this or from");
    CHECK_SAYS(cause({"initial.from=steady", "initial.mode=x"}), "cannot depend on x");
    run_ok(box.file, box.scratch / "part", with_set({"solver.groups=2"}) + Words{"--shard", "1/2"});
    CHECK_SAYS(cause({"initial.from=part"}), "merge the shards first");

    const Reply dyed =
        box.run("dyed", {"scalar dye.diffusivity=1", "scalar dye.initial=x", "scalar heat.initial=0"});
    CHECK_SAYS(dyed.errors, "its own initial value is not used");
    CHECK(box.history("dyed")(0, "dye_1") == doctest::Approx(0.3));
    check_same_row(box.history("dyed"), 0, box.history("first"), 6);

    std::filesystem::remove(box.scratch / "first/state/checkpoint_0001.bin");
    CHECK_SAYS(cause({}), "have not finished");
}

TEST_CASE("a run is resumed when its source has gone, even in a group that had not begun") {
    const SpunUp box;
    REQUIRE(box.run("whole", {"solver.groups=2", "time.end=0.5"}).status == 0);
    REQUIRE(box.run("second", {"solver.groups=2"}).status == 0);
    run_ok(box.file, box.scratch / "first", with_set({"scalar heat.initial=299"}) + Words{"--overwrite"});
    CHECK_SAYS(box.run("second", {"solver.groups=2"}).errors, "differs in the state that it starts from");

    std::filesystem::remove_all(box.scratch / "first");
    std::filesystem::remove(box.scratch / "second/state/checkpoint_0002.bin");
    const Reply reply = box.run("second", {"solver.groups=2", "time.end=0.5"}, {"--resume"});
    REQUIRE_MESSAGE(reply.status == 0, reply.errors);
    const Csv second = box.history("second"), whole = box.history("whole");
    REQUIRE(second.rows() == whole.rows());
    for (int row = 0; row < second.rows(); ++row) check_same_row(second, row, whole, row);
}

TEST_CASE("from = steady starts each member at its own steady flow, for the data of t = 0") {
    const SpunUp box({"time.steady=true", "time.dt=", "time.end="});
    const Reply reply = box.run("second", {"initial.from=steady", "force.x=t > 0 && nu > 0.055 ? 0 : 3*y"});
    REQUIRE_MESSAGE(reply.status == 0, reply.errors);
    const Csv steady = box.history("first"), second = box.history("second");
    check_same_row(second, 0, steady, 2);
    check_same_row(second, 1, steady, 3);
    check_same_row(second, 6, steady, 2);
    CHECK(second(7, "energy") < 0.9 * second(1, "energy"));
}

TEST_CASE("interpolation between random meshes keeps a quadratic, and each side of a thin wall") {
    Random random(8);
    const auto quadratic = [](Point p) { return 1 + p.x * (2 - p.y) + p.y * p.y; };
    for (int trial = 0; trial < 10; ++trial) {
        const auto grid = [&](Box box) {
            return quadratic_of(
                rectangle(1 + random.below(9), 1 + random.below(9), box, 0.9 * random.uniform()));
        };
        const QuadraticMesh from = grid({{0, 0}, {3, 1}}), to = grid({{random.uniform(), 0}, {3, 1}});
        std::vector<double> given, wanted;
        std::transform(from.nodes.begin(), from.nodes.end(), std::back_inserter(given), quadratic);
        std::transform(to.nodes.begin(), to.nodes.end(), std::back_inserter(wanted), quadratic);
        CHECK(largest_difference(detail::Interpolation(from, to)(given), wanted) < 1e-12);
    }

    // The pressure jumps across the baffle. split() keeps the pieces of a triangle together.
    const Case c = read_case(fault("baffle.ini"));
    const QuadraticMesh coarse = quadratic_of(c.problem.mesh), fine = quadratic_of(split(c.problem.mesh, 2));
    std::vector<double> rough(coarse.nodes.size());
    for (double& value : rough) value = random.uniform();
    const std::vector<double> found = detail::Interpolation(coarse, fine)(rough);
    std::vector<double> expected(found.size());
    for (int t = 0; t < count(fine.triangles); ++t)
        for (const int node : fine.triangles[t])
            expected[node] = value_at(
                coarse, rough, detail::nearest_location(coarse, fine.nodes[node], t / 4, t / 4 + 1).first);
    CHECK(largest_difference(found, expected) < 1e-10);
}

// Members that differ only by the size of one mode spread at its rate.
TEST_CASE("the report gives the rate at which members spread") {
    const Scratch scratch;
    const std::string layer = "tests/fixtures/convection_onset.ini";
    const Words one = {"mesh.cells=4", "members.ra=4000"};
    run_ok(layer, scratch / "modes", with_set(one));
    const Reply reply =
        run_ok(layer, scratch / "out",
               with_set(one + Words{"modes.count=0", "members.a=-1e-6, 1e-6", "initial.from=steady",
                                    "initial.mode=a", "time.steady=false", "time.scheme=implicit",
                                    "time.order=2", "time.dt=0.005", "time.end=0.6",
                                    "output.fields_every=0.05", "output.fields_members=none"}));
    CHECK(relative_error(number_after(reply.out, "spread at the rate "),
                         Csv(scratch / "modes/modes.csv")(0, "growth_rate")) < 0.01);
    CHECK(std::filesystem::exists(scratch / "out/figures/spread.svg"));
}

TEST_CASE("the Kalman filter recovers a hidden member, which the free ensemble does not") {
    const kalman::Errors errors = kalman::twin_experiment(10, 1).back();
    CHECK(errors.free > 0.8);
    CHECK(errors.filtered < errors.free / 5);
}

}  // namespace ensflow
