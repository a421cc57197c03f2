// Quantities, designs, sensitivities and the report.
#include <numbers>

#include "analysis/sensitivity.hpp"
#include "app/same_results.hpp"

namespace ensflow {
namespace {

// A uniform flow u = level + swing sin(2π f t), which every scheme follows exactly.
constexpr const char* swinging = R"([mesh]
shape = rectangle
cells = 2
[members]
nu = 1
f = 1, 2.5, 2.5
swing = 0.5, 0.25, 0
level = 2
[time]
dt = 0.005
end = 4
[initial]
u = level
[boundary left, right, top, bottom]
u = level + swing*sin(2*pi*f*t)
v = 0
[output]
probes = (0.3, 0.4)
[quantities]
mean = time_mean(u_1)
squares = time_mean((u_1 - level)^2)
low = time_min(u_1)
high = time_max(u_1)
half = amplitude(u_1)
rate = frequency(u_1)
ratio = rate/f + final(t)
)";

// Poiseuille flow whose peak speed is Ishigami's function, so that p_1 is 16 ν times that.
Words ishigami() {
    return {"mesh.cells=2",
            "members.nu=1",
            "members.a=",
            "members.sampling=saltelli",
            "members.count=1024",
            "members.x1=uniform(-pi, pi)",
            "members.x2=uniform(-pi, pi)",
            "members.x3=uniform(-pi, pi)",
            "members.a=0.01*(sin(x1) + 7*sin(x2)^2 + 0.1*x3^4*sin(x1))",
            "time.steady=true",
            "time.dt=",
            "initial.u=",
            "quantities.drop=final(p_1)",
            "solver.tolerance="};
}

}  // namespace

TEST_CASE("quantities equal their closed forms, on even and on uneven steps") {
    for (const Words& steps : {Words{}, Words{"time.adaptive=true", "time.accuracy=2e-4", "time.dt=0.04"}}) {
        const Scratch scratch;
        const Reply reply = run_ok(scratch.write("case.ini", swinging), scratch / "out", with_set(steps));
        CHECK_SAYS(reply.out, "member 3\n");
        CHECK(reply.errors.empty());
        const Csv table(scratch / "out/quantities.csv");
        CHECK(join(table.names(), ",") ==
              "member,status,nu,f,swing,level,mean,squares,low,high,half,rate,ratio");
        for (const auto& [row, f, swing] : {std::tuple{0, 1.0, 0.5}, {1, 2.5, 0.25}})
            CHECK(largest_difference(
                      std::array{table(row, "mean"), table(row, "squares"), table(row, "low"),
                                 table(row, "high"), table(row, "half"), table(row, "rate"),
                                 table(row, "ratio")},
                      std::array{2.0, swing * swing / 2, 2 - swing, 2 + swing, swing, f, 5.0}) < 5e-4);
        CHECK(table.cell(2, "rate") == "nan");
    }
}

TEST_CASE("a mean that drifts is warned of, and a ramp has no frequency") {
    const Scratch scratch;
    const Reply reply = run_ok(scratch.write("case.ini", swinging), scratch / "out",
                               with_set({"boundary left, right, top, bottom.u=level + swing*t", "time.dt=0.3",
                                         "output.window=1, 2"}));
    CHECK_SAYS(reply.errors,
               "the time mean in 'mean' is still drifting between t = 1 and 2 for the members 1-2");
    CHECK_SAYS(reply.errors, "the extreme in 'low' is at the window's start, t = 1, for the members 1-2");
    CHECK(reply.errors.find("'high'") == std::string::npos);
    const Csv table(scratch / "out/quantities.csv");
    CHECK(largest_difference(std::array{table(0, "mean"), table(0, "low"), table(0, "high")},
                             std::array{2.75, 2.5, 3.0}) < 1e-7);
    CHECK(table.cell(0, "rate") == "nan");
}

TEST_CASE("a mistake in a quantity is refused before the run") {
    for (const auto& [formula, cause] : {std::pair{"q=u_1", "put it inside final"},
                                         {"q=final(u_2)", "unknown name 'u_2'"},
                                         {"q=final(time_mean(u_1))", "inside another"},
                                         {"q=final(x)", "use a probe"},
                                         {"f=final(u_1)", "not that of a parameter"},
                                         {"q=final(u_1", "expected ')'"}})
        CHECK_SAYS(refusal([&, entry = formula] { case_of(swinging, {text("quantities.", entry)}); }), cause);
}

TEST_CASE("report finds new quantities in stored results, also of format version 1") {
    const Scratch scratch;
    const std::string file = scratch.write("case.ini", swinging);
    run_ok(file, scratch / "out", with_set({"time.end=2"}));
    run_ok(file, scratch / "out", {"--resume"});
    const std::string history = read_file(scratch / "out/history.csv");
    REQUIRE(command({"report", scratch / "out", "--set", "quantities.twice=2*half", "--set",
                     "output.window=0, 0.25"})
                .status == 0);
    CHECK(std::abs(Csv(scratch / "out/quantities.csv")(0, "twice") -
                   0.5 * (1 - std::sin(std::numbers::pi / 100))) < 1e-6);
    CHECK(read_file(scratch / "out/history.csv") == history);
    CHECK_SAYS(command({"report", scratch / "out", "--set", "time.dt=1"}).errors,
               "only quantities.NAME and output.window");

    std::filesystem::copy("tests/fixtures/version1/stored", scratch / "old",
                          std::filesystem::copy_options::recursive);
    REQUIRE(command({"report", scratch / "old"}).status == 0);
    CHECK(Csv(scratch / "old/quantities.csv").cell(1, "fx_top") ==
          Csv(scratch / "old/history.csv").cell(-1, "fx_top"));
    CHECK_SAYS(read_file(scratch / "old/report.html"), "standard deviation");
}

TEST_CASE("a grid has every combination, the first parameter slowest, and gets a map") {
    const Scratch scratch;
    run_ok("tests/fixtures/channel.ini", scratch / "out",
           with_set({"members.sampling=grid", "members.nu=0.1, 0.2", "members.a=linspace(1, 3, 3)",
                     "members.twice=2*a", "quantities.drop=final(p_1)"}));
    const Csv table(scratch / "out/quantities.csv");
    REQUIRE(table.rows() == 6);
    for (int row = 0; row < 6; ++row) {
        const double nu = row < 3 ? 0.1 : 0.2, a = 1 + row % 3;
        CHECK(largest_difference(std::array{table(row, "nu"), table(row, "twice"), table(row, "drop")},
                                 std::array{nu, 2 * a, 10.4 * nu * a}) < 1e-9);
    }
    CHECK_SAYS(read_file(scratch / "out/figures/drop_map.svg"), "<image");
    CHECK(Csv(scratch / "out/quantity_statistics.csv").cell(0, "sampling_error") == "nan");
    CHECK_SAYS(refusal([] {
                   case_of(swinging, {"members.sampling=grid", "members.f=uniform(1, 2)"});
               }),
               "cannot draw from a law");
}

TEST_CASE("Halton points are even, and uniform one by one") {
    for (const auto& [dimension, base] : {std::pair{0, 2}, {1, 3}, {3, 7}}) {
        std::vector<double> values =
            draw_halton({Law::Kind::uniform, 0, 1}, base * base * base, dimension, 5);
        std::sort(values.begin(), values.end());
        for (int k = 0; k < count(values); ++k) CHECK(static_cast<int>(values[k] * count(values)) == k);
    }
    double sum = 0;
    for (int seed = 0; seed < 3000; ++seed)
        sum += draw_halton({Law::Kind::uniform, 0, 1}, 3, 2, seed)[2] / 3000;
    CHECK(std::abs(sum - 0.5) < 0.02);
}

// u_1 is a, which is uniform on (1, 3): its standard deviation is 1/√3.
TEST_CASE("a mean comes with its sampling error") {
    for (const std::string sampling : {"random", "latin", "halton"}) {
        const Scratch scratch;
        run_ok("tests/fixtures/channel.ini", scratch / "out",
               with_set({"mesh.cells=2", "members.nu=0.1", "members.a=uniform(1, 3)", "members.count=300",
                         "members.sampling=" + sampling, "quantities.q=final(u_1)"}));
        const Csv table(scratch / "out/quantity_statistics.csv");
        CHECK(std::abs(table(0, "mean") - 2) < 3 * table(0, "sampling_error"));
        CHECK((sampling == "halton" ? table(0, "sampling_error") < 0.01
                                    : relative_error(table(0, "sampling_error"), 1.0 / 30) < 0.1));
        CHECK(std::filesystem::exists(scratch / "out/figures/q_histogram.svg"));
    }
}

TEST_CASE("the Sobol indices of Ishigami's function come through a flow" *
          doctest::test_suite("experiments")) {
    const Scratch scratch;
    CHECK(run_ok("tests/fixtures/channel.ini", scratch / "out", with_set(ishigami())).errors.empty());
    const Csv table(scratch / "out/sensitivity.csv");
    const std::array<std::array<double, 2>, 3> exact = {
        {{0.313905, 0.557589}, {0.442411, 0.442411}, {0, 0.243684}}};
    for (int i = 0; i < 3; ++i) {
        for (const int total : {0, 1}) {
            const std::string name = total == 1 ? "total" : "first";
            CHECK(std::abs(table(i, name) - exact[i][total]) < 0.03);
            CHECK((table(i, name + "_low") < exact[i][total] && exact[i][total] < table(i, name + "_high")));
            CHECK(table(i, name + "_high") - table(i, name + "_low") < 0.25);
        }
    }
    CHECK(read_file(scratch / "out/report.html").size() < 2'000'000);
    CHECK(std::filesystem::exists(scratch / "out/figures/drop_sobol.svg"));
}

TEST_CASE(
    "Sobol indices leave out a base point with a failed member, and are warned of if members are coupled") {
    const std::vector<double> a = draw_saltelli({Law::Kind::uniform, 0, 1}, 512, 0, 2, 1),
                              b = draw_saltelli({Law::Kind::uniform, 0, 1}, 512, 1, 2, 2);
    std::vector<double> sum(a.size());
    for (int j = 0; j < count(a); ++j) sum[j] = j == 6 ? std::nan("") : a[j] + 2 * b[j];
    const SobolIndices indices = sobol_indices(sum, 2);
    CHECK(indices.base_points == 511);
    CHECK(std::abs(indices.first[0].value - 0.2) + std::abs(indices.total[1].value - 0.8) < 0.02);

    const Scratch scratch;
    const Words design = {"members.sampling=saltelli",
                          "members.count=8",
                          "members.nu=uniform(0.3, 1)",
                          "members.a=uniform(1, 1.1)",
                          "initial.u=",
                          "quantities.q=final(u_2)",
                          "time.dt=0.3"};
    CHECK_SAYS(run_ok("tests/fixtures/channel.ini", scratch / "paper",
                      with_set(design + Words{"quantities.q=final(p_1)"}))
                   .errors,
               "biases the Sobol indices");
    CHECK(run_ok("tests/fixtures/channel.ini", scratch / "own",
                 with_set(design + Words{"time.scheme=implicit"}))
              .errors.empty());
}

TEST_CASE("the report answers first, and plays what was saved over time") {
    const Scratch scratch;
    run_ok(stirred, scratch / "out");
    const std::string report = read_file(scratch / "out/report.html");
    std::size_t at = 0;
    for (const char* part : {"<b>done</b>", "id='player'", "<td>energy</td>", "<h2>Responses",
                             "<h2>Histories", "<details><summary>Solver"})
        CHECK_MESSAGE((at = report.find(part, at)) != std::string::npos, part);
    CHECK_SAYS(report, "const times = [0, 0.1, 0.2, 0.3, 0.4];");
    CHECK_SAYS(report, read_file(scratch / "out/figures/energy_against_nu.svg"));
}

}  // namespace ensflow
