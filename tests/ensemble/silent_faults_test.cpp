// Inputs and calls that once gave a wrong answer, or a crash, with no word of it.
#include <numbers>
#ifdef _OPENMP
#include <omp.h>
#endif

#include "support/checks.hpp"

namespace ensflow {

TEST_CASE("a gradient force a million times the flow's own changes only the pressure") {
    for (const Words& way : {Words{}, Words{"time.order=2"}, Words{"time.scheme=implicit"},
                             Words{"time.steady=true"}, Words{"solver.preconditioner=block"}}) {
        CAPTURE(join(way));
        const Words brief = way + Words{"time.end=12000", "mesh.cells=8"};
        const Flow calm = final_flows(
            read_case(fault("gravity_box.ini"), brief + Words{"force.y=0", "solver.tolerance=1e-11"}))[0];
        for (const Words& force : {Words{}, Words{"force.x=7", "force.y=3"}})
            CHECK(largest_difference(final_flows(read_case(fault("gravity_box.ini"), brief + force))[0].u,
                                     calm.u) < 1e-4 * 1e-5);
    }
    const Case c = read_case(fault("gravity_box.ini"), {"time.end=11000"});
    CHECK(relative_error(last_value(c, run_case(c), "u_1"), -2.050e-6) < 1e-3);
}

TEST_CASE("the block preconditioner copes with slender and with stretched triangles") {
    const Case gap = read_case(fault("thin_gap.ini"));
    CHECK(relative_error(last_value(gap, run_case(gap), "p_1"), 8e6) < 1e-5);  // Poiseuille: 8 ν U L / H²

    const Words cavity = {"mesh.cells=32", "time.end=10"};
    const auto flow = [](const Words& overrides) {
        return final_flows(read_case("data/cavity_re1000.ini", overrides))[0].u;
    };
    CHECK(largest_difference(flow(cavity + Words{"solver.preconditioner=block"}), flow(cavity)) < 1e-5);
}

TEST_CASE("input with no effect, or with another than was meant, is named") {
    const auto warnings = [](const std::string& file, const Words& overrides = {}) {
        return join(read_case(fault(file), overrides).warnings);
    };
    CHECK_SAYS(warnings("overlap.ini"), "overlap.ini:8: [boundary inlet] has no effect");
    CHECK_SAYS(warnings("weights.ini"), "nothing uses the column 'weights'");
    CHECK_SAYS(warnings("tiny.ini", {"mesh.cells=1"}), "too coarse to determine the pressure");
    CHECK_SAYS(warnings("tiny.ini", {"time.accuracy=0.01"}), "no effect without adaptive");
    CHECK_SAYS(warnings("tiny.ini", {"members.sampling=latin"}), "sampling has no effect");
    CHECK_SAYS(warnings("tiny.ini", {"mesh.curved=true"}), "curved has no effect");
    CHECK_SAYS(refusal([] { read_case(fault("save_all.ini")); }), "Mesh.SaveAll");
    CHECK(warnings("tiny.ini").empty());

    Mesh seamed = rectangle(2, 2);
    seamed.inner_curves = {{"seam", 9, {{1, 4}}}};
    seamed = slit(seamed, {"seam"});
    for (const bool tagged : {true, false}) {
        if (!tagged) seamed.boundaries.pop_back();
        std::vector<std::string> notes;
        parse_mesh(gmsh_text(seamed), "seamed.msh", &notes);
        CHECK_SAYS(join(notes), "two boundary edges coincide at (0.5, 0.25)");
    }
}

TEST_CASE("a velocity along an unevenly meshed curve has no net flux, and one across it has") {
    std::vector<Point> corners;
    for (int k = 0; k < 40; ++k) {
        const double s = 2 * std::numbers::pi * k / 40, angle = s + 0.7 * std::sin(s);
        corners.push_back({std::cos(angle), std::sin(angle)});
    }
    Problem problem;
    problem.mesh = triangulate({.outline = Polygon{corners, {"rim"}}, .size = 0.4});
    problem.viscosity = {1};
    for (const double leak : {0.0, 0.05}) {
        problem.boundaries = {{.names = {"rim"}, .velocity = [=](Point p, double, int) {
                                   return (1 + p.y) * Vector{-p.y, p.x} + leak * p;
                               }}};
        Discretization d(problem);
        if (leak == 0)
            CHECK(run_group(d, {.dt = 1, .end = 2}).warnings.empty());
        else
            CHECK_SAYS(refusal([&] { run_group(d, {.dt = 1, .end = 2}); }), "net flux");
    }
}

TEST_CASE("a bad index, or a snapshot of another mesh, is an error") {
    Case c = read_case(fault("tiny.ini"));
    Discretization d(c.problem), finer(read_case(fault("tiny.ini"), {"mesh.cells=3"}).problem);
    const Ensemble ensemble(d);
    CHECK_SAYS(refusal([&] { ensemble.flow(4); }), "no member with the index 4");
    CHECK_SAYS(refusal([&] { ensemble.flow(0, 1); }), "no state of age 1");
    CHECK_SAYS(refusal([&] {
                   const Ensemble other(finer, {0}, {{0, {ensemble.flow(0)}}});
               }),
               "does not fit a mesh");
    CHECK_SAYS(refusal([&] {
                   const Ensemble other(d, {0, 1}, {{0, {ensemble.flow(0)}}});
               }),
               "a snapshot of 1 member");
    CHECK_SAYS(refusal([&] { compare(d, c.time, {{0, 1, 2, 3}}, {7}); }), "no member with the index 7");
    CHECK_SAYS(refusal([&] { run_group(d, c.time).history.row(0, 4); }), "the history has no");
}

// Which thread takes a group is chance, and the first one's problem was set up before the others started.
TEST_CASE("a group on a thread of its own gets the same bits, wherever its problem was set up") {
    for (const char* kind : {"solver.preconditioner=lu", "solver.preconditioner=block"}) {
        const Case c =
            read_case("data/green_taylor.ini", {"mesh.cells=51", "time.dt=0.01", "time.end=0.01", kind});
        Discretization outside(c.problem, c.solver);
        detail::run_jobs(1, 1, [&](int /*worker*/, int /*job*/) {
            Discretization inside(c.problem, c.solver);
            CHECK(run_group(outside, c.time).history.values == run_group(inside, c.time).history.values);
        });
    }
}

#ifdef _OPENMP
TEST_CASE("the caller may add threads later, or use separate problems in a parallel region of its own") {
    const Case c =
        read_case("data/manufactured.ini", {"members.nu=uniform(0.08, 0.12)", "members.a=uniform(-1, 1)",
                                            "members.b=1", "members.count=90", "time.end=0.04"});
    const auto last_error = [&](Discretization& d) { return run_group(d, c.time).errors.back().l2_end; };
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    Discretization early(c.problem, c.solver);
    const double expected = last_error(early);
    omp_set_num_threads(5);
    CHECK(relative_error(last_error(early), expected) < 1e-6);
    omp_set_num_threads(1);
    std::array<double, 4> errors{};
#pragma omp parallel for num_threads(4)
    for (double& error : errors) {
        Discretization own(c.problem, c.solver);
        error = last_error(own);
    }
    omp_set_num_threads(threads);
    CHECK(largest_difference(errors, std::array{expected, expected, expected, expected}) == 0);
}
#endif

TEST_CASE("a memory limit on a control group above ours counts") {
    const Scratch scratch;
    scratch.write("v2/slurm/job_7/memory.max", "4000000\n");
    scratch.write("v2/slurm/job_7/step_0/memory.max", "max\n");
    scratch.write("v1/memory/slurm/job_7/memory.limit_in_bytes", "3000000\n");
    CHECK(detail::control_group_limit(scratch.write("two", "0::/slurm/job_7/step_0\n"), scratch / "v2") ==
          4e6);
    CHECK(detail::control_group_limit(scratch.write("one", "5:cpu:/\n4:memory:/slurm/job_7/step_0\n"),
                                      scratch / "v1") == 3e6);
    CHECK(std::isinf(detail::control_group_limit(scratch / "one", scratch / "none")));
}

// The solver starts so large a group from a sample of the cells, where these forces are all but zero. From
// rest, and at one viscosity, a member's first step owes nothing to its group.
TEST_CASE("narrow forces, each in its own place, are solved for in a large group") {
    const std::string spots = R"([mesh]
shape = rectangle
cells = 20
[members]
count = 560
nu = 0.01
at = linspace(0.3, 0.7)
[time]
dt = 0.1
end = 0.1
[force]
x = exp(-1000*((x - at)^2 + (y - 0.8)^2))
[boundary left, right, bottom, top]
type = wall
)";
    const History together = run_case(case_of(spots, {"solver.groups=1"})).history,
                  apart = run_case(case_of(spots, {"solver.groups=4"})).history;
    for (int j = 0; j < 560; ++j)
        REQUIRE(relative_error(together.row(1, j)[History::energy], apart.row(1, j)[History::energy]) < 1e-6);
    CHECK(together.row(1, 0)[History::iterations] <= 6);
}

}  // namespace ensflow
