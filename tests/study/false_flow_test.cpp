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

}  // namespace ensflow
