#include "support/checks.hpp"

namespace ensflow {
namespace {

constexpr const char* channel = "tests/fixtures/channel.ini";

constexpr const char* box = R"([mesh]
shape = rectangle
cells = 4
[members]
nu = 0.1
a = 1, 1
[time]
dt = 0.1
end = 0.2
[boundary bottom]
type = wall
[boundary left]
u = sin(pi*y)*pi/2
v = 0
[boundary right]
u = a*6*y*(1 - y)
v = 0
[boundary top]
u = 2
v = 0
)";

}  // namespace

TEST_CASE("Poiseuille flow passes through an outflow exactly, with its forces and probes") {
    for (const char* order : {"time.order=1", "time.order=2"}) {
        const Case c = read_case(channel, {order});
        const GroupRecord record = run_case(c);
        for (int j = 0; j < 3; ++j) {
            CHECK(record.errors[j].l2_max < 1e-10);
            CHECK(record.errors[j].p_end < 1e-10);
            const double nu = c.problem.viscosity[j], a = c.members.find("a")->values[j];
            const std::span<const double> row = record.history.row(3, j);
            CHECK(relative_error(row[History::energy], 8 * a * a / 15) < 1e-10);
            CHECK(relative_error(row[History::enstrophy], 16 * a * a / 3) < 1e-10);
            // On the bottom, shear 4 nu a and pressure 8 nu a (2 - x); on the inlet, pressure 16 nu a.
            const std::array expected = {8 * nu * a, -16 * nu * a,  -16 * nu * a, 0.0, a,
                                         0.0,        10.4 * nu * a, 0.75 * a,     0.0, 0.0};
            CHECK(largest_difference(row.subspan(History::fixed_columns), expected) < 1e-9);
        }
    }
}

TEST_CASE("the Stokes start is the steady Stokes flow") {
    const GroupRecord record =
        run_case(read_case(channel, {"initial.u=", "initial.v=", "initial.stokes_nu=0.3"}));
    CHECK(relative_error(record.history.row(0, 1)[History::energy], 8.0 * 4 / 15) < 1e-10);
}

TEST_CASE("the force on a wall includes the weight and inertia of the fluid") {
    const Case c = case_of(
        "[mesh]\nshape=rectangle\ncells=3\n[members]\nnu=1\n[time]\ndt=0.1\nend=0.2\n[force]\ny=-9\n"
        "[boundary "
        "left,right,top,bottom]\nu=2*t\nv=0\n[output]\nforces=left,right,top,bottom\n[solver]\ntolerance=1e-"
        "12");
    const GroupRecord record = run_case(c);  // p = -2 (x - 1/2) - 9 (y - 1/2)
    CHECK(largest_difference(record.history.row(2, 0).subspan(History::fixed_columns),
                             std::array{-1.0, 0.0, -1.0, 0.0, 0.0, -4.5, 0.0, -4.5}) < 1e-9);
}

TEST_CASE("where boundaries meet, a wall wins, else the later section") {
    const Flow flow = final_flows(case_of(box, {"boundary left.u=1", "boundary right.u=1"}))[0];
    CHECK(std::abs(flow.u[0]) < 1e-12);       // bottom left
    CHECK(std::abs(flow.u[20] - 2) < 1e-12);  // top left
}

TEST_CASE("the net flux of interpolation is absorbed, and a real one is refused") {
    CHECK(run_case(case_of(box, {"solver.tolerance=1e-12"})).history.steps() == 2);
    const std::string message = refusal([] { run_case(case_of(box, {"members.a=1, 1.1"})); });
    CHECK_SAYS(message, "member 2");
    CHECK(relative_error(number_after(message, "net flux of "), 0.1) < 0.01);
}

TEST_CASE("a boundary without a condition is refused, and located") {
    Case c = case_of(box);
    c.problem.boundaries.pop_back();
    const std::string message = refusal([&] { run_case(c); });
    CHECK_SAYS(message, "top (3): 4 edges, length 1, x 0 to 1, y 1 to 1");
    CHECK_SAYS(message, "bottom, right, top, left");
}

}  // namespace ensflow
