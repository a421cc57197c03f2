// Lines, surfaces, the grid, and how the report shows an ensemble.
#include <cstring>
#include <numbers>

#include "analysis/point_finder.hpp"
#include "io/plot/pictures.hpp"
#include "io/plot/streamlines.hpp"
#include "support/checks.hpp"

namespace ensflow {
namespace {

constexpr const char* plain_channel = "tests/fixtures/driven_channel.ini";

struct StoredGrid {
    std::string header;
    std::vector<float> values;

    explicit StoredGrid(const std::string& out) {
        const std::string bytes = read_file(out + "/npy/grid.npy");
        header = bytes.substr(0, 128);
        values.resize((bytes.size() - 128) / sizeof(float));
        std::memcpy(values.data(), &bytes[128], bytes.size() - 128);
    }
};

void check_same_views(const std::string& out, const std::string& expected) {
    const StoredGrid a(out), b(expected);
    CHECK(a.header == b.header);
    CHECK(largest_difference(std::vector<double>(a.values.begin(), a.values.end()),
                             std::vector<double>(b.values.begin(), b.values.end())) < 1e-5);
    for (const auto& file : {std::pair{"/lines/across.csv", "u"}, {"/surfaces/top.csv", "shear"}}) {
        const Csv own(out + file.first), other(expected + file.first);
        REQUIRE(own.rows() == other.rows());
        for (int row = 0; row < own.rows(); ++row)
            CHECK(std::abs(own(row, file.second) - other(row, file.second)) < 1e-5);
    }
}

// The integral of shear t + p n along a surface of the first member, by the trapezoidal rule.
Vector force_along(const Csv& surface) {
    Vector force{};
    for (int row = 1; row < surface.rows() && surface(row, "member") == 1; ++row) {
        if (surface(row, "s") == surface(row - 1, "s")) continue;
        const auto middle = [&](const char* name) {
            return (surface(row, name) + surface(row - 1, name)) / 2;
        };
        const Vector step{surface(row, "x") - surface(row - 1, "x"),
                          surface(row, "y") - surface(row - 1, "y")};
        force = force + middle("shear") * step + middle("p") * Vector{step.y, -step.x};
    }
    return force;
}

int occurrences(const std::string& contents, const std::string& part) {
    int found = 0;
    for (std::size_t at = contents.find(part); at != std::string::npos; at = contents.find(part, at + 1))
        ++found;
    return found;
}

}  // namespace

TEST_CASE("a line, the walls and the grid have Poiseuille's flow exactly") {
    const Scratch scratch;
    scratch.write("points.csv", "y,u\n0.25,1.125\n0.5,1.5\n3,0\n");
    run_ok(plain_channel, scratch / "out",
           with_set({"time.steady=true", "output.grid=3, 4", "table exact.file=" + scratch / "points.csv",
                     "line across.u=exact(y)", "scalar dye.diffusivity=1", "boundary top.dye=1",
                     "boundary bottom.dye=0"}));
    const std::array q = {1.0, 2.0, -0.5}, nu = {0.5, 0.6, 0.55};
    const Csv line(scratch / "out/lines/across.csv");
    CHECK(line.names() == Words{"member", "s", "x", "y", "u", "v", "p", "dye"});
    REQUIRE(line.rows() == 33);
    for (int row = 0; row < line.rows(); ++row) {
        const double y = row % 11 / 10.0;
        CHECK(line(row, "member") == 1 + row / 11);
        CHECK(std::abs(line(row, "s") - y) + std::abs(line(row, "dye") - y) < 1e-7);
        CHECK(std::abs(line(row, "u") - 6 * q[row / 11] * y * (1 - y)) < 1e-7);
    }
    const std::string plot = read_file(scratch / "out/figures/line_across_u.svg");
    CHECK_SAYS(plot, ">exact<");
    CHECK_SAYS(plot, "min to max");
    CHECK(occurrences(plot, "h0") == 2);  // the rows that lie on the line

    for (const double along : {1, -1}) {  // on the top, s runs against x
        const Csv wall(scratch / (along > 0 ? "out/surfaces/bottom.csv" : "out/surfaces/top.csv"));
        CHECK(wall.names() == Words{"member", "s", "x", "y", "p", "shear"});
        REQUIRE(wall.rows() == 21);
        for (int row = 0; row < wall.rows(); ++row) {
            CHECK(std::abs(wall(row, "x") - (1 + along * (wall(row, "s") - 1))) < 1e-12);
            CHECK(std::abs(wall(row, "shear") - along * 6 * nu[row / 7] * q[row / 7]) < 1e-6);
        }
    }
    CHECK(read_file(scratch / "out/separation.csv") == "member,boundary,s,x,y\n");

    const StoredGrid grid(scratch / "out");
    CHECK_SAYS(grid.header, "{'descr': '<f4', 'fortran_order': False, 'shape': (3, 1, 4, 3, 4), }");
    REQUIRE(grid.values.size() == 144);
    for (int point = 0; point < 36; ++point) {
        const int row = point / 3 % 4;
        const double y = (row + 0.5) / 4;
        CHECK(std::abs(grid.values[4 * point] - 6 * q[point / 12] * y * (1 - y)) < 1e-6);
        CHECK(std::abs(grid.values[4 * point + 3] - y) < 1e-6);
    }
}

TEST_CASE("a scalar that is called s does not hide a line's distance") {
    const Scratch scratch;
    run_ok("tests/fixtures/driven_channel.ini", scratch / "out",
           with_set({"scalar s.diffusivity=1", "scalar s.initial=35", "time.end=0.02"}));
    const Csv line(scratch / "out/lines/across.csv");
    CHECK(line(1, "s") == doctest::Approx(0.1));
    CHECK(line(1, "own_s") == doctest::Approx(35));
}

// u_θ = (1/r - r)/15. The fluid holds the inner circle back with the stress 2 ν/(15 r²), and s runs
// clockwise.
TEST_CASE("a line and a grid cross a curved hole, and a turning wall has its shear") {
    const Scratch scratch;
    run_ok(
        "data/taylor_couette.ini", scratch / "out",
        with_set({"line across.from=(-1, 0)", "line across.to=(1, 0)", "line across.points=41",
                  "output.surfaces=inner", "mesh.hole inner=circle((0, 0), 0.25, 40)", "output.grid=9, 9"}));
    const Csv line(scratch / "out/lines/across.csv"), wall(scratch / "out/surfaces/inner.csv");
    for (int row = 0; row < 41; ++row) {
        const double x = line(row, "x");
        CHECK((std::abs(x) < 0.24 ? std::isnan(line(row, "v"))
                                  : std::abs(line(row, "v") - (1 / x - x) / 15) < 1e-3));
    }
    CHECK(relative_error(wall(-1, "s"), std::numbers::pi / 2) < 1e-4);
    for (int row = 0; row < wall.rows(); ++row) CHECK(relative_error(wall(row, "shear"), 32.0 / 15) < 0.05);
    const StoredGrid grid(scratch / "out");
    for (int point = 0; point < 81; ++point) {
        const int row = point / 9;
        const double radius = std::hypot(point % 9 - 4, row - 4) / 4.5;
        CHECK(std::isnan(grid.values[3 * point]) == (radius < 0.25 || radius > 1));
    }
}

// With the viscosity 1 + y between a fixed and a sliding wall, the stress is 1/ln 2 throughout. Under a unit
// force, each wall bears ½, whatever the law.
TEST_CASE("the shear on a wall has the viscosity that is there") {
    const Scratch scratch;
    const Words base = {"time.steady=true", "mesh.cells=2, 16", "members.nu=1", "members.q=0",
                        "boundary left, right.flux="};
    const Words sliding = {"boundary top, bottom.type=", "boundary top, bottom.u=y",
                           "boundary top, bottom.v=0"};
    const Words heated = {"scalar heat.diffusivity=1", "boundary top.heat=301", "boundary bottom.heat=300"};
    const std::vector<std::pair<Words, double>> cases = {
        {sliding + Words{"define.thick=1 + y", "fluid.viscosity=nu*thick"}, 1 / std::log(2)},
        {sliding + heated + Words{"fluid.viscosity=heat - 299"}, 1 / std::log(2)},
        {{"force.x=1", "fluid.viscosity=0.2/(1 + shear^2)^0.2"}, 0.5}};
    for (const auto& own : cases) {
        run_ok(plain_channel, scratch / "out", with_set(base + own.first) + Words{"--overwrite"});
        CHECK(relative_error(Csv(scratch / "out/surfaces/bottom.csv")(1, "shear"), own.second) < 3e-3);
        CHECK(relative_error(std::abs(Csv(scratch / "out/surfaces/top.csv")(1, "shear")), own.second) < 3e-3);
    }
}

// ψ = y² (1 - y)² sin(π (x - shift)) has a wall shear that changes sign at x = shift and shift + 1. A single
// step of so short a time leaves it as it is.
TEST_CASE("the shear changes sign where it should, also at a periodic seam, and never on a slip wall") {
    const Scratch scratch;
    const Words cells = {"mesh.cells=16, 8",
                         "members.nu=1",
                         "members.q=0",
                         "time.dt=1e-6",
                         "time.end=1e-6",
                         "initial.u=(2*y - 6*y^2 + 4*y^3)*sin(pi*(x - shift))",
                         "initial.v=-pi*y^2*(1 - y)^2*cos(pi*(x - shift))"};
    for (const double shift : {0.3, 0.0}) {
        run_ok(plain_channel, scratch / "out",
               with_set(cells + Words{text("define.shift=", shift)}) + Words{"--overwrite"});
        const Csv points(scratch / "out/separation.csv");
        REQUIRE(points.rows() == 4);
        CHECK(points.cell(1, "boundary") + points.cell(2, "boundary") == "bottomtop");
        for (int row = 0; row < 4; ++row) CHECK(std::abs(std::remainder(points(row, "x") - shift, 1)) < 0.04);
    }
    for (const Words& calm : {cells + Words{"define.shift=0", "boundary top, bottom.type=slip"},
                              Words{"members.q=0", "force.y=-9.81", "time.steady=true"}}) {
        run_ok(plain_channel, scratch / "out", with_set(calm) + Words{"--overwrite"});
        CHECK(Csv(scratch / "out/separation.csv").rows() == 0);
    }
}

TEST_CASE("Gartling's three points come from the case file, and a cylinder's stresses add up to its force" *
          doctest::test_suite("validate")) {
    const Scratch scratch;
    run_ok("data/gartling.ini", scratch / "step");
    const Csv points(scratch / "step/separation.csv");
    std::vector<double> found;
    for (int row = 0; row < points.rows(); ++row)
        if (points(row, "x") > 0.5)
            found.push_back(points(row, "x"));  // the corner has a small eddy of its own
    CHECK(largest_difference(found, std::array{6.10, 10.48, 4.85}) < 0.03);

    run_ok("data/dfg_2d1.ini", scratch / "cylinder",
           with_set({"output.surfaces=cylinder", "time.steady=true"}));
    const Csv history(scratch / "cylinder/history.csv");
    const Vector force{history(-1, "fx_cylinder"), history(-1, "fy_cylinder")};
    CHECK(length(force_along(Csv(scratch / "cylinder/surfaces/cylinder.csv")) - force) <
          0.005 * length(force));
}

TEST_CASE("lines, surfaces and the grid are the same after a resume, and from shards") {
    const Scratch scratch;
    const Words base = with_set({"output.grid=5, 4", "output.fields_every=2", "solver.groups=each",
                                 "random noise.length=0.3", "random noise.period=2", "force.y=noise(x, y)",
                                 "fluid.viscosity=nu*exp(0.1*noise(x, y))", "time.end=0.1"});
    run_ok(plain_channel, scratch / "whole", base);
    CHECK_SAYS(StoredGrid(scratch / "whole").header, "(3, 4, 4, 5, 3)");
    run_ok(plain_channel, scratch / "resumed", base + with_set({"time.end=0.06", "output.surfaces="}));
    run_ok(plain_channel, scratch / "resumed", base + Words{"--resume"});
    check_same_views(scratch / "resumed", scratch / "whole");
    for (const char* change :
         {"output.grid=5, 5", "output.grid=", "members.seed=2", "random noise.length=0.4"})
        CHECK_SAYS(command(Words{"run", plain_channel, "--out", scratch / "resumed", "--resume"} + base +
                           with_set({change}))
                       .errors,
                   "another problem");

    for (const std::string shard : {"1", "2"})
        run_ok(plain_channel, scratch / shard, base + Words{"--shard", shard + "/2"});
    CHECK_SAYS(StoredGrid(scratch / "1").header, "(2, 4, 4, 5, 3)");
    const Words merge = {"merge", scratch / "1", scratch / "2", "--out", scratch / "merged", "--overwrite"};
    std::filesystem::remove(scratch / "2/npy/grid.npy");
    CHECK_SAYS(command(merge).errors, "run that shard with --resume");
    run_ok(plain_channel, scratch / "2", base + Words{"--shard", "2/2", "--resume"});
    REQUIRE(command(merge).status == 0);
    check_same_views(scratch / "merged", scratch / "whole");

    REQUIRE(command(Words{"report", scratch / "merged"} +
                    with_set({"line late.from=(0, 0)", "line late.to=(2, 1)", "output.surfaces="}))
                .status == 0);
    CHECK(Csv(scratch / "merged/lines/late.csv").rows() == 303);
    CHECK(!std::filesystem::exists(scratch / "merged/separation.csv"));
}

TEST_CASE("a failed member is nan in the lines and at the end of the grid") {
    const Scratch scratch;
    const Reply reply = command(
        Words{"run", fault("one_group_fails.ini"), "--out", scratch / "out"} +
        with_set({"line a.from=(0, 0.1)", "line a.to=(0, 0.9)", "line a.points=2", "output.grid=1, 1"}));
    REQUIRE(reply.status == 1);
    const Csv runs(scratch / "out/runs.csv"), line(scratch / "out/lines/a.csv");
    const StoredGrid grid(scratch / "out");
    const int each = count(grid.values) / runs.rows();
    for (int member = 0; member < runs.rows(); ++member) {
        const bool failed = runs.cell(member, "status") == "failed";
        CHECK(std::isnan(line(2 * member, "u")) == failed);
        CHECK(std::isnan(grid.values[each * (member + 1) - 1]) == failed);
    }
}

TEST_CASE("bad lines, surfaces and grids are refused before the run") {
    const std::vector<std::pair<Words, std::string>> faults = {
        {{"line across.to=(0.7, 0)"}, "has the length 0"},
        {{"line across.from=(3, 0)", "line across.to=(3, 1)"}, "lies in the mesh"},
        {{"line across.points=1"}, "from 2 to"},
        {{"line across.to="}, "needs the key 'to'"},
        {{"line across.u=ghia"}, "there is no [table ghia]"},
        {{"line a/b.from=(0, 0)"}, "name is one word"},
        {{"output.surfaces=botom"}, "bottom"},
        {{"output.surfaces=top, TOP"}, "the same file"},
        {{"output.grid=64"}, "like 128, 64"},
        {{"output.grid=0, 4"}, "from 1 to"},
        {{"output.grid=30000, 30000", "output.fields_every=1", "time.end=2000"}, "GB of disk"}};
    const Scratch scratch;
    for (const auto& fault : faults) {
        const Reply reply =
            command(Words{"run", plain_channel, "--out", scratch / "out"} + with_set(fault.first));
        CHECK(reply.status == 2);
        CHECK_SAYS(reply.errors, fault.second);
    }
    CHECK(!std::filesystem::exists(scratch / "out"));
}

TEST_CASE("points are found where locate() finds them") {
    std::vector<std::string> notes;
    const Mesh mesh = make_case_mesh(
        read_ini("data/dfg_2d2.ini", {"mesh.points=12", "mesh.size=0.2", "mesh.grading=0.5"}), notes);
    const QuadraticMesh nodes = quadratic_mesh(mesh, find_topology(mesh));
    const detail::PointFinder finder(nodes);
    Random random(3);
    std::vector<Point> points = nodes.nodes;
    points.resize(points.size() + 300);
    for (int k = count(nodes.nodes); k < count(points); ++k)
        points[k] = {0.4 * random.uniform() - 0.05, 0.5 * random.uniform() - 0.05};
    for (const Point p : points) {
        const std::optional<Location> found = finder.find(p);
        CHECK(found.has_value() == (refusal([&] { locate(nodes, p); }) == "(no error)"));
        if (found) CHECK(length(nodes.point(found->triangle, found->at) - p) < 1e-9);
    }
}

TEST_CASE("the streamlines of a turning fluid are circles, and run with it") {
    detail::PixelVelocity velocity{60, 60, std::vector<Vector>(3600)};
    for (int y = 0; y < 60; ++y)
        for (int x = 0; x < 60; ++x)
            velocity.values[60 * y + x] = {std::hypot(x - 29.5, y - 29.5) < 30 ? 29.5 - y : std::nan(""),
                                           x - 29.5};
    int closed = 0;
    for (const std::vector<Point>& line : detail::even_streamlines(velocity, 6)) {
        const Point centre{30, 30};
        for (const Point p : line) CHECK(std::abs(length(p - centre) - length(line[0] - centre)) < 0.1);
        CHECK(cross(line[0] - centre, line[1] - line[0]) > 0);
        closed += line.front() == line.back() ? 1 : 0;
    }
    CHECK(closed >= 3);  // of the radii 29 to 4, the outermost may graze the wall
}

TEST_CASE("a single picture of a domain with a hole is the same as the last of a film") {
    const QuadraticMesh mesh = Discretization(read_case("data/taylor_couette.ini").problem).space.quadratic;
    std::vector<double> height(mesh.nodes.size());
    for (int node = 0; node < count(height); ++node) height[node] = mesh.nodes[node].y;
    const detail::Film film = detail::field_film(mesh, {height, height}, "y", Shading::whole_range);
    CHECK(field_picture(mesh, height, "y").find(film.images[1]) != std::string::npos);
}

TEST_CASE("the report shows members from across the sweep, and no parameter twice") {
    const Scratch scratch;
    const auto has_figure = [&](const std::string& name) {
        return std::filesystem::exists(scratch / ("out/figures/" + name + ".svg"));
    };
    const Words sweep = {"members.nu=linspace(0.5, 0.6, 11)", "members.q=1", "members.re=q/nu"};
    run_ok(plain_channel, scratch / "out", with_set(sweep + Words{"time.steady=true"}));
    for (int member = 1; member <= 11; ++member)
        CHECK(has_figure(text("row_member_", member)) == (member % 2 == 1));
    CHECK_SAYS(read_file(scratch / "out/figures/row_member_1.svg"), "member 1, re = 2");
    CHECK_SAYS(read_file(scratch / "out/figures/row_member_1.svg"), "class='streamlines'");
    CHECK(has_figure("drive_against_re"));
    CHECK(!has_figure("drive_against_nu"));

    // The sudden start takes a drive of 500, beside 6 to 20 later on.
    run_ok(
        plain_channel, scratch / "out",
        with_set({"members.nu=0.5, 0.6, 0.7", "members.q=1, 1.01, 1.02", "time.dt=0.002", "time.end=0.04"}) +
            Words{"--overwrite"});
    CHECK((has_figure("drive_against_nu") && has_figure("drive_against_q")));
    CHECK(read_file(scratch / "out/report.html").find("class='streamlines'") == std::string::npos);
    const std::string history = read_file(scratch / "out/figures/history_drive.svg");
    CHECK_SAYS(history, "off the scale");
    CHECK(history.find(">400<") == std::string::npos);
    CHECK(read_file(scratch / "out/figures/history_energy.svg").find("off the scale") == std::string::npos);
}

}  // namespace ensflow
