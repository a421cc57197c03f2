// Data that the mesh cannot add up are warned of, and those that it can are not.
#include "support/checks.hpp"

namespace ensflow {

TEST_CASE("data that are too narrow for the mesh, or too quick for the step, are warned of") {
    const auto with = [](const Words& overrides) {
        return case_of(
            "[mesh]\nshape = rectangle\ncells = 4\n[members]\nnu = 1\n[time]\nscheme = implicit\norder = "
            "2\ndt = 0.1\n"
            "end = 0.2\n[scalar c]\ndiffusivity = 1\n[boundary left]\ntype = wall\n[boundary right, top, "
            "bottom]\ntype = wall\n",
            overrides);
    };
    CHECK_SAYS(join(with({"scalar c.source=50*(abs(x - 0.5) < 0.01)"}).warnings),
               "adds up to 0 on this mesh");
    CHECK_SAYS(join(with({"boundary left.c flux=y < 0.255"}).warnings),
               "adds up to 0.25 on this mesh, but to about 0.255");
    CHECK(with({"scalar c.source=sin(2*pi*x)", "boundary left.c flux=y < 0.25"}).warnings.empty());

    const std::vector<std::pair<Words, std::string>> narrow = {
        {{"force.y=1 + 50*(abs(x - 0.5) < 0.01)"}, "the force adds up to (0, 1) on this mesh"},
        {{"fluid.drag=abs(x - 0.5) < 0.01"}, "the drag adds up to 0"},
        {{"fluid.viscosity=y < 0.01 ? 0.01 : 1"}, "1 / viscosity adds up to 1 "},
        {{"scalar c.diffusivity=y < 0.01 ? 0.01 : 1"}, "1 / the diffusivity of c"},
        {{"scalar c.initial=300 + (hypot(x - 0.55, y - 0.55) < 0.04)"}, "the start of c"},
        {{"boundary left.c=300 + (abs(y - 0.55) < 0.04)"}, "c on left"}};
    for (const auto& fault : narrow) CHECK_SAYS(join(with(fault.first).warnings), fault.second);
    CHECK(with({"fluid.drag=x < 0.5", "scalar c.initial=300 + sin(pi*x)", "boundary left.c=300"})
              .warnings.empty());

    CHECK_SAYS(join(run_case(with({"force.x=y*sin(2*pi*60*t)"})).warnings), "swing with the period 0.0167");
    CHECK(run_case(with({"force.x=y*sin(2*pi*t)"})).warnings.empty());

    // A uniform field passes the sum of its source a little, by the rule in time. That is no fault of the
    // mesh.
    CHECK(join(run_case(with({"scalar c.source=1 - cos(20*pi*t)", "time.adaptive=true"})).warnings) == "");
}

// The drag lies within the inner circle, where only straight triangles reach.
TEST_CASE("data are added up over the curved cells") {
    const Words drag = {"fluid.drag=1 + 1e3*(hypot(x, y) < 0.249)"};
    CHECK(join(read_case("data/taylor_couette.ini", drag).warnings) == "");
    CHECK_SAYS(join(read_case("data/taylor_couette.ini", drag + Words{"mesh.curved=false"}).warnings),
               "the drag adds up");
}

}  // namespace ensflow
