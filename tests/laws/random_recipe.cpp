// Draws the cases. A new feature of ensflow gets a line here, so that it meets all the others.
#include <numbers>

#include "laws/recipe.hpp"

namespace ensflow::laws {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

bool one_in(Random& random, int n) { return random.below(n) == 0; }

// It has the period 1 in xi, so that it suits periodic sides too.
std::string wave(Random& random) {
    std::string sum = "(" + decimals(between(random, -1, 1), 2);
    sum += " + " + decimals(between(random, -1, 1), 2);
    sum += "*sin(2*pi*xi + " + decimals(between(random, 0, 6), 2);
    sum += ")*cos(" + decimals(between(random, 0, 3), 2) + "*eta))";
    return sum;
}

Recipe::Formula vector_wave(Random& random, const std::string& factor) {
    return {factor + "*" + wave(random), factor + "*" + wave(random)};
}

void cut_in_two(Mesh& mesh, int b, int first_edges) {
    Boundary rest = mesh.boundaries[b];
    rest.name += "2";
    rest.edges.erase(rest.edges.begin(), rest.edges.begin() + first_edges);
    mesh.boundaries[b].edges.resize(first_edges);
    mesh.boundaries.push_back(rest);
}

// The unit square. Its top may bulge, and it may have a thin plate.
Mesh random_box(Random& random, bool straight) {
    const int nx = 3 + random.below(2), ny = 3;
    Mesh mesh = rectangle(nx, ny);
    const bool plate = nx == 4 && one_in(random, 2);
    std::vector<int> on_plate;
    for (int v = 0; v < count(mesh.vertices); ++v) {
        Point& p = mesh.vertices[v];
        if (p.x < 0.1 || p.x > 0.9 || p.y < 0.1 || p.y > 0.9) continue;
        p.x += between(random, -0.05, 0.05);
        if (plate && p.y < 0.5)
            on_plate.push_back(v);
        else
            p.y += between(random, -0.05, 0.05);
    }
    if (plate) mesh.inner_curves = {{"plate", 0, {{on_plate[0], on_plate[1]}, {on_plate[1], on_plate[2]}}}};
    if (straight || !one_in(random, 3)) return mesh;
    const auto bulged = [](Point p) {
        return Point{p.x, p.y * (1 + 0.05 * (1 - std::cos(full_turn * p.x)))};
    };
    for (const Edge& edge : mesh.boundaries[2].edges)
        mesh.arcs.push_back({edge, bulged((mesh.vertices[edge[0]] + mesh.vertices[edge[1]]) / 2)});
    for (Point& p : mesh.vertices)
        if (p.y > 0.9) p = bulged(p);
    mesh.curved = true;
    return mesh;
}

// Between two circles that are not concentric, with curved or with straight edges.
Mesh random_ring(Random& random) {
    constexpr int sectors = 10, layers = 2;
    const auto at = [](double sector, int layer) {
        const double radius = 0.4 + 0.3 * layer, angle = full_turn * sector / sectors;
        return Point{0.05 * (layers - layer) + radius * std::cos(angle), radius * std::sin(angle)};
    };
    const auto index = [](int sector, int layer) { return layer * sectors + sector % sectors; };
    Mesh mesh{{}, {}, {{"inner", 0, {}}, {"outer", 0, {}}}};
    mesh.curved = one_in(random, 2);
    for (int layer = 0; layer <= layers; ++layer)
        for (int s = 0; s < sectors; ++s) mesh.vertices.push_back(at(s, layer));
    for (int s = 0; s < sectors; ++s) {
        for (int layer = 0; layer < layers; ++layer) {
            mesh.triangles.push_back({index(s, layer), index(s, layer + 1), index(s + 1, layer + 1)});
            mesh.triangles.push_back({index(s, layer), index(s + 1, layer + 1), index(s + 1, layer)});
        }
        const Edge inner = {index(s + 1, 0), index(s, 0)}, outer = {index(s, layers), index(s + 1, layers)};
        mesh.boundaries[0].edges.push_back(inner);
        mesh.boundaries[1].edges.push_back(outer);
        if (mesh.curved)
            mesh.arcs.insert(mesh.arcs.end(), {{inner, at(s + 0.5, 0)}, {outer, at(s + 0.5, layers)}});
    }
    return mesh;
}

// In a closed domain only a velocity along a straight side can be given, since no fluid may enter.
void add_random_side(Random& random, Recipe& recipe, const Boundary& boundary, bool closed,
                     const std::string& clock) {
    const bool flat =
        boundary.name.starts_with("bottom") || (boundary.name.starts_with("top") && !recipe.mesh.curved);
    auto kind = static_cast<Kind>(random.below(closed ? 3 : 6));
    if (kind == Kind::velocity && closed && !flat) kind = Kind::wall;
    Recipe::Side& side = recipe.sides.emplace_back(Recipe::Side{boundary.name, kind});
    if (kind == Kind::velocity) side.velocity = vector_wave(random, "a*" + clock);
    if (kind == Kind::velocity && closed) side.velocity[1] = "0";
    if (kind == Kind::velocity && !closed && flat && one_in(random, 2)) {
        side.velocity[1] = "1";
        side.flux = "0.2*a*" + clock;
    }
    if (kind >= Kind::open && one_in(random, 2)) side.pressure = "0.5*" + clock + "*" + wave(random);
}

void add_random_sides(Random& random, Recipe& recipe, Wishes wishes, const std::string& clock) {
    Mesh& mesh = recipe.mesh;
    const bool periodic = recipe.shape == Recipe::Shape::box && (wishes.periodic || one_in(random, 5));
    const auto is_settled = [&](const Boundary& b) {
        return (periodic && (b.name == "left" || b.name == "right")) ||
               (wishes.mirror_line && b.name == "bottom");
    };
    for (int b = count(mesh.boundaries) - 1; b >= 0; --b)
        if (!is_settled(mesh.boundaries[b]) && one_in(random, 3))
            cut_in_two(mesh, b, 1 + random.below(count(mesh.boundaries[b].edges) - 1));
    for (bool closed = one_in(random, 3);; closed = true) {  // drawn again if it has an inlet and no way out
        recipe.sides.clear();
        if (periodic) recipe.sides.push_back({"left, right", Kind::periodic});
        if (wishes.mirror_line) recipe.sides.push_back({"bottom", Kind::slip});
        for (const int b : random.permutation(count(mesh.boundaries)))
            if (!is_settled(mesh.boundaries[b]))
                add_random_side(random, recipe, mesh.boundaries[b], closed, clock);
        if (closed || recipe.is_open()) break;
    }
    if (!mesh.inner_curves.empty())
        recipe.sides.push_back({"plate", one_in(random, 2) ? Kind::wall : Kind::slip});
}

// The other exercises change the equations, or have parameters with units.
void choose_method(Random& random, Recipe& recipe, bool steady) {
    const Words names = {"ensemble",       "ensemble",          "implicit",       "implicit",    "sav",
                         "eddy_viscosity", "largest_viscosity", "crank_nicolson", "time_filter", "bdf3"};
    const Scheme& scheme = find_scheme(names[random.below(count(names))]);
    recipe.time = {.dt = 0.05, .end = 0.2, .order = scheme.orders[random.below(count(scheme.orders))]};
    recipe.time.scheme = scheme.name;
    recipe.time.adaptive = one_in(random, 6);
    recipe.time.accuracy = recipe.time.adaptive ? 0.01 : 0;
    recipe.time.min_dt = recipe.time.dt / 8;
    if (steady) recipe.time = {.scheme = "implicit", .steady = true};
    recipe.grad_div = one_in(random, 5) ? 0.3 : 0;
    if (one_in(random, 8)) recipe.preconditioner = "block";
}

// It draws from a generator of its own, so that the rest of a case is the same with it and without.
void add_random_physics(Random random, Recipe& recipe, Wishes wishes, const std::string& clock) {
    random = Random(random.bits());
    if (one_in(random, 4)) recipe.viscosity = "(1.5 + 0.4*" + wave(random) + ")";
    recipe.thins = one_in(random, 2);
    if (one_in(random, 6)) recipe.drag = between(random, 1, 5);
    if (!one_in(random, 3)) return;
    using Wall = Recipe::Heat::Wall;
    Recipe::Heat& heat = recipe.heat.emplace(Recipe::Heat{});
    for (std::string* formula : {&heat.initial, &heat.source, &heat.outside}) *formula = "a*" + wave(random);
    heat.outside += "*" + clock;
    if (!one_in(random, 3)) heat.buoyancy = {between(random, -2, 2), between(random, -2, 2)};
    for (const Recipe::Side& side : recipe.sides) {
        if (side.kind == Kind::periodic || (wishes.mirror_line && side.name == "bottom")) continue;
        const Wall wall = heat.walls.empty()
                              ? Wall::value
                              : static_cast<Wall>(random.below(4));  // a steady one needs a value
        heat.walls[side.name] = wall;
    }
}

// Likewise.
void add_random_drivers(Random random, Recipe& recipe, const std::string& clock) {
    random = Random(~random.bits());
    recipe.rough = one_in(random, 6);
    for (Recipe::Side& side : recipe.sides)
        if (side.kind == Kind::periodic && one_in(random, 2)) side.flux = "0.3*a*" + clock;
}

// Likewise.
void add_random_formulas(Random random, Recipe& recipe, Wishes wishes) {
    random = Random(random.bits() + 1);
    recipe.nonlinear = one_in(random, 2);
    recipe.resists = one_in(random, 5);
    for (Recipe::Side& side : recipe.sides)
        side.rubs = one_in(random, 3) && !(wishes.mirror_line && side.name == "bottom");
}

// Likewise. In water or air, Reynolds numbers reach 1e5 and Rayleigh numbers 1e10. So little diffusion cannot
// take up a given flux of heat, or hold what enters an unguarded opening, and the paper's condition allows no
// step.
void make_water_or_air(Random random, Recipe& recipe) {
    random = Random(random.bits() + 2);
    if (!one_in(random, 3)) return;
    const double reynolds = std::pow(10, between(random, 1, 5));
    for (double& nu : recipe.nu) nu /= reynolds;
    if (scheme_of(recipe.time).step_condition) recipe.time.adaptive = false;
    for (Recipe::Side& side : recipe.sides)
        if (side.kind == Kind::open || side.kind == Kind::straight_in) side.kind = Kind::guarded;
    if (!recipe.heat) return;
    recipe.heat->diffusivity += one_in(random, 2) ? "/3.5" : "/0.35";  // Pr is about 7 or 0.7
    for (auto& [side, wall] : recipe.heat->walls) wall = Recipe::Heat::Wall::value;
}

}  // namespace

double between(Random& random, double low, double high) { return low + (high - low) * random.uniform(); }

bool Recipe::has(Kind kind) const {
    return std::any_of(sides.begin(), sides.end(), [&](const Side& side) { return side.kind == kind; });
}

Recipe random_recipe(Random& random, Wishes wishes) {
    Recipe recipe;
    const bool ring = !wishes.straight_box && !wishes.mirror_line && !wishes.periodic && one_in(random, 4);
    const bool steady = wishes.steady || one_in(random, 4);
    const std::string clock = steady ? "1" : "(1 + sin(4*tau))";
    recipe.shape = ring ? Recipe::Shape::ring : Recipe::Shape::box;
    recipe.mesh = ring ? random_ring(random) : random_box(random, wishes.straight_box);
    add_random_sides(random, recipe, wishes, clock);
    if (steady && !recipe.has(Kind::wall) && !recipe.has(Kind::velocity))  // it could drift at any speed
        return random_recipe(random, wishes);
    recipe.force = vector_wave(random, "a*" + clock);
    recipe.initial = steady ? Recipe::Formula{"0", "0"} : vector_wave(random, "0.5*a");
    for (int j = 1 + random.below(3); j > 0; --j) {
        recipe.nu.push_back(between(random, 0.8, 1));
        recipe.a.push_back(between(random, 0.3, 1));
    }
    recipe.probes = {ring ? Point{-0.41, 0.52} : Point{0.41, 0.52}};
    choose_method(random, recipe, steady);
    add_random_physics(random, recipe, wishes, clock);
    add_random_drivers(random, recipe, clock);
    add_random_formulas(random, recipe, wishes);
    if (!steady) make_water_or_air(random, recipe);
    return recipe;
}

}  // namespace ensflow::laws
