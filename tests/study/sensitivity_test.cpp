// Sobol indices: what has none, and how wide their intervals are.
#include "analysis/sensitivity.hpp"

#include "support/checks.hpp"

namespace ensflow {

// In Poiseuille flow v is zero, u on the axis is a, and the drag of a wall is 8 ν a.
TEST_CASE("the solver's noise has no Sobol indices, and a small quantity has") {
    const Scratch scratch;
    const Reply reply =
        run_ok("tests/fixtures/channel.ini", scratch / "out",
               with_set({"mesh.cells=2", "members.sampling=saltelli", "members.count=16",
                         "members.nu=uniform(0.5, 1)", "members.a=uniform(1, 2)", "time.steady=true",
                         "time.dt=", "initial.u=", "solver.tolerance=", "quantities.v=1e12*final(v_1)",
                         "quantities.gap=final(fx_bottom)/(nu*a) - 8", "quantities.small=1e-12*final(u_1)"}));
    const Csv table(scratch / "out/sensitivity.csv");
    for (int row = 0; row < 4; ++row) CHECK(table.cell(row, "total") == "nan");
    CHECK_SAYS(reply.errors, "'v' varies by");
    CHECK(std::abs(table(4, "total")) < 1e-9);
    CHECK(std::abs(table(5, "total") - 1) < 0.3);
}

// With one factor, f(A) = X and f(A_1) = f(B) = Y. If these are independent and standard normal, then over n
// base points the total index is 1 - mean(XY) and the first 1 + mean((Y² - X²)/2 - XY), to first order. Their
// variances are 1/n and 2/n, and 95% of a normal law lies within 1.96 standard deviations. The mean of eight
// widths is good to 2%; intervals of 90% would be 16% narrower, and those of 80% by 35%.
TEST_CASE("the intervals of Sobol indices are as wide as 95% needs") {
    constexpr int points = 500, trials = 8;
    double first = 0, total = 0;
    for (int trial = 0; trial < trials; ++trial) {
        const std::vector<double> draws = draw({Law::Kind::normal, 0, 1}, 2 * points, false, trial);
        std::vector<double> values;
        for (int k = 0; k < points; ++k)
            values.insert(values.end(), {draws[k], draws[points + k], draws[points + k]});
        const SobolIndices indices = sobol_indices(values, 1);
        first += (indices.first[0].high - indices.first[0].low) / trials;
        total += (indices.total[0].high - indices.total[0].low) / trials;
    }
    CHECK(relative_error(first, 2 * 1.96 * std::sqrt(2.0 / points)) < 0.08);
    CHECK(relative_error(total, 2 * 1.96 * std::sqrt(1.0 / points)) < 0.08);
}

}  // namespace ensflow
