#include "support/checks.hpp"

namespace ensflow {
namespace {

// A lid, an inflow and a force, all very different from member to member.
constexpr const char* unlike = R"([mesh]
shape = rectangle
x = 0, 2
cells = 8, 5
[members]
count = 19
nu = geomspace(0.004, 2)
a = uniform(0.1, 3)
b = uniform(-4, 4)
[time]
scheme = implicit
dt = 0.1
end = 0.8
[force]
x = b*sin(3*y + t)
[boundary left]
u = a*4*y*(1 - y)*min(1, 4*t)
v = 0
[boundary top]
u = b*x*(2 - x)
v = 0
[boundary bottom]
type = wall
[boundary right]
type = outflow
backflow = true
[output]
forces = bottom
[solver]
tolerance = 1e-11
)";

double energy_of(const GroupRecord& record, int j) {
    return record.history.row(record.history.steps(), j)[History::energy];
}

}  // namespace

TEST_CASE("an implicit member's result does not depend on its company") {
    for (const char* order : {"time.order=1", "time.order=2"}) {
        const Case c = case_of(unlike, {order});
        std::vector<Flow> together;
        const GroupRecord record = run_case(c, [&](const Ensemble& ensemble) {
            for (int j = 0; j < ensemble.size(); ++j) together.push_back(ensemble.flow(j));
        });
        CHECK(record.profile.escalations[Profile::split] > 0);
        Discretization d(c.problem, c.solver);
        for (const int j : {0, 1, 7, 18}) {
            const GroupRecord alone = run_group(d, c.time, {j}, [&](const Ensemble& ensemble) {
                CHECK(largest_difference(ensemble.flow(0), together[j]) < 1e-7);
            });
            CHECK(std::abs(last_value(c, alone, "fx_bottom") - last_value(c, record, "fx_bottom", j)) < 1e-8);
        }
    }
}

TEST_CASE("the implicit tolerance bounds the error of the velocity, and its default stays below the step's") {
    const auto errors = [](const Words& overrides) {
        const Words base = {"time.order=2", "time.dt=0.05", "members.count=6",
                            "members.nu=linspace(0.02, 0.04)"};
        const std::vector<Flow> exact = final_flows(case_of(unlike, base)),
                                other = final_flows(case_of(unlike, base + overrides));
        double worst = 0;
        for (int j = 0; j < 6; ++j)
            worst =
                std::max(worst, largest_difference(exact[j].u, other[j].u) /
                                    largest_difference(exact[j].u, std::vector<double>(exact[j].u.size())));
        return worst;
    };
    CHECK(errors({"solver.tolerance=1e-6"}) < 1e-5);
    CHECK(errors({"solver.tolerance="}) < 0.1 * errors({"time.dt=0.0125"}));
}

TEST_CASE(
    "Poiseuille flow and its forces are exact for the implicit scheme, and as a steady flow from rest") {
    for (const Words& way : {Words{"time.scheme=implicit", "time.order=2"},
                             Words{"time.steady=true", "initial.u=", "initial.v="}}) {
        const Case c = read_case("tests/fixtures/channel.ini", way);
        const GroupRecord record = run_case(c);
        CHECK(record.errors[1].l2_max + record.errors[1].p_end < 1e-9);
        CHECK(std::abs(last_value(c, record, "fx_bottom", 1) - 1.6) +
                  std::abs(last_value(c, record, "fx_left", 1) + 3.2) <
              1e-9);
    }
}

TEST_CASE("a step that finds no solution is shortened") {
    const GroupRecord record =
        run_case(case_of(unlike, {"members.count=1", "members.b=4", "time.dt=0.8", "solver.tolerance=1e-7",
                                  "solver.max_iterations=5"}));
    CHECK(record.profile.escalations[Profile::shortened] > 0);
    CHECK(record.history.times.back() == 0.8);
}

TEST_CASE("an iteration that has run away is not taken to have converged") {
    const Case c = read_case("data/cavity_re1000.ini",
                             {"time.steady=true", "mesh.cells=6", "members.nu=1e-7",
                              "solver.max_iterations=40", "initial.stream=1e29*sin(pi*x)^2*sin(pi*y)^2"});
    CHECK_THROWS_AS(run_case(c), RunError);
}

TEST_CASE("a steady member that does not converge is reported, and its company finishes") {
    const Scratch scratch;
    const Reply reply = command(Words{"run", "data/cavity_re1000.ini", "--out", scratch / "out"} +
                                with_set({"time.steady=true", "mesh.cells=6", "members.nu=0.1, 1e-7, 0.05",
                                          "solver.groups=1", "solver.max_iterations=40"}));
    CHECK(reply.status == 1);
    CHECK_SAYS(reply.errors, "no steady flow was found for member 2");
    const Csv table(scratch / "out/quantities.csv");
    CHECK(join({table.cell(0, "status"), table.cell(1, "status"), table.cell(2, "status"),
                table.cell(1, "energy")}) == "done, failed, done, nan");
    CHECK_SAYS(refusal([] { case_of(unlike, {"time.steady=true", "time.end="}); }), "the data depend on t");
}

TEST_CASE("the error follows the accuracy, and a step that misses it is taken again") {
    for (const Words& method : {Words{"time.scheme=implicit", "time.order=2"}, Words{"time.scheme=implicit"},
                                Words{"time.order=2"}}) {
        const auto run = [&](double accuracy) {
            return run_case(
                read_case("data/manufactured.ini",
                          method + Words{"members.a=0", "mesh.cells=2", "time.dt=2", "time.end=4",
                                         "time.adaptive=true", text("time.accuracy=", accuracy)}));
        };
        const GroupRecord rough = run(1e-3), fine = run(1e-5);
        const double order =
            method.back() == "time.order=2" ? 2 : 1;  // the error goes with accuracy^(order/(order + 1))
        CHECK(std::abs(std::log10(rough.errors[1].l2_max / fine.errors[1].l2_max) / 2 - order / (order + 1)) <
              0.15);
    }
    const GroupRecord pulse =
        run_case(case_of(unlike, {"members.count=1", "time.order=2", "time.dt=0.4", "time.adaptive=true",
                                  "time.accuracy=1e-3", "force.x=50*y*exp(-(40*(t - 0.6))^2)"}));
    CHECK(pulse.profile.escalations[Profile::rejected] > 0);
}

TEST_CASE("compare can take the implicit scheme as its reference") {
    const Scratch scratch;
    const Words words =
        Words{"compare", "data/through.ini", "--all", "--reference", "implicit", "--out", scratch / "out"};
    REQUIRE(command(words).status == 0);
    const Flow shared = final_flows(read_case("data/through.ini"))[0],
               own = final_flows(read_case("data/through.ini", {"time.scheme=implicit"}))[0];
    const Mesh mesh = rectangle(3, 3);
    const QuadraticMesh nodes = quadratic_mesh(mesh, find_topology(mesh));
    double gap = 0, size = 0;
    for (int t = 0; t < count(mesh.triangles); ++t) {
        for (const QuadraturePoint& q : degree_6_rule) {
            const Vector a = velocity_at(nodes, shared, t, q.at).value,
                         b = velocity_at(nodes, own, t, q.at).value;
            gap += q.weight * dot(a - b, a - b);
            size += q.weight * dot(b, b);
        }
    }
    CHECK(relative_error(Csv(scratch / "out/compare.csv")(0, "velocity_difference"), std::sqrt(gap / size)) <
          1e-6);
}

TEST_SUITE_BEGIN("experiments");

TEST_CASE("the implicit scheme takes opposite members at the step that blows the paper's up") {
    const Words fixed = {"time.scheme=implicit", "time.adaptive=false", "time.order=2"};
    const GroupRecord record = run_case(read_case("data/counter_rotating.ini", fixed)),
                      resolved = run_case(read_case("data/counter_rotating.ini"));
    CHECK(record.history.steps() == 160);
    CHECK(relative_error(energy_of(record, 0), energy_of(resolved, 0)) < 0.02);
}

// The forces on the third member are those that it settles to when it is marched alone.
TEST_CASE("a sweep that never settles is warned of, and has a steady flow" *
          doctest::test_suite("validate")) {
    const Scratch scratch;
    const Reply reply = run_ok(fault("inflow_sweep.ini"), scratch / "out", with_set({"time.end=100"}));
    for (const std::string& place :
         {reply.errors, read_file(scratch / "out/summary.json"), read_file(scratch / "out/report.html")}) {
        CHECK_SAYS(place, "member 3 cannot be trusted from t = ");
        CHECK_SAYS(place, "time.scheme = implicit");
    }
    const Case c = read_case(fault("inflow_sweep.ini"), {"time.steady=true"});
    const GroupRecord record = run_case(c);
    CHECK(std::abs(last_value(c, record, "fx_cylinder", 2) - 0.02414) +
              std::abs(last_value(c, record, "fy_cylinder", 2) + 0.00003) <
          1e-5);
}

TEST_CASE("a noisy wake is warned of" * doctest::test_suite("validate")) {
    for (const char* dt : {"time.dt=0.01", "time.dt=0.005"})
        CHECK_SAYS(join(run_case(read_case("data/reference/wake.ini",
                                           {"time.scheme=ensemble", "members.count=1", dt, "time.end=1.3"}))
                            .warnings),
                   "member 1 cannot be trusted");
}

TEST_SUITE_END();

}  // namespace ensflow
