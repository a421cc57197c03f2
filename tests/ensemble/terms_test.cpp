// Terms are written once. Their derivatives must be those of their residuals, and a user's must be as good as
// ours.
#include "analysis/modes.hpp"
#include "ensemble/plain_terms.hpp"
#include "physics/cases.hpp"
#include "physics/steady_jacobian.hpp"

namespace ensflow {
namespace {

// It has every kind of term, on a mesh with curved cells.
constexpr const char* all_terms = R"(
[mesh]
shape = channel_cylinder
points = 12
curved = true
[members]
nu = 0.02
forchheimer = 0.7
[time]
scheme = implicit
dt = 0.1
end = 1
[scheme]
grad_div = 0.3
[fluid]
viscosity = nu*(1 + shear^2/100)^0.2*exp(-heat/3)
drag = 1 + x
[force]
y = -1
[scalar heat]
diffusivity = 0.01 + y/10
buoyancy = (0.3, 1 + x)
reference = 0.4*x
initial = y
source = x
[scalar dye]
diffusivity = 0.02
[boundary inlet]
u = 1
v = 0
heat = 1
dye = 0
[boundary walls, cylinder]
type = slip
heat flux = 2 - 3*heat
[boundary outlet]
p = y
backflow = true
)";

// u = g(t) (y², x²) is in the finite element space, so that all the error is that of the time steps.
constexpr const char* porous_in_time = R"(
[mesh]
shape = rectangle
cells = 2
[members]
nu = 0.1, 0.12
forchheimer = 2, 2.4
[define]
g = 1 + sin(3*t)/2
ue = g*y^2
ve = g*x^2
drag = forchheimer*sqrt(ue^2 + ve^2)
[time]
dt = 0.0025
end = 0.25
[initial]
u = ue
v = ve
[force]
x = 1.5*cos(3*t)*y^2 + 2*ve*g*y - 2*nu*g + drag*ue
y = 1.5*cos(3*t)*x^2 + 2*ue*g*x - 2*nu*g + drag*ve
[boundary left, right, bottom, top]
u = ue
v = ve
[exact]
u = ue
v = ve
[solver]
groups = 1
)";

// A uniform stream of speed 2.
constexpr const char* porous_stream = R"(
[mesh]
shape = rectangle
cells = 4
[members]
nu = 0.5
forchheimer = 3
[boundary top, bottom]
type = slip
)";

// One member's fields, with random values in all the rows.
std::vector<Block> random_fields(const detail::Model& model, Random& random) {
    std::vector<Block> fields(1 + model.scalars.size());
    for (int e = 0; e < count(fields); ++e) {
        fields[e].set_zero(e == 0 ? model.space().rows() : model.space().velocity_rows() / 2, 1);
        for (int i = 0; i < fields[e].rows(); ++i) fields[e](i, 0) = random.uniform() - 0.5;
    }
    return fields;
}

}  // namespace

TEST_CASE("every term's derivative is that of its residual") {
    using namespace detail;
    constexpr double nudge = 1e-6, of_rate = 3;
    Case c = case_of(all_terms);
    const Discretization d(std::move(c.problem));
    Model model(d, {0}, method_of(c.time), {});
    model.add(navier_stokes_term());
    Random random(1);
    const std::vector<Block> x = random_fields(model, random), rate = random_fields(model, random);
    std::vector<Block> direction = random_fields(model, random);
    for (int i = d.space.velocity_rows(); i < d.space.rows(); ++i) direction[0](i, 0) = 0;  // the pressure
    const std::array team = {0};
    MeanState about{{}, {}, team, 0.02, 1, of_rate};
    for (int e = 0; e < count(x); ++e) {
        about.values.push_back(Combination(x[e]).mean(x[e].rows(), team));
        about.rates.push_back(Combination(rate[e]).mean(x[e].rows(), team));
    }

    Fault fault;
    int with_slopes = 0;
    for (const BoundTerm& term : model.terms) {
        INFO(term.term().name);
        Block gap(x[term.equation()].rows(), 1);
        for (const double step : {nudge, -nudge}) {
            State state;
            for (int e = 0; e < count(x); ++e) {
                state.values.push_back(Combination(x[e]).add(step, direction[e]));
                state.rates.push_back(Combination(rate[e]).add(of_rate * step, direction[e]));
            }
            add_terms(model, 0.5 / step, {&term}, state, panel_members(0, std::array{about.nu}),
                      std::vector(x.size(), gap.panel(0).data()), fault);
        }
        const double size = column_norms(gap)[0];
        differentiate_terms(model, {&term}, {0, count(x)}, about, fault,
                            [&](int, int cell, int i, int j, const ElementMatrix& a) {
                                const Nodal<Pack> minus = Combination()
                                                              .add(-1, direction[std::max(0, j - 1)])
                                                              .at(0, rows_of(d.space.cells[cell], j));
                                add_product(a, minus, rows_of(d.space.cells[cell], i), gap.panel(0).data());
                            });
        CHECK(column_norms(gap)[0] < 1e-6 * size + 1e-9);
        with_slopes += size > 1e-6 ? 1 : 0;
    }
    CHECK(fault.message.empty());
    CHECK(with_slopes >= 15);
}

// The steady equations of the two members differ by the force ε f. To first order a value then differs by ε
// (f, z).
TEST_CASE("the adjoint gives the change of a value that a small force makes") {
    constexpr double epsilon = 1e-2;
    Case c = read_case("data/heated_cavity.ini",
                       {"mesh.cells=6", "members.count=2", "members.ra=1e4", "solver.tolerance=1e-12"});
    c.problem.force = [](Point p, double, int member) { return Vector{member * epsilon * p.y * p.y, 0}; };
    const std::vector<Flow> flows = final_flows(c);
    const Discretization d(std::move(c.problem));
    const int node =
        static_cast<int>(std::max_element(flows[0].u.begin(), flows[0].u.end()) - flows[0].u.begin());
    Flow value{std::vector<double>(flows[0].u.size()), {}, {}};
    value.u[node] = 1;
    const Flow z = detail::Adjoint(d, {0, flows[0], 0, 0}).solve(value, {});

    double predicted = 0;
    for (int cell = 0; cell < count(d.space.cells); ++cell)
        for (const Place& at : detail::places_in(d.space, cell))
            for (int i = 0; i < 6; ++i)
                predicted += at.weight * epsilon * at.position.y * at.position.y * at.phi[i] *
                             z.u[d.space.quadratic.triangles[d.space.cells[cell].triangle][i]];
    CHECK(relative_error(predicted, flows[1].u[node] - flows[0].u[node]) < 2e-3);
}

TEST_CASE("Forchheimer's drag, from its one file, has the rates of each scheme") {
    for (const std::string scheme : {"ensemble", "implicit"}) {
        for (const int order : {1, 2}) {
            INFO(scheme, ", order ", order);
            const Case c =
                case_of(porous_in_time, {text("time.scheme=", scheme), text("time.order=", order)});
            check_rates(converge(c.problem, c.time, c.solver, c.grouping, Refinement::time, 2),
                        {{"l2_max", order}}, 0.1);
        }
    }
}

TEST_CASE("Forchheimer's drag gives a steady stream the pressure gradient c U^2, and the inlet its force") {
    const Finished run(
        case_of(text(porous_stream, "[boundary left]\nu = 2\nv = 0\n[boundary right]\ntype = outflow\n"),
                {"time.steady=true", "output.forces=left", "output.probes=(0.25, 0.5)"}));
    CHECK(relative_error(run("u_1"), 2) < 1e-7);
    CHECK(relative_error(run("p_1"), 3 * 4 * 0.75) < 1e-7);
    CHECK(relative_error(run("fx_left"), -3 * 4) < 1e-7);
}

// With c < 0 the stream U, held by the force c U², runs away at the rate -2 c U.
TEST_CASE("a mode of Forchheimer's drag grows as marching says") {
    const std::string periodic = text(porous_stream, "[boundary left, right]\ntype = periodic\n");
    const Words stream = {"members.forchheimer=-0.25", "force.x=-1", "output.probes=(0.5, 0.5)"};
    Case c = case_of(periodic, stream + Words{"time.steady=true", "initial.u=2.1"});
    const Flow steady = final_flows(c)[0];
    const Discretization d(std::move(c.problem));
    const double rate = detail::ModeFinder(d, c.time).rightmost(0, steady, 1).list[0].growth_rate;
    CHECK(relative_error(rate, 1) < 1e-5);

    const Finished marched(
        case_of(periodic, stream + Words{"time.dt=0.01", "time.end=2", "time.order=2", "initial.u=2.0001"}));
    CHECK(relative_error(std::log((marched("u_1") - 2) / 1e-4) / 2, rate) < 1e-3);
}

TEST_CASE("a term of a program's own may stand on a boundary, or in a scalar's equation") {
    const Words sides = {"time.steady=true", "members.forchheimer=0", "force.x=1",
                         "output.probes=(0.5, 0.5)"};
    Case c = case_of(text(porous_stream,
                          "[boundary left, right]\ntype = periodic\n[scalar dye]\ndiffusivity = 1\nsource = "
                          "8\ninitial = 1\n"),
                     sides);
    Term friction = flow_term(
        "Navier's friction", [](const auto& at, const auto& k) { return k * at.u.value; }, 4.0);
    friction.boundaries = {"top", "bottom"};
    c.problem.terms = {friction, scalar_term(0, "decay", [](const auto& at) {
                           return 2.0 * at.scalar(0).value * at.scalar(0).value;
                       })};
    const Finished run(c);
    CHECK(relative_error(run("u_1"), 1 / (2 * 4.0) + 1 / (8 * 0.5)) < 1e-7);
    CHECK(relative_error(run("dye_1"), 2) < 1e-7);
}

}  // namespace ensflow
