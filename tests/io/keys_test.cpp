// The table of keys, against what it drives.
#include "io/case/keys.hpp"

#include "app/commands.hpp"
#include "io/state/run_info.hpp"
#include "support/checks.hpp"

namespace ensflow {
namespace {

constexpr const char* bare_case = R"(
[mesh]
shape = rectangle
cells = 2
[members]
nu = 1
[time]
dt = 0.1
end = 1
[scalar heat]
diffusivity = 1
[boundary left, top, bottom]
type = wall
heat = 1
[boundary right]
type = outflow
)";

}  // namespace

TEST_CASE("a case file has the defaults of the library") {
    const Case c = case_of(bare_case);
    Case plain;
    plain.time = {.dt = 0.1, .end = 1};
    for (const detail::SectionKeys& section : detail::key_table())
        for (const detail::Key& key : section.keys)
            if (key.fingerprint != nullptr) CHECK(key.fingerprint(c) == key.fingerprint(plain));
    CHECK(c.grouping.margin == plain.grouping.margin);
    CHECK(c.grouping.max_size == plain.grouping.max_size);
    CHECK(!c.grouping.max_size_given);
    CHECK(!c.solver.tolerance_given);
}

TEST_CASE("a change counts for the flow, the method or neither, as its key declares") {
    const RunInfo before = describe_run(case_of(bare_case), {});
    for (const std::string change :
         {"mesh.cells=3", "members.nu=2", "initial.u=y", "force.x=1", "fluid.drag=1", "scalar heat.source=1",
          "time.steady=true", "output.grid=2,2", "output.forces=top", "time.order=2", "time.dt=0.2",
          "scheme.grad_div=1", "boundary right.backflow=true", "time.end=2", "solver.tolerance=1e-6",
          "output.window=0,1"}) {
        const RunInfo after = describe_run(case_of(bare_case, {change}), {});
        const std::size_t dot = change.find('.');
        const detail::MayChange rule = detail::find_key(change.substr(0, change.find_first_of(" .")),
                                                        change.substr(dot + 1, change.find('=') - dot - 1))
                                           ->may_change;
        CHECK_MESSAGE(
            differences(before.problem, after.problem).empty() == (rule == detail::MayChange::freely),
            change);
        CHECK_MESSAGE(differences(detail::flow_parts(before.problem), after.problem).empty() ==
                          (rule != detail::MayChange::never),
                      change);
    }
    const Case with_flux =
        case_of(bare_case, {"boundary left, top, bottom.heat=", "boundary left, top, bottom.heat flux=1"});
    CHECK(differences(before.problem, describe_run(with_flux, {}).problem) == "the scalars' conditions");
}

TEST_CASE("help lists a section's keys") {
    CHECK_SAYS(detail::section_help("[time]"), "order = 1 ");
    CHECK_SAYS(detail::section_help("Mesh"), "with shape = rectangle:\n  cells ");
    CHECK_SAYS(refusal([] { detail::section_help("solvr"); }), "did you mean 'solver'");
}

}  // namespace ensflow
