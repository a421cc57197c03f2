#include "ensemble/implicit_solve.hpp"
#include "laws/laws.hpp"

namespace ensflow::laws {
namespace {

// The fluid moves as a rigid body: it turns about the origin and drifts, and the force supplies its
// acceleration. So p = 0. Along a slip wall or through periodic sides it can only drift in xi.
void make_rigid(Recipe& recipe, bool turning) {
    const Recipe::Formula motion =
        turning ? Recipe::Formula{"a*(0.3 - eta)", "a*xi"} : Recipe::Formula{"a", "0"};
    recipe.initial = motion;
    recipe.drag = 0;
    recipe.nonlinear = recipe.resists = false;
    recipe.rough = false;
    if (recipe.heat) recipe.heat->buoyancy = {};
    recipe.force = turning ? Recipe::Formula{"-a^2*xi", "a^2*(0.3 - eta)"} : Recipe::Formula{"0", "0"};
    for (Recipe::Side& side : recipe.sides) {
        const bool level = !side.name.starts_with("left") && !side.name.starts_with("right");
        const bool stays =
            side.kind == Kind::periodic || side.kind == Kind::open || (side.kind == Kind::slip && level);
        side = {side.name, stays && !turning ? side.kind : Kind::velocity, motion};
    }
}

}  // namespace

// On a uniform stream, at the default tolerance, the effect of a small start is in proportion to its size.
void a_shrinking_disturbance(Trial& trial) {
    Recipe recipe = random_recipe(trial.random, {.straight_box = true});
    if (recipe.time.steady) recipe.time = {.dt = 0.05, .end = 0.2};
    const Recipe::Formula shape = recipe.initial;
    make_rigid(recipe, false);
    recipe.a.assign(recipe.a.size(), 1);
    // With a viscosity of up to 2.3 nu, the least disturbance would decay into the rounding of the stream.
    if (!recipe.viscosity.empty()) recipe.viscosity += "/2.3";
    recipe.tolerance = "";
    recipe.time.adaptive = false;
    recipe.time.dt /= 10;
    recipe.time.min_dt /= 10;
    recipe.time.end /= 2;
    std::vector<double> effects;
    const double small = std::pow(10, between(trial.random, -9, -5));
    for (const double size : {1e-4, small}) {
        recipe.initial = {text("1 + ", size, "*(0.2 + ", shape[0], ")"), text(size, "*sin(2*pi*xi)")};
        Flow flow = trial.run(recipe)[0].flow;
        double square = 0;
        for (int node = 0; node < count(flow.u); ++node)
            square += std::pow(std::hypot(flow.u[node] - 1, flow.v[node]) / size, 2);
        effects.push_back(std::sqrt(square));
    }
    trial.tolerance = 1e-3;  // the larger disturbance is linear only to 1e-4
    trial.expect(text("the effect of ", small, ", over its size and that of 1e-4"), effects[1] / effects[0],
                 1);
}

// In a steady flow the boundaries bear all of the force that does not accelerate the fluid.
void the_balance_of_momentum(Trial& trial) {
    Recipe recipe = random_recipe(trial.random, {.steady = true});
    recipe.force = {"a*(1 + eta)", "-2*a"};
    recipe.rough = recipe.resists = false;
    // Along a curved slip wall the balance of a force holds only to the mesh's order: see curved_balance.cpp.
    const double strength = recipe.mesh.curved && recipe.has(Kind::slip) ? 0 : 1;
    if (strength == 0) recipe.force = {"0", "0"};
    for (Recipe::Side& side : recipe.sides)
        if (side.kind == Kind::periodic && strength == 0) side.flux = "";
    if (recipe.heat) recipe.heat->buoyancy = strength * recipe.heat->buoyancy;
    const Answers answers = trial.run(recipe);
    for (int j = 0; j < count(answers); ++j) {
        const Answer& answer = answers[j];
        Vector force{};
        double torque = 0;
        for (int t = 0; t < count(answer.mesh.triangles); ++t) {
            for (const QuadraturePoint& q : degree_5_rule) {
                const Point p = answer.mesh.point(t, q.at);
                const Sample<Vector> u = velocity_at(answer.mesh, answer.flow, t, q.at);
                Vector body = recipe.a[j] * (strength * Vector{1 + p.y, -2} -
                                             recipe.drag * recipe.a[j] * (1 + p.y * p.y) * u.value);
                if (answer.columns.contains("drive")) body.x += answer.last("drive");
                if (recipe.heat)
                    body = body +
                           value_at(answer.mesh, answer.flow.scalars[0], {t, q.at}) * recipe.heat->buoyancy;
                const Vector rest = q.weight * answer.mesh.geometry(t, q.at).area * (body - convection(u, u));
                force = force + rest;
                torque += cross(p, rest);
            }
        }
        const auto on_all = [&](const std::string& kind) {
            return answer.last(kind + "whole") +
                   (recipe.mesh.inner_curves.empty() ? 0 : answer.last(kind + "plate"));
        };
        trial.expect("the whole force in x", on_all("fx_"), force.x);
        trial.expect("the whole force in y", on_all("fy_"), force.y);
        if (!recipe.has(Kind::periodic)) trial.expect("the whole torque", on_all("torque_"), torque);
    }
}

void rigid_motion(Trial& trial) {
    const bool turning = trial.random.below(2) == 0;
    Recipe recipe = random_recipe(trial.random, {.straight_box = !turning});
    while (turning && recipe.has(Kind::periodic)) recipe = random_recipe(trial.random);
    make_rigid(recipe, turning);
    recipe.mesh.curved = false;  // there a force is taken to be borne by the pressure, which this one is not
    if (recipe.time.scheme == "eddy_viscosity")
        recipe.time.scheme = "ensemble";  // its model resists a turning
    if (recipe.time.steady && !recipe.has(Kind::velocity)) return;
    const Answers answers = trial.run(recipe, {.angle = between(trial.random, 0, 7)});
    for (const Answer& answer : answers)
        for (const auto& [name, values] : answer.columns)
            if (name.starts_with("fx_") || name.starts_with("fy_") || name.starts_with("torque_"))
                trial.expect(name, values.back(), 0);
}

// Water or air is layered with a buoyancy frequency near 1, and a source keeps a curved profile from
// diffusing. It counts as at rest if it carries less heat than diffusion does, or is a thousand times slower
// than its waves.
void a_layering_at_rest(Trial& trial) {
    Random& random = trial.random;
    const Recipe drawn = random_recipe(random);
    const double prandtl = random.below(2) == 0 ? 7 : 0.7, rayleigh = std::pow(10, between(random, 3, 10)),
                 nu = std::sqrt(prandtl / rayleigh), bend = random.below(2) * between(random, 0, 0.3);
    Recipe recipe = {drawn.shape, drawn.mesh, drawn.sides,  {"0", "0"}, {"0", "0"},
                     {nu},        {1},        drawn.probes, drawn.time};
    if (!recipe.time.steady) recipe.time.dt = 0.2, recipe.time.end = 6;
    const std::string profile = text("(eta + ", bend, "*sin(3*eta))");
    recipe.heat = {profile,          text("nu/", prandtl, "*9*", bend, "*sin(3*eta)"), profile, {}, {0, 1},
                   text(1 / prandtl)};
    for (Recipe::Side& side : recipe.sides) {
        const bool slips = side.kind == Kind::slip && !recipe.time.steady;
        side = {side.name, side.kind == Kind::periodic ? side.kind : slips ? Kind::slip : Kind::wall};
        if (side.kind != Kind::periodic) recipe.heat->walls[side.name] = Recipe::Heat::Wall::value;
    }
    const bool exact =
        bend == 0 && !recipe.mesh.curved && (recipe.shape == Recipe::Shape::box || !recipe.has(Kind::slip));
    try {
        const Answer answer = trial.run(recipe, {.angle = between(random, 0, 7)})[0];
        const double speed = std::sqrt(2 * answer.last("energy") / measure_mesh(recipe.mesh).area);
        if (exact)
            trial.expect("the speed in a linear layering", speed, 0);
        else if (speed > std::max(nu / prandtl, 1e-3) && answer.warnings.find("false") == std::string::npos &&
                 answer.warnings.find("cannot be trusted") == std::string::npos)
            trial.failures.push_back(text("the speed is ", speed, ", and there is no warning"));
    } catch (const NotConverged&) {  // a false flow need not have a steady state, and the run says so
        if (exact || !recipe.time.steady) throw;
    }
}

}  // namespace ensflow::laws
