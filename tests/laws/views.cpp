#include "laws/laws.hpp"

namespace ensflow::laws {
namespace {

void expect_same_in(Trial& trial, const Recipe& recipe, const View& view) {
    const Answers plain = trial.run(recipe), viewed = trial.run(recipe, view);
    for (int j = 0; j < count(plain); ++j) trial.expect_same(viewed[j], plain[j]);
}

// Calls visit(point, outward normal × weight) at the points of Simpson's rule on each side of the named
// boundary.
void along(const Mesh& mesh, const std::string& name, const std::function<void(Point, Vector)>& visit) {
    const QuadraticMesh nodes = quadratic_mesh(mesh, find_topology(mesh));
    const Topology topology = find_topology(mesh);
    for (const Edge& edge : edges_named(mesh, name)) {
        const Point a = mesh.vertices[edge[0]], b = mesh.vertices[edge[1]],
                    m = nodes.nodes[nodes.vertices + topology.find(edge)];
        for (const auto& [p, tangent] :
             {std::pair{a, 4.0 * m - 3.0 * a - b}, {m, 4.0 * (b - a)}, {b, 3.0 * b + a - 4.0 * m}})
            visit(p, Vector{tangent.y, -tangent.x} / 6);
    }
}

// The pressure gains the potential, and each force and torque what that exerts. In a closed domain the
// pressure has mean zero, so the potential's level is read off the probe.
void expect_only_pressure_added(Trial& trial, const Recipe& recipe, const View& view) {
    const Answers plain = trial.run(recipe);
    Answers loaded = trial.run(recipe, view);
    for (int j = 0; j < count(plain); ++j) {
        const double level = recipe.is_open() ? view.pressure_level
                                              : loaded[j].last("p_1") - plain[j].last("p_1") -
                                                    dot(view.gravity, recipe.probes[0]);
        const auto potential = [&](Point p) { return level + dot(view.gravity, p); };
        const auto take_off = [&](const std::string& column, double amount) {
            for (double& value : loaded[j].columns.at(column)) value -= amount;
        };
        take_off("p_1", potential(recipe.probes[0]));
        for (int node = 0; node < count(loaded[j].mesh.nodes); ++node)
            loaded[j].flow.p[node] -= potential(loaded[j].mesh.nodes[node]);
        for (const Boundary& boundary : recipe.mesh.boundaries)
            along(recipe.mesh, boundary.name, [&](Point p, Vector normal) {
                take_off("fx_" + boundary.name, potential(p) * normal.x);
                take_off("fy_" + boundary.name, potential(p) * normal.y);
                take_off("torque_" + boundary.name, potential(p) * cross(p, normal));
            });
        trial.expect_same(loaded[j], plain[j], [](const std::string& column) {
            return !column.starts_with("pressure_") && !column.ends_with("_whole");
        });
    }
}

// The mesh and its image, joined where they meet. The first name of the `seam` is the mesh's own boundary
// there, and the second that of the image.
Mesh doubled(const Mesh& mesh, const std::function<Point(Point)>& image, bool mirrored, const Words& seam) {
    Mesh both = mesh;
    std::vector<int> twin;
    for (const Point p : mesh.vertices) {
        const auto same = std::find_if(both.vertices.begin(), both.vertices.end(),
                                       [&](Point q) { return length(q - image(p)) < 1e-9; });
        twin.push_back(static_cast<int>(same - both.vertices.begin()));
        if (same == both.vertices.end()) both.vertices.push_back(image(p));
    }
    const auto twin_of = [&](auto vertices) {
        for (int& v : vertices) v = twin[v];
        if (mirrored) std::swap(vertices[0], vertices[1]);
        return vertices;
    };
    for (const Triangle& triangle : mesh.triangles) both.triangles.push_back(twin_of(triangle));
    for (const Arc& arc : mesh.arcs) both.arcs.push_back({twin_of(arc.edge), image(arc.middle)});
    for (std::vector<Boundary>* curves : {&both.boundaries, &both.inner_curves})
        for (Boundary& curve : *curves) {
            const std::vector<Edge> own = curve.edges;
            if (curve.name == seam[0]) curve.edges.clear();
            for (const Edge& edge : own)
                if (curve.name != seam[1]) curve.edges.push_back(twin_of(edge));
        }
    std::erase_if(both.boundaries, [](const Boundary& boundary) { return boundary.edges.empty(); });
    return both;
}

// `sav` has an energy of its own, and the paper's time-step condition has the area in it.
Recipe recipe_to_double(Trial& trial, Wishes wishes) {
    Recipe recipe = random_recipe(trial.random, wishes);
    if (recipe.time.scheme == "sav") recipe.time.scheme = "ensemble";
    recipe.time.adaptive = false;
    return recipe;
}

void expect_twice(Trial& trial, const Recipe& half, Recipe whole) {
    const bool mirrored = whole.flip != half.flip;  // only then is a periodic side twice as long
    for (Recipe::Side& side : whole.sides)
        if (!side.flux.empty() && (side.kind != Kind::periodic || mirrored)) side.flux += "*2";
    const Answers halves = trial.run(half), wholes = trial.run(whole);
    for (int j = 0; j < count(halves); ++j) {
        trial.expect_same(wholes[j], halves[j], [](const std::string& column) {
            return column.ends_with("_1") || column == "drive";
        });
        trial.expect("half the energy", wholes[j].last("energy") / 2, halves[j].last("energy"));
        for (const Recipe::Side& side : whole.sides)
            if (side.kind != Kind::periodic)
                trial.expect("half of fx_" + side.name, wholes[j].last("fx_" + side.name) / 2,
                             halves[j].last("fx_" + side.name));
    }
}

}  // namespace

void moving_the_mesh(Trial& trial) {
    Random& random = trial.random;
    const View view = {between(random, 0, 7),
                       random.below(2) == 0,
                       {between(random, -100, 100), between(random, -1, 1)},
                       1 + random.bits() % 1000};
    expect_same_in(trial, random_recipe(random), view);
}

void other_units(Trial& trial) {
    const View view = {.length = std::pow(10, between(trial.random, -6, 6)),
                       .time = std::pow(10, between(trial.random, -6, 8)),
                       .heat_zero = 273.15,
                       .degree = 1.8};
    expect_same_in(trial, random_recipe(trial.random), view);
}

void a_pressure_level(Trial& trial) {
    Recipe recipe = random_recipe(trial.random);
    while (!recipe.is_open()) recipe = random_recipe(trial.random);
    expect_only_pressure_added(trial, recipe, {.pressure_level = std::pow(10, between(trial.random, 0, 6))});
}

// The pressure is linear on straight triangles, so it can take up a constant force exactly.
void a_gradient_force(Trial& trial) {
    const Recipe recipe = random_recipe(trial.random, {.straight_box = true});
    const double g = std::pow(10, between(trial.random, 0, 6));
    expect_only_pressure_added(trial, recipe, {.gravity = {recipe.has(Kind::periodic) ? 0 : g / 3, -g}});
}

void a_line_of_symmetry(Trial& trial) {
    Recipe half = recipe_to_double(trial, {.mirror_line = true});
    half.initial[1] += "*(eta > 0)";  // the start must not cross the line either
    Recipe whole = half;
    whole.mesh = doubled(half.mesh, [](Point p) { return Point{p.x, -p.y}; }, true, {"bottom", "bottom"});
    std::erase_if(whole.sides, [](const Recipe::Side& side) { return side.name == "bottom"; });
    whole.eta = "abs(own_eta)";
    whole.flip = "sign(own_eta)";
    expect_twice(trial, half, whole);
}

void a_repeated_cell(Trial& trial) {
    const Recipe cell = recipe_to_double(trial, {.periodic = true});
    Recipe two = cell;
    two.mesh = doubled(cell.mesh, [](Point p) { return Point{p.x + 1, p.y}; }, false, {"right", "left"});
    expect_twice(trial, cell, two);
}

}  // namespace ensflow::laws
