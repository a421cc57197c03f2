// Scalars and fluid laws in case files, and in results.
#include <cstring>

#include "physics/cases.hpp"

namespace ensflow {
namespace {

void check_same_last_row(const std::string& a, const std::string& b) {
    const Csv first(a + "/history.csv"), second(b + "/history.csv");
    REQUIRE(first.rows() == second.rows());
    for (const char* column : {"heat_1", "heat_mean", "dye_1", "heat_flux_pin", "heat_flux_lid", "fy_pin"})
        CHECK_MESSAGE(relative_error(first(-1, column), second(-1, column)) < 1e-7, column);
}

}  // namespace

TEST_SUITE_BEGIN("physics");

TEST_CASE("bad scalars and laws are refused, with their line") {
    const std::vector<std::pair<Words, std::string>> faults = {
        {{"scalar T.diffusivity=1"}, "since t is the time"},
        {{"scalar.diffusivity=1"}, "a scalar needs a name of one word"},
        {{"scalar u.diffusivity=1"}, "has a meaning already"},
        {{"scalar kappa.diffusivity=1"}, "the name 'kappa' is taken"},
        {{"scalar salt.initial=1"}, "needs the key 'diffusivity'"},
        {{"scalar dye.diffusion=1"}, "did you mean 'diffusivity'"},
        {{"scalar dye.diffusivity=0.003 - x"}, "diffusivity = 0.003 - x must be positive, but is -"},
        {{"scalar dye.buoyancy=1"}, "expected a vector like"},
        {{"boundary lid.heat=1"}, "give either its value or its flux"},
        {{"boundary lid.dye flow=1"}, "the keys for this scalar are 'dye' and 'dye flux'"},
        {{"boundary lid.haet=1"}, "did you mean 'heat'"},
        {{"boundary roof.dye=1"}, "roof"},
        {{"fluid.drag=-1"}, "must not be negative"},
        {{"fluid.density=1"}, "unknown key 'density'"},
    };
    for (const auto& fault : faults) {
        const std::string message = refusal([&] { run_case(read_case(cooled_pin, fault.first)); });
        CHECK_SAYS(message, fault.second);
        CHECK_SAYS(message, "--set " + fault.first.back().substr(0, 8));
    }
    CHECK_SAYS(refusal([] { read_case("data/kovasznay.ini", {"output.fluxes=left"}); }),
               "there is no [scalar]");
    CHECK_SAYS(
        refusal([] {
            read_case("data/kelvin_helmholtz.ini", {"scalar dye.diffusivity=1", "boundary left.dye=1"});
        }),
        "is periodic");
}

TEST_CASE("a flux is taken apart into what is linear in the scalar and the rest") {
    const auto parts = [](const std::string& flux) {
        const ScalarCondition lid =
            read_case(cooled_pin, {"boundary lid.heat flux=" + flux}).problem.scalars[0].boundaries[2];
        std::array<double, 2> values{};
        if (lid.flux) lid.flux.sampler_at({{2, 3}})(5, 0, {values.data(), 1});
        if (lid.transfer) lid.transfer.sampler_at({{2, 3}})(5, 0, {&values[1], 1});
        return values;
    };
    CHECK(parts("x*t") == std::array{10.0, 0.0});
    CHECK(parts("-heat") == std::array{0.0, 1.0});
    CHECK(parts("(y - heat)*t/x + 1") == std::array{8.5, 2.5});
    CHECK(parts("x > 1 ? 4*(7 - heat) - heat : 9") == std::array{28.0, 5.0});
    CHECK(parts("x < 1 ? -heat : 9") == std::array{9.0, 0.0});
}

TEST_CASE("the new words stay free as names of parameters") {
    CHECK(read_case("data/kovasznay.ini",
                    {"members.shear=1", "members.drag=2", "members.fluid=3", "force.x=0*shear*drag*fluid"})
              .warnings.empty());
    CHECK_SAYS(join(read_case("data/power_law.ini", {"members.shear=2"}).warnings),
               "it is not the shear rate");
}

TEST_CASE("scalars are in every result, and survive a restart and shards" * doctest::test_suite("validate")) {
    const Scratch scratch;
    const Words second = with_set({"time.order=2", "time.end=0.4", "output.fields_every=0.2",
                                   "output.npy_members=1", "solver.groups=2", "solver.tolerance=1e-11"});
    run_ok(cooled_pin, scratch / "whole", second);
    run_ok(cooled_pin, scratch / "resumed", second + with_set({"time.end=0.2"}));
    const Reply changed = command(Words{"run", cooled_pin, "--out", scratch / "resumed", "--resume"} +
                                  second + with_set({"fluid.drag=1"}));
    CHECK(changed.status == 2);
    CHECK_SAYS(changed.errors, "[fluid]");
    run_ok(cooled_pin, scratch / "resumed", second + Words{"--resume"});
    check_same_last_row(scratch / "whole", scratch / "resumed");
    for (const char* shard : {"1", "2"})
        run_ok(cooled_pin, scratch / shard, second + Words{"--shard", text(shard, "/2")});
    REQUIRE(command({"merge", scratch / "1", scratch / "2", "--out", scratch / "merged"}).status == 0);
    check_same_last_row(scratch / "whole", scratch / "merged");

    const auto field = [&](const std::string& file, const char* name) {
        return detail::vtu_values(read_file(scratch / ("merged/fields/" + file + "_000004.vtu")), name);
    };
    const std::vector<double> heat = field("member_0001", "heat"), dye = field("member_0001", "dye"),
                              mean = field("statistics", "heat_mean");
    CHECK(*std::max_element(heat.begin(), heat.end()) == doctest::Approx(20.8));  // the pin's
    const std::size_t node = heat.size() / 2;
    CHECK(3 * mean.at(node) == doctest::Approx(heat[node] + field("member_0002", "heat").at(node) +
                                               field("member_0003", "heat").at(node))
                                   .epsilon(1e-13));
    const std::string npy = read_file(scratch / "merged/npy/member_0001.npy");
    CHECK_SAYS(npy.substr(0, 128), text("(3, ", heat.size(), ", 5)"));
    std::array<double, 2> last{};
    std::memcpy(last.data(), &npy[npy.size() - sizeof last], sizeof last);
    CHECK(last == std::array{heat.back(), dye.back()});
    CHECK_SAYS(read_file(scratch / "merged/statistics.csv"), ",heat_flux_pin,");
    CHECK(Csv(scratch / "merged/quantities.csv")(0, "dye_mean") == doctest::Approx(0.5).epsilon(0.02));
    CHECK(std::filesystem::exists(scratch / "merged/figures/mean_heat.svg"));
}

TEST_CASE("a scalar goes on from snapshots as if it had not stopped") {
    const Case c = read_case(cooled_pin, {"time.order=2", "solver.tolerance=1e-12"});
    Discretization d(c.problem, c.solver);
    Ensemble whole(d, {1}, {}, method_of(c.time));
    std::vector<Snapshot> past;
    for (int n = 0; n < 3; ++n) {
        past.push_back({whole.time(), {whole.flow(0)}});
        step_second_order(whole, 0.1);
    }
    Ensemble resumed(d, {1}, past, method_of(c.time));
    step_second_order(resumed, 0.1);
    for (const int s : {0, 1})
        CHECK(largest_difference(resumed.flow(0).scalars[s], whole.flow(0).scalars[s]) < 1e-10);
}

TEST_CASE("a scalar's errors are written, and a group that breaks its condition is warned of" *
          doctest::test_suite("validate")) {
    const Scratch scratch;
    const Reply reply = run_ok(manufactured_heat, scratch / "out",
                               with_set(quadratic + Words{"time.end=0.1", "members.k=0.01, 0.01, 0.1"}));
    CHECK_SAYS(reply.out + reply.errors, "violates the condition on the diffusivity of heat");
    const Csv table(scratch / "out/errors.csv");
    CHECK(join(table.names(), ",") ==
          "member,l2_max,h1_l2,l2_end,h1_end,p_l2,p_end,heat_l2_max,heat_h1_l2,heat_l2_end,heat_h1_end");
    CHECK(table(0, "heat_l2_max") < 1e-3);
}

TEST_SUITE_END();

}  // namespace ensflow
