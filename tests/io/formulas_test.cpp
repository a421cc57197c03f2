// Formulas that read the solution, as a case file hands them to the equations.
#include "physics/cases.hpp"

namespace ensflow {
namespace {

using Input = detail::Formula::Input;
using State = std::function<double(Input)>;

// The value and then the slopes, for the second member at (0.3, 0.2) and t = 2. The batch is longer than the
// pieces in which it is worked off, and the last of its equal points is returned.
std::vector<double> evaluated(const detail::Formula& formula, const State& state) {
    constexpr int n = 150;
    std::vector<std::vector<double>> lists;
    for (const ScalarField& field : formula.data)
        field.sampler_at(std::vector(n, Point{0.3, 0.2}))(2, 1, lists.emplace_back(n));
    for (const Input input : formula.inputs) lists.emplace_back(n, state(input));
    std::vector<const double*> arguments(lists.size());
    for (int k = 0; k < count(lists); ++k) arguments[k] = lists[k].data();
    std::vector<double> alone(n), all(n * (1 + formula.inputs.size())), last;
    formula.evaluate(n, arguments, alone.data(), nullptr);
    formula.evaluate(n, arguments, all.data(), &all[n]);
    CHECK(alone.back() == all[n - 1]);
    for (int k = n - 1; k < count(all); k += n) last.push_back(all[k]);
    return last;
}

detail::Formula force_of(const std::string& formula, const Words& more = {}) {
    return read_case(cooled_pin, more + Words{"force.x=" + formula}).problem.fluid.force[0];
}

// u = 0.1, with the slopes 0.2 and 0.3; v = 0.4, with 0.5 and 0.6; heat = 1.6, with 1.7 and 1.8; and so on.
double some_state(Input input) { return 0.1 * (1 + 3 * input.field + input.part); }

}  // namespace

TEST_SUITE_BEGIN("physics");

TEST_CASE("the names of the solution mean what the manual says") {
    for (const auto& [formula, value] : {std::pair{"u", 0.1},
                                         {"speed", std::sqrt(0.17)},
                                         {"shear", std::sqrt(2 * (0.04 + 0.36 + 2 * 0.16))},
                                         {"dy(u) - dx(v)*x*t", 0.0},
                                         {"dx(x*heat^2)", 2.56 + 0.3 * 2 * 1.6 * 1.7},
                                         {"dy(dye)/y", 10.5},
                                         {"x > 1 ? u*log(x - 1) : v", 0.4}})
        CHECK(std::abs(evaluated(force_of(formula), some_state)[0] - value) < 1e-14);
}

TEST_CASE("a formula's slopes are those of its values") {
    for (const char* text : {"nu*(1 + shear^2)^(x - 0.6)*exp(-heat/dye)", "y^heat*speed*u + tanh(dx(dye))",
                             "max(heat, t*u)^dye + atan2(u, v)", "noise(heat, u)"}) {
        const detail::Formula formula = force_of(text, {"random noise.length=1"});
        const std::vector<double> exact = evaluated(formula, some_state);
        for (int k = 0; k < count(formula.inputs); ++k) {
            const auto moved = [&](double by) {
                return evaluated(formula, [&](Input input) {
                    return some_state(input) + (some_state(input) == some_state(formula.inputs[k]) ? by : 0);
                })[0];
            };
            CHECK_MESSAGE(std::abs((moved(1e-5) - moved(-1e-5)) / 2e-5 - exact[1 + k]) < 1e-8, text);
        }
    }
}

TEST_CASE("a formula knows if its mean over the members is its value at their mean data") {
    for (const char* text : {"exp(u)", "(1/nu + nu^2*x*speed)*u", "nu*u/exp(heat) - kappa"})
        CHECK_MESSAGE(force_of(text).is_linear_in_data, text);
    for (const char* text : {"exp(nu*u)", "nu*u*kappa", "1/(nu + u)", "speed^nu"})
        CHECK_MESSAGE(!force_of(text).is_linear_in_data, text);
}

TEST_CASE("what a force has beside the solution stays among the data") {
    const Problem problem = read_case(cooled_pin, {"force.x=t*(3 - (x - u^2)/2)*5 + v"}).problem;
    Vector force{};
    problem.force.sampler_at({{0.3, 0.2}})(2, 1, {&force, 1});
    CHECK(relative_error(force.x, 28.5) < 1e-14);
    CHECK(relative_error(evaluated(problem.fluid.force[0], some_state)[0], 0.45) < 1e-14);
}

TEST_CASE("at rest, what has no slope leaves those of the other parts") {
    for (const char* text : {"(3 + speed)*u + 0*v", "3*u + speed^0.5 + shear^0.3", "3*u + hypot(u, v)"}) {
        const std::vector<double> at_rest = evaluated(force_of(text), [](Input) { return 0; });
        CHECK_MESSAGE(at_rest[1] == 3, text);
        CHECK(std::count(at_rest.begin(), at_rest.end(), 0) == count(at_rest) - 1);
    }
}

TEST_CASE("a case's own names keep their meaning, with a warning where that is a trap") {
    const Words own = {"members.u=2",
                       "define.v=3",
                       "members.speed=5",
                       "define.nx=7",
                       "members.p=11",
                       "members.dx=1",
                       "scalar ny.diffusivity=1",
                       "scalar fraction.diffusivity=1",
                       "force.x=u*v*speed*nx*p*dx",
                       "boundary lid.heat flux=u*(20 - heat)"};
    const Case c = read_case(cooled_pin, own);
    Vector force{};
    c.problem.force.sampler_at({{0, 0}})(0, 0, {&force, 1});
    CHECK(force.x == 2310);
    CHECK(join(c.warnings).find("own") == std::string::npos);
    CHECK_SAYS(join(read_case(cooled_pin, own + Words{"integrals.carried=u*heat"}).warnings),
               "carried=u*heat: 'u' is a name of this case's own");
    CHECK_SAYS(join(read_case(cooled_pin, {"members.u=2", "force.x=-speed*u"}).warnings), "'u' is a name");
    CHECK(force_of("speed", {"members.u=2"}).inputs.size() == 2);
}

TEST_CASE("a formula that cannot read the solution says so, with its line") {
    const std::vector<std::pair<Words, std::string>> faults = {
        {{"initial.u=v"}, "it cannot read the solution"},
        {{"define.lift=heat", "scalar dye.buoyancy=(0, lift)"}, "it cannot read the solution"},
        {{"boundary lid.dye=u"}, "it cannot read the solution"},
        {{"members.k=speed"}, "it cannot read the solution"},
        {{"force.x=p"}, "only [integrals] can"},
        {{"scalar dye.source=nx"}, "only a boundary has"},
        {{"integrals.a=u*nx"}, "only a boundary has"},
        {{"force.x=dx(dy(u))"}, "there are no slopes of"},
        {{"integrals.a=dx(p)"}, "there are no slopes of"},
        {{"members.u=1", "force.x=dx(u)"}, "hides the velocity"},
        {{"fluid.stress=(u, v)"}, "expected a vector like (xx, xy, yy)"},
        {{"integrals.energy=u"}, "has a column of this name"},
        {{"integrals.a on lid=1", "integrals.a on pin=1"}, "has a column of this name"},
        {{"integrals.a along lid=1"}, "NAME on BOUNDARY"},
        {{"integrals.a on roof=1"}, "roof"},
    };
    for (const auto& fault : faults) {
        const std::string message = refusal([&] { read_case(cooled_pin, fault.first); });
        CHECK_SAYS(message, fault.second);
        CHECK_SAYS(message, "--set " + fault.first.back());
    }
    CHECK_SAYS(refusal([] { read_case("data/dfg_2d1.ini", {"boundary outlet.traction=(1, 0)"}); }),
               "this is for type = slip");
}

TEST_CASE("a flux that is not Newton's law of cooling is a formula") {
    for (const std::string flux : {"-heat^4", "heat > 20", "dye - heat", "-heat*nx", "h*(heat - 20)"}) {
        const Case c = read_case(cooled_pin, {"boundary lid.heat flux=" + flux});
        CHECK_MESSAGE(c.problem.scalars[0].boundaries[2].flux_formula, flux);
        CHECK((join(c.warnings).find("counts inward") != std::string::npos) == flux.starts_with("h*"));
    }
}

TEST_SUITE_END();

}  // namespace ensflow
