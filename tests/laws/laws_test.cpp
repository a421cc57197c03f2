// Random cases against laws that hold whatever the answer is. A failure prints the case files that show it.
#include "laws/laws.hpp"

#include "support/checks.hpp"

namespace ensflow::laws {
namespace {

struct NamedLaw {
    const char* name;
    void (*check)(Trial&);
    int rarity = 1;  // it gets one in so many of the seeds, since it costs more
};

constexpr std::array<NamedLaw, 15> all_laws = {{{"moving_the_mesh", moving_the_mesh},
                                                {"other_units", other_units},
                                                {"a_pressure_level", a_pressure_level},
                                                {"a_gradient_force", a_gradient_force},
                                                {"a_line_of_symmetry", a_line_of_symmetry},
                                                {"a_repeated_cell", a_repeated_cell},
                                                {"other_company", other_company},
                                                {"the_other_preconditioner", the_other_preconditioner, 2},
                                                {"stopping_and_sharding", stopping_and_sharding, 10},
                                                {"a_shrinking_disturbance", a_shrinking_disturbance},
                                                {"the_balance_of_momentum", the_balance_of_momentum},
                                                {"rigid_motion", rigid_motion},
                                                {"a_step_along_a_mode", a_step_along_a_mode},
                                                {"marching_to_a_steady_flow", marching_to_a_steady_flow, 10},
                                                {"a_layering_at_rest", a_layering_at_rest, 2}}};

constexpr const char* void_trial = "void";

std::string try_law(int law, int seed) {
    Trial trial(1000003ULL * law + seed);
    try {
        all_laws[law].check(trial);
    } catch (const std::exception& error) {
        trial.failures.emplace_back(error.what());
    }
    if (trial.is_void && !trial.failures.empty()) return void_trial;
    return trial.report(text(ENSFLOW_BUILD "/laws/", all_laws[law].name, "_", seed));
}

// Each is a subcase, so that --subcase=NAME picks one.
void try_all_laws(int seeds) {
    for (int law = 0; law < count(all_laws); ++law) {
        SUBCASE(all_laws[law].name) {
            Words reports(seeds / all_laws[law].rarity);
            detail::run_jobs(count(reports), max_threads(),
                             [&](int /*worker*/, int seed) { reports[seed] = try_law(law, seed); });
            CHECK(std::count(reports.begin(), reports.end(), void_trial) <= 1 + count(reports) / 200);
            for (int seed = 0; seed < count(reports); ++seed)
                CHECK_MESSAGE((reports[seed].empty() || reports[seed] == void_trial),
                              std::string(all_laws[law].name), ", seed ", seed, ": ", reports[seed]);
        }
    }
}

}  // namespace

TEST_CASE("random cases obey the laws") { try_all_laws(30); }
TEST_CASE("so do many thousands" * doctest::test_suite("laws")) { try_all_laws(500); }

}  // namespace ensflow::laws
