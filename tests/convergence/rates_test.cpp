// Rates of convergence, from both sides. The solution's convection is no gradient, and its members differ.
#include "io/results/study_tables.hpp"
#include "support/checks.hpp"

namespace ensflow {
namespace {

constexpr const char* manufactured = "data/manufactured.ini";

Words steady() { return {"define.s=0", "define.st=0", "time.end=0.5"}; }

void show(const std::string& title, const Convergence& study) {
    std::cout << '\n' << title << '\n' << convergence_text(study) << std::flush;
}

void check_rates(const Convergence& study, std::array<double, 3> expected, double slack,
                 bool pressure_may_be_faster) {
    const int last = count(study.levels) - 1;
    for (int member = 0; member < study.members(); ++member) {
        for (int norm = 0; norm < 3; ++norm) {
            CAPTURE(member);
            CAPTURE(norm);
            CHECK(study.rate(last, member, norm) > expected[norm] - slack);
            CHECK(study.rate(last, member, norm) <
                  expected[norm] + (norm == Convergence::p_l2 && pressure_may_be_faster ? 1 : slack));
        }
    }
}

}  // namespace

TEST_SUITE_BEGIN("rates");

TEST_CASE("the rate in time is the order") {
    for (const int order : {1, 2}) {  // with a = 0 the solution lies in the element space
        const Convergence study = converge_case(
            manufactured, {"members.a=0", "time.dt=0.01", text("time.order=", order)}, Refinement::time, 3);
        show(text("Manufactured solution, order ", order, " in time"), study);
        check_rates(study, {1.0 * order, 1.0 * order, 1.0 * order}, 0.1, false);
    }
}

TEST_CASE("the rates in space are 3, 2 and at least 2") {
    const Convergence study = converge_case(manufactured, steady(), Refinement::space, 3);
    show("Manufactured solution in space", study);
    check_rates(study, {3, 2, 2}, 0.1, true);
    CHECK(study.error(2, 0, Convergence::l2_max) < std::pow(study.levels[2].h, 3) / 20);
}

// Every level is meshed afresh: splitting would make structured patches, on which the errors fall faster.
TEST_CASE("so they are on unstructured meshes") {
    Convergence study{Refinement::space, 3, {}};
    for (const double size : {0.08, 0.04, 0.02}) {
        const Words polygon = {"mesh.shape=polygon",
                               "mesh.cells=", "mesh.outline=(0,0), (1.2,0.1), (1,1), (0.1,0.8)",
                               "mesh.sides=bottom, right, top, left", text("mesh.size=", size)};
        study.levels.push_back(
            converge_case(manufactured, steady() + polygon, Refinement::space, 1).levels[0]);
    }
    show("Manufactured solution in space, on unstructured meshes", study);
    check_rates(study, {3, 2, 2}, 0.15, true);
}

TEST_CASE("Kovasznay flow converges at the optimal rates" * doctest::test_suite("benchmarks")) {
    const Convergence study = converge_case("data/kovasznay.ini", {}, Refinement::space, 3);
    show("Kovasznay flow", study);
    check_rates(study, {3, 2, 2}, 0.1, true);
}

TEST_SUITE_END();

}  // namespace ensflow
