// Standard flows. data/README.md names the sources of the values.
#include "io/results/study_tables.hpp"
#include "support/checks.hpp"

namespace ensflow {
namespace {

struct Measured {
    std::string name;
    double value, reference, tolerance;
};

void show_and_check(const std::string& title, const std::vector<Measured>& results) {
    TextTable lines = {{"", "ensflow", "reference", "off by", "allowed"}};
    for (const Measured& m : results) {
        const double error = relative_error(m.value, m.reference);
        lines.push_back({m.name, significant(m.value, 7), significant(m.reference, 7),
                         significant(100 * error, 2) + "%", text(100 * m.tolerance, "%")});
        CHECK_MESSAGE(error < m.tolerance, m.name);
    }
    std::cout << '\n' << title << '\n' << aligned(lines) << std::flush;
}

// The columns after the fixed ones, in the two DFG cases.
enum DfgColumn : std::uint8_t {
    fx = History::fixed_columns,
    fy,
    front_pressure = fy + 3,
    back_pressure = fy + 6
};

void check_cavity(int reynolds, std::array<double, 3> reference) {
    run_case(read_case(text("data/cavity_re", reynolds, ".ini")), [&](const Ensemble& ensemble) {
        const QuadraticMesh& mesh = ensemble.space().quadratic;
        const Flow flow = ensemble.flow(0);
        double min_u = 0, max_v = 0, min_v = 0;
        for (int k = 0; k <= 500; ++k) {
            const double u = value_at(mesh, flow.u, locate(mesh, {0.5, k / 500.0})),
                         v = value_at(mesh, flow.v, locate(mesh, {k / 500.0, 0.5}));
            min_u = std::min(min_u, u);
            max_v = std::max(max_v, v);
            min_v = std::min(min_v, v);
        }
        show_and_check(text("Lid-driven cavity, Re = ", reynolds), {{"min u", min_u, reference[0], 0.01},
                                                                    {"max v", max_v, reference[1], 0.01},
                                                                    {"min v", min_v, reference[2], 0.01}});
    });
}

}  // namespace

TEST_CASE("DFG 2D-1" * doctest::test_suite("benchmarks")) {
    const History history = run_case(read_case("data/dfg_2d1.ini")).history;
    const std::span<const double> last = history.row(history.steps(), 0);
    show_and_check("DFG 2D-1",
                   {{"drag", 500 * last[fx], 5.57953523384, 0.001},
                    {"lift", 500 * last[fy], 0.010618948146, 0.01},
                    {"pressure drop", last[front_pressure] - last[back_pressure], 0.11752016697, 0.003}});
}

TEST_CASE("the lid-driven cavity" * doctest::test_suite("benchmarks")) {
    check_cavity(100, {-0.2140424, 0.1795728, -0.2538030});
    check_cavity(1000, {-0.3885698, 0.3769447, -0.5270771});
}

TEST_CASE("DFG 2D-3" * doctest::test_suite("validate")) {
    const History history = run_case(read_case("data/dfg_2d3.ini")).history;
    const auto peak = [&](int column) {
        int best = 0;
        for (int n = 1; n <= history.steps(); ++n)
            best = history.row(n, 0)[column] > history.row(best, 0)[column] ? n : best;
        return Point{history.times[best], 20 * history.row(best, 0)[column]};
    };
    const std::span<const double> last = history.row(history.steps(), 0);
    show_and_check("DFG 2D-3",
                   {{"max drag", peak(fx).y, 2.950921575, 0.005},
                    {"its time", peak(fx).x, 3.93625, 0.005},
                    {"max lift", peak(fy).y, 0.47795, 0.03},
                    {"its time", peak(fy).x, 5.693125, 0.005},
                    {"final pressure drop", last[front_pressure] - last[back_pressure], -0.1116, 0.03}});
}

}  // namespace ensflow
