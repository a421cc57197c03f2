// The paper's Tables 1 to 4, and the same errors from another code.
#include "../data/programs/green_taylor.hpp"

#include "io/results/study_tables.hpp"
#include "support/checks.hpp"

namespace ensflow {
namespace {

Words overrides_for(const Csv& table, int row) {
    const std::string m = table.cell(row, "m");
    return {"members.nu=" + table.cell(row, "nu1") + "," + table.cell(row, "nu2"), "mesh.cells=" + m,
            "time.dt=0.4/" + m, table(row, "ensemble") == 1 ? "solver.groups=1" : "solver.groups=each",
            "exact.p="};
}

std::string column_name(int member, int norm) { return text(Convergence::norm_names[norm], "_", member + 1); }

// The four tables, each on a thread of its own.
std::array<Convergence, 4> run_tables(int levels) {
    const Csv paper("data/reference/paper_tables.csv");
    std::array<Convergence, 4> studies;
    detail::run_jobs(4, std::min(4, max_threads()), [&](int /*worker*/, int job) {
        const int k = 3 - job;  // a long one first
        studies[k] =
            converge_case("data/green_taylor.ini", overrides_for(paper, 4 * k), Refinement::both, levels);
    });
    return studies;
}

// Prints one table beside the paper's, and checks it.
void check_table(int number, const Convergence& study, int levels) {
    const Csv paper("data/reference/paper_tables.csv");
    const int first = 4 * (number - 1);
    TextTable lines = {{"member", "1/h", "l2_max", "paper", "rate", "h1_l2", "paper", "rate"}};
    double worst = 0;
    for (int member = 0; member < 2; ++member) {
        for (int k = 0; k < levels; ++k) {
            lines.push_back({text(member + 1), paper.cell(first + k, "m")});
            for (int norm = 0; norm < 2; ++norm) {
                const double ours = study.error(k, member, norm),
                             printed = paper(first + k, column_name(member, norm));
                lines.back().insert(lines.back().end(),
                                    {scientific(ours, 3), scientific(printed, 2),
                                     k == 0 ? "-" : decimals(study.rate(k, member, norm), 2)});
                CHECK(relative_error(ours, printed) < 0.01);
                worst = std::max(worst, relative_error(ours, printed));
            }
        }
    }
    std::cout << "\nTable " << number << ": Green-Taylor vortex, "
              << (number % 2 == 1 ? "ensemble" : "independent runs") << ", nu = " << paper.cell(first, "nu1")
              << " and " << paper.cell(first, "nu2") << "; at most " << decimals(100 * worst, 2)
              << "% from the paper\n"
              << aligned(lines) << std::flush;
}

}  // namespace

TEST_CASE("green_taylor.ini is the problem that make tables poses in C++") {
    const Case c = read_case("data/green_taylor.ini");
    Discretization d(green_taylor(20, {0.2, 0.3}));
    const std::vector<ErrorSums> plain = run_group(d, {.dt = 0.4 / 20, .end = 1}).errors,
                                 read = run_case(c).errors;
    REQUIRE(read.size() == 2);
    for (int j = 0; j < 2; ++j) {
        CHECK(relative_error(read[j].l2_max, plain[j].l2_max) < 1e-7);
        CHECK(relative_error(read[j].h1_squares, plain[j].h1_squares) < 1e-7);
    }
}

TEST_CASE("Tables 1 to 4 in full, and their figures" * doctest::test_suite("paper")) {
    const std::array<Convergence, 4> studies = run_tables(4);
    for (int number = 1; number <= 4; ++number) {
        const Convergence& study = studies[number - 1];
        check_table(number, study, 4);
        if (number % 2 == 1)
            write_file(text("plots/table", number, ".svg"),
                       svg(convergence_chart(study, text("Green-Taylor vortex, as in Table ", number))));
    }
}

TEST_CASE("the Green-Taylor errors equal FreeFEM's, at both orders" * doctest::test_suite("validate")) {
    const Csv reference("data/reference/green_taylor.csv");
    for (int row = 0; row < reference.rows(); row += 3) {
        Words overrides = overrides_for(reference, row) + Words{"time.order=" + reference.cell(row, "order")};
        if (reference(row, "forced") == 0)
            overrides = overrides + Words{"define.decay=a*exp(-2*pi^2*nu*t)", "force.x=", "force.y="};
        const Convergence study = converge_case("data/green_taylor.ini", overrides, Refinement::both, 3);
        for (int k = 0; k < 3; ++k) {
            CAPTURE(row + k);
            for (int member = 0; member < 2; ++member)
                for (int norm = 0; norm < 2; ++norm)
                    CHECK(relative_error(study.error(k, member, norm),
                                         reference(row + k, column_name(member, norm))) < 1e-4);
        }
    }
}

}  // namespace ensflow
