// Terms whose strength differs by decades between members or steps must give the right answer, or a warning.
#include "physics/cases.hpp"

namespace ensflow {
namespace {

constexpr const char* closed_box = R"(
[mesh]
shape = rectangle
cells = 2
[members]
nu = 1
k = 1
[time]
dt = 0.05
end = 1
[scalar a]
diffusivity = 1
initial = 1
[boundary left, right, top, bottom]
type = wall
[boundary left]
a flux = 0
[boundary right]
a flux = 0
[solver]
groups = 1
)";

Finished in_box(const Words& words) { return Finished(case_of(closed_box, words)); }

}  // namespace

TEST_CASE("a steady sweep of radiating walls has each member's own temperature") {
    const Finished run = in_box({"time.steady=true", "members.k=1e-6, 1, 1e6", "boundary left.a flux=k",
                                 "boundary right.a flux=-a^4"});
    for (int j = 0; j < 3; ++j) {
        const double k = std::pow(1e6, j - 1);
        CHECK(relative_error(run("a_mean", j), std::pow(k, 0.25) + k / 2) < 1e-6);
    }
}

TEST_CASE("implicit steps follow a slow decay beside a fast one, and after one") {
    const double euler = std::pow(1.05, -20);
    const Finished beside = in_box({"time.scheme=implicit", "members.k=1, 1e12", "scalar a.source=-k*a"});
    CHECK(relative_error(beside("a_mean"), euler) < 1e-3);
    const Finished after =
        in_box({"time.scheme=implicit", "time.end=1.5", "scalar a.source=t < 0.51 ? 1e12*(1 - a) : -a"});
    CHECK(relative_error(after("a_mean"), euler) < 1e-3);
}

TEST_CASE("a linear step warns of a member that is held back, and of a reaction within a step") {
    CHECK_SAYS(in_box({"members.k=1, 100", "scalar a.source=-k*a"}).warnings(),
               "member 1 cannot be trusted at t = 0.05: it is held back");
    const Words reaction = {"scalar a.source=-k*a", "scalar b.diffusivity=1", "scalar b.source=k*a"};
    CHECK_SAYS(in_box(reaction + Words{"members.k=100"}).warnings(), "is not what another gains");
    CHECK(in_box(reaction + Words{"members.k=1, 2"}).warnings().empty());
}

TEST_CASE("a step that jumps over a latent heat is warned of") {
    const Words melting = {"time.scheme=implicit", "scalar a.source=10",
                           "scalar a.capacity=1 + 30*exp(-((a - 3.3)/0.1)^2)"};
    CHECK_SAYS(in_box(melting + Words{"time.dt=0.1"}).warnings(), "of what it stores is missed");
    const Finished fine = in_box(melting + Words{"time.dt=0.002"});
    CHECK(fine.warnings().empty());
    CHECK(relative_error(fine("a_mean"), 11 - 3 * std::sqrt(std::acos(-1.0))) < 0.02);
}

TEST_CASE("a closed steady reactor is refused, since nothing fixes its total") {
    const Words both_ways = {"time.steady=true", "scalar a.source=b - 3*a", "scalar b.diffusivity=1",
                             "scalar b.source=3*a - b"};
    CHECK_SAYS(refusal([&] { in_box(both_ways); }), "leave a sum of a, b free");
    CHECK(relative_error(in_box(both_ways + Words{"scalar b.source=3*a - 2*b + 1"})("a_mean"), 1.0 / 3) <
          1e-7);
}

}  // namespace ensflow
