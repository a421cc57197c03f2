// Flows that the mesh, an outlet or long steps get wrong are named, and the remedy that is given works.
#include "support/checks.hpp"

namespace ensflow {
namespace {

struct Verdict {
    std::string warnings;
    Csv quantities;
};

Verdict verdict_on(const std::string& file, const Words& overrides) {
    const Scratch scratch;
    std::string warnings = run_ok(fault(file), scratch / "out", with_set(overrides)).errors;
    return {std::move(warnings), Csv(scratch / "out/quantities.csv")};
}

// The setting that a warning advises, such as "time.dt = 0.2", as an override.
std::string advised(const Verdict& verdict, const std::string& key) {
    REQUIRE_MESSAGE(verdict.warnings.find(key + " = ") != std::string::npos, verdict.warnings);
    return text(key, "=", number_after(verdict.warnings, key + " = "));
}

}  // namespace

TEST_CASE("a porous edge inside the triangles is named, and both remedies work") {
    const Verdict plain = verdict_on("porous_jump.ini", {"modes.count=0"});
    CHECK_SAYS(plain.warnings, "much of its flow is false");
    for (const std::string& remedy : {advised(plain, "scheme.grad_div"), std::string("members.start=2")}) {
        const Verdict cured = verdict_on("porous_jump.ini", {"modes.count=0", remedy});
        CHECK(cured.warnings == "");
        for (const char* name : {"ratio", "before", "behind"})
            CHECK(relative_error(cured.quantities(0, name), 1) < 0.03);
    }
}

// The wave's amplitude is that of linear theory, and the fingers' rates those of the dispersion relation.
TEST_CASE("a linear layering stays at rest on any mesh, and has the right waves and modes") {
    const Verdict tank = verdict_on("still_tank.ini", {"time.end=10"});
    CHECK(tank.warnings == "");
    CHECK(tank.quantities(0, "speed") < 1e-9);
    CHECK(relative_error(tank.quantities(0, "nusselt"), 1) < 1e-4);
    const Verdict wave = verdict_on("internal_wave.ini", {});
    CHECK(relative_error(wave.quantities(0, "a"), 0.997) < 0.05);
    // Ripples of the mesh's own scale ride on that wave. They are named, and the remedy removes them.
    const Verdict smooth = verdict_on("internal_wave.ini", {advised(wave, "scheme.grad_div")});
    CHECK(smooth.warnings == "");
    CHECK(relative_error(smooth.quantities(0, "a"), 0.997) < 0.05);
    const Verdict fingers = verdict_on("salt_fingers.ini", {"members.count=2", "members.rs=48000, 54000"});
    CHECK(relative_error(fingers.quantities(0, "growth_rate"), -1.10e-5) < 0.01);
    CHECK(relative_error(fingers.quantities(1, "growth_rate"), 2.19e-5) < 0.01);
}

TEST_CASE("a layered stream that breaks up on the mesh is named, and the remedy works") {
    const Verdict plain = verdict_on("layered_couette.ini", {});
    CHECK_SAYS(plain.warnings, "much of its flow is false");
    const Verdict cured = verdict_on("layered_couette.ini", {advised(plain, "scheme.grad_div")});
    CHECK(cured.warnings == "");
    CHECK(relative_error(cured.quantities(0, "drag"), 1) < 1e-3);
}

TEST_CASE("a layered member is known as such wherever it stands in the list") {
    const Verdict run = verdict_on("layered_couette.ini",
                                   {"members.slope=0, 50, 0, 0, 0", "members.ripple=0", "time.end=20"});
    CHECK(run.quantities(1, "cross") < 1e-9);
}

TEST_CASE("a thermocline that moves by itself is named, unless it is too slow to carry any heat") {
    const Words thermocline = {"scalar heat.initial=20 + 5*tanh(10*y - 5)", "mesh.size=0.15", "time.dt=1"};
    const Verdict plain = verdict_on("still_tank.ini", thermocline);
    CHECK_SAYS(plain.warnings, "much of its flow is false");
    const Verdict cured =
        verdict_on("still_tank.ini", thermocline + Words{advised(plain, "scheme.grad_div")});
    CHECK(cured.quantities(0, "speed") < plain.quantities(0, "speed") / 5);
    CHECK(verdict_on("still_tank.ini", thermocline + Words{"scalar heat.buoyancy=(0, 1e-9)", "time.end=10"})
              .warnings.find("false") == std::string::npos);
}

TEST_CASE("an outlet across a layered stream is named, unless its pressure is hydrostatic") {
    CHECK_SAYS(verdict_on("layered_outlet.ini", {"modes.count=0"}).warnings,
               "members 1-3 cannot be trusted because of the outlet right");
    const Verdict cured = verdict_on(
        "layered_outlet.ini", {"modes.count=0", "boundary right.type=", "boundary right.p=b*(y - 0.5)^2/2"});
    CHECK(cured.warnings == "");
    for (int row = 0; row < 3; ++row) CHECK(relative_error(cured.quantities(row, "middle"), 1) < 0.02);
}

TEST_CASE("a disturbance that grew unseen under adaptive steps is named") {
    const Verdict plain = verdict_on("growing_wave.ini", {"members.eps=1e-8"});
    CHECK_SAYS(plain.warnings, "too small to be seen");
    const Verdict cured = verdict_on("growing_wave.ini", {"members.eps=1e-8", advised(plain, "time.dt")});
    CHECK(cured.warnings == "");
    CHECK(relative_error(cured.quantities(0, "gain"), 5269) < 0.01);
}

// The exact solutions are u = cos(πy) exp((8 - π² ν) t) / 100, and a c that grows likewise.
TEST_CASE("what a formula of the solution feeds is no blow-up, and an unstable one is named") {
    const auto with = [](const Words& overrides) {
        return case_of(
            "[mesh]\nshape = rectangle\ncells = 2, 4\n[members]\nnu = 0.1\n[time]\norder = 2\ndt = 0.02\nend "
            "= 1\n"
            "[initial]\nu = cos(pi*y)/100\n[force]\nx = 8*u\n[scalar c]\ndiffusivity = nu\ninitial = "
            "cos(pi*y)\n"
            "source = 8*c\n[boundary left, right]\ntype = periodic\n[boundary top, bottom]\ntype = slip\n"
            "[output]\nprobes = (0.5, 0)\n",
            overrides);
    };
    const GroupRecord record = run_case(with({}));
    CHECK(join(record.warnings) == "");
    CHECK(relative_error(100 * last_value(with({}), record, "u_1"), std::exp(8 - 0.987)) < 0.1);
    CHECK(relative_error(last_value(with({}), record, "c_1"), std::exp(8 - 0.987)) < 0.1);

    // Each member has a friction of its own, and the step takes what they differ by from the past.
    const Case stiff =
        with({"members.nu=0.1, 0.1", "members.s=0, 400", "force.x=-s*u", "scalar c.source=", "time.end=2"});
    std::string warnings;
    const std::string error = refusal<RunError>([&] { warnings = join(run_case(stiff).warnings); });
    CHECK_SAYS(warnings + error, "from the past, which may be unstable: set time.scheme = implicit");
}

}  // namespace ensflow
