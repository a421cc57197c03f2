// Tables and meshes as other programs write them.
#include "support/checks.hpp"

namespace ensflow {

TEST_CASE("member tables from NumPy, pandas, R, MATLAB, Dakota and OpenTURNS give the same three members") {
    const Words tables = {
        read_file(fault("percent_header.dat")),
        read_file(fault("savetxt.txt")),
        read_file(fault("hash_labels.csv")),
        read_file(fault("labels.csv")),
        "# made today\n# nu,peak\n0.1,1\n0.12,1.5\n0.14,2\n",
        ",nu,peak\n0,0.1,1\n1,0.12,1.5\n2,0.14,2\nmean,0.12,1.5\nstd,0.02,0.5\nmax,0.14,2\n",
        "\"nu\" \"peak\"\n\"1\" 0.1 1\n\"2\" 0.12 1.5\n\"3\" 0.14 2\n",
        "nu\tpeak\na\t0.1\t1\nb\t0.12\t1.5\nc\t0.14\t2\n",
        "%eval_id interface nu peak response_fn_1\n1 NO_ID 0.1 1 0\n2 NO_ID 0.12 1.5 0\n3 NO_ID 0.14 2 0\n",
        "\"nu\";\"peak\"\n1.0000000000000001e-01;1e+00\n1.2e-01;1.5e+00\n1.4e-01;2e+00\n",
        "case,nu,peak\nmin,0.1,1\nmean,0.12,1.5\nmax,0.14,2\n",
        "nu,peak\n0.1,1\n# 0.11,7\n0.12,1.5\n% the last\n0.14,2\n"};
    const auto check = [](const MemberTable& table) {
        CHECK(table.find("nu")->values == std::vector{0.1, 0.12, 0.14});
        CHECK(table.find("peak")->values == std::vector{1.0, 1.5, 2.0});
    };
    for (const std::string& table : tables) {
        CAPTURE(table);
        check(parse_member_table(table, "t"));
    }
    for (const std::string& bare : Words{read_file(fault("no_header.txt")), "0.1,1\n0.12,1.5\n0.14,2",
                                         "0.1 0.12 0.14\n1 1.5 2\n", "X0;X1\n0.1;1\n0.12;1.5\n0.14;2"})
        check(parse_member_table(bare, "t", {"nu", "peak"}));
    CHECK_SAYS(join(parse_member_table(tables.back(), "t").notes),
               "t:3: 1 row behind a comment sign left out");
    CHECK_SAYS(join(parse_member_table(tables[3], "t").notes),
               "t:5: the row 'average' sums up the rows above");
    CHECK_SAYS(join(parse_member_table("id,nu\na,1\nb,2\nmean,7\n", "t").notes), "is taken as a member");
    CHECK_SAYS(refusal([] {
                   parse_member_table("1 2 3\n4 5 6\n7 8 9\n", "t", {"nu", "peak"});
               }),
               "do not have the 2 cells");
}

TEST_CASE("labels come out as they went in, and answers in the table's order") {
    const Scratch scratch;
    run_ok(fault("table.ini"), scratch / "labels", with_set({"members.file=labels.csv"}));
    CHECK(read_file(scratch / "labels/members.csv")
              .ends_with(
                  "1,1,0.1,007,1D2,control,1\n2,1,0.12,010,2E1,treated,1.5\n3,1,0.14,011,3A1,treated,2\n"));
    run_ok(fault("table.ini"), scratch / "bare",
           with_set({"members.file=no_header.txt", "members.file columns=nu, peak",
                     "quantities.drop=final(p_1)"}));
    const MemberTable answers =
        parse_member_table(read_file(scratch / "bare/quantities.txt"), "quantities.txt");
    CHECK(largest_difference(answers.find("drop")->values, std::array{1.6, 2.88, 4.48}) < 1e-6);
}

TEST_CASE("a negative variance is nan, with a warning") {
    const Scratch scratch;
    const Reply reply = run_ok("tests/fixtures/channel.ini", scratch / "out",
                               with_set({"members.a=1, 3, 1", "members.weight=1, -1, 1"}));
    CHECK_SAYS(reply.errors, "make a variance negative");
    CHECK(Csv(scratch / "out/statistics.csv").cell(0, "std") == "nan");
}

TEST_CASE("parametric, partitioned and tilted meshes are read; other formats are refused by name") {
    for (const char* file : {"parametric.msh", "partitioned.msh", "xz_plane.msh"}) {
        const Mesh mesh = read_mesh(fault(file));
        CHECK(std::abs(measure_mesh(mesh).area - 2) < 1e-9);
        CHECK_SAYS(describe(mesh, mesh.boundaries.at(2)), "walls (3): 8 edges, length 4, x 0 to 2, y 0 to 1");
        CHECK(mesh.inner_curves.empty());
    }
    const auto square = [](const char* last_height) {
        return text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 5\n2 4 0 8\n3 4 2 8\n4 0 2 ",
                    last_height, "\n$EndNodes\n$Elements\n2\n1 2 0 1 2 3\n2 2 0 1 3 4\n$EndElements\n");
    };
    CHECK(std::abs(measure_mesh(parse_mesh(square("5"), "m")).area - 10) < 1e-12);
    CHECK_SAYS(refusal([&] { parse_mesh(square("6"), "m"); }), "do not lie in one plane");
    CHECK_SAYS(refusal([] { parse_mesh("MeshVersionFormatted 2\nDimension 2\n", "a.mesh"); }),
               "Medit mesh, which is not read. Convert it: gmsh a.mesh");
    CHECK_SAYS(refusal([] { parse_mesh("2 3 0\n1 1 2 3\n2 1 3 4\n", "a.1.ele"); }), "Triangle's files");
}

TEST_CASE("two unnamed holes have two keys in summary.json") {
    const Scratch scratch;
    run_ok(scratch.write("case.ini",
                         "[mesh]\nshape=polygon\noutline=(0,0),(3,0),(3,1),(0,1)\nhole=circle((1,0.5),0.2,6)"
                         "\nhole=circle((2,0.5),0.2,6)\nsize=1\n"
                         "[members]\nnu=1\n[time]\ndt=1\nend=1\n[boundary outline, hole]\ntype=wall"),
           scratch / "out");
    CHECK_SAYS(read_file(scratch / "out/summary.json"),
               R"json("mesh.hole (2)": "circle((2,0.5),0.2,6)")json");
}

// Against a wrong "exact" solution the errors are known: with u off by (t x, 0) and p by t, on the 2 × 1
// channel, ‖e‖² = 8 t²/3, ‖∇e‖² = 2 t² and ‖e_p‖² = 2 t². The steps end at 0.1, 0.2 and 0.3, so Σ Δt t² =
// 0.014.
TEST_CASE("every column of the errors, of converge and of compare equals its closed form") {
    const Scratch scratch;
    const std::string channel = "tests/fixtures/channel.ini";
    const Words wrong = with_set({"exact.u=profile + t*x", "exact.p=8*nu*a*(2 - x) + t"});
    const auto columns = [](const Csv& table, int row, const Words& names) {
        std::vector<double> values;
        for (const std::string& name : names) values.push_back(table(row, name));
        return values;
    };
    const double l2 = 0.3 * std::sqrt(8.0 / 3), sum = std::sqrt(0.028), end = 0.3 * std::sqrt(2.0);
    run_ok(channel, scratch / "run", wrong);
    CHECK(largest_difference(columns(Csv(scratch / "run/errors.csv"), 1,
                                     {"member", "l2_max", "h1_l2", "l2_end", "h1_end", "p_l2", "p_end"}),
                             std::array{2.0, l2, sum, l2, end, sum, end}) < 1e-9);
    CHECK(largest_difference(columns(Csv(scratch / "run/history.csv"), -2,
                                     {"step", "t", "member", "dt", "nu_deviation", "zigzag"}),
                             std::array{3.0, 0.3, 2.0, 0.1, 0.0, 0.0}) < 1e-9);
    // The speeds at the first probe are 0.5, 1 and 2, and stand at 1/6, 1/2 and 5/6 of the weight.
    CHECK(largest_difference(columns(Csv(scratch / "run/statistics.csv"), -6,
                                     {"mean", "std", "min", "max", "q05", "q25", "q50", "q75", "q95"}),
                             std::array{3.5 / 3, std::sqrt(3.5 / 9), 0.5, 2.0, 0.5, 0.625, 1.0, 1.75, 2.0}) <
          1e-9);

    REQUIRE(command(Words{"converge", channel, "--in", "time", "--levels", "2", "--out", scratch / "levels"} +
                    wrong)
                .status == 0);
    const double finer = std::sqrt(2 * 0.05 * 0.0025 * 91), rate = std::log2(sum / finer);
    CHECK(largest_difference(columns(Csv(scratch / "levels/convergence.csv"), 1,
                                     {"level", "h", "dt", "unknowns", "l2_max", "l2_max_rate", "h1_l2",
                                      "h1_l2_rate", "p_l2", "p_l2_rate"}),
                             std::array{2.0, 5.0 / 12, 0.05, 269.0, l2, 0.0, finer, rate, finer, rate}) <
          1e-8);

    // One step of a weak shear wave sin(π y) multiplies it by (1 - (ν - ν̄) k)/(1 + ν̄ k), with k = π² Δt.
    const std::string wave =
        scratch.write("wave.ini",
                      "[mesh]\nshape=rectangle\ncells=2, 24\n[members]\nnu=0.5, "
                      "1.5\n[time]\ndt=0.1\nend=0.1\n[initial]\nu=1e-3*sin(pi*y)\n"
                      "[boundary left, right]\ntype=periodic\n[boundary top, bottom]\ntype=wall");
    REQUIRE(command({"compare", wave, "--all", "--out", scratch / "wave"}).status == 0);
    const double k = 0.98696044, shared = (1 + 0.5 * k) / (1 + k), alone = 1 / (1 + 0.5 * k);
    std::vector<double> found = columns(Csv(scratch / "wave/compare.csv"), 0,
                                        {"energy_ensemble", "energy_alone", "nu", "energy_difference",
                                         "worst_energy_difference", "velocity_difference"});
    for (const int energy : {0, 1}) found[energy] *= 4e6;
    CHECK(largest_difference(found,
                             std::array{shared * shared, alone * alone, 0.5, std::pow(shared / alone, 2) - 1,
                                        shared * shared - alone * alone, shared / alone - 1}) < 1e-5);
}

// A force that flips each step makes u alternate between c (1, 0) and 0, so that -d d° = u² where u is not 0.
TEST_CASE("the zigzag of a flow that goes back and forth is 1") {
    const History history =
        run_case(case_of("[mesh]\nshape=rectangle\ncells=3\n[members]\nnu=1\n[time]\ndt=1\nend=3\n[force]\nx="
                         "-cos(pi*t)\n"
                         "[boundary left, right]\ntype=periodic\n[boundary top, bottom]\ntype=slip"))
            .history;
    CHECK(std::abs(history.extra_row(3, 0)[0] - 1) < 1e-6);
}

}  // namespace ensflow
