#include "mesh/regions.hpp"

#include <numbers>

#include "io/mesh_files/mesh_file.hpp"
#include "mesh/checks.hpp"
#include "mesh/local_refinement.hpp"
#include "support/checks.hpp"

namespace ensflow {
namespace {

Polygon box_between(Point low, Point high, const std::string& name) {
    return {{low, {high.x, low.y}, high, {low.x, high.y}}, {name}};
}

double area_of_region(const Mesh& mesh, int r) {
    double area = 0;
    for (const int t : mesh.regions.at(r).triangles) area += signed_area(mesh, mesh.triangles[t]);
    return area;
}

constexpr const char* layered_case = R"(
[mesh]
shape = polygon
outline = (0, 0), (2, 0), (2, 1), (0, 1)
sides = bottom, right, top, left
region Porous bed = (0, 0), (2, 0), (2, 0.3), (0, 0.7)
region rod = circle((1.5, 0.7), 0.2, 16)
size = 0.3
[members]
nu = 1
[define]
bed = inside(porous_bed)
[time]
steady = true
[force]
x = bed
y = inside(2)
[boundary bottom, top]
type = wall
[boundary left, right]
type = wall
)";

}  // namespace

// Corners on a grid of quarters make the boxes share sides with each other and with the boundary, or reach
// beyond it. The slanted triangle crosses them all.
TEST_CASE("random regions keep their areas through meshing, splitting, refinement and a file") {
    for (int seed = 0; seed < 40; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const double scale = std::pow(10.0, random.below(7) - 3);
        Domain domain{
            box_between({0, 0}, scale * Point{1, 1}, "wall"), {}, scale * (0.2 + 0.3 * random.uniform())};
        std::vector<double> areas;
        for (const char* name : {"a", "b"}) {
            const Point low{0.25 * (random.below(4) - 1), 0.25 * (random.below(4) - 1)},
                high = low + Vector{0.25 * (2 + random.below(3)), 0.25 * (2 + random.below(3))};
            domain.regions.emplace_back(box_between(scale * low, scale * high, name));
            areas.push_back((std::min(high.x, 1.0) - std::max(low.x, 0.0)) *
                            (std::min(high.y, 1.0) - std::max(low.y, 0.0)));
        }
        const Point a{0.1 + 0.8 * random.uniform(), 0}, b{1, 0.3 + 0.6 * random.uniform()}, c{0.1, 0.9};
        domain.regions.emplace_back(Polygon{{scale * a, scale * b, scale * c}, {"c"}});
        areas.push_back(cross(b - a, c - a) / 2);

        const Mesh mesh = triangulate(domain);
        CHECK_NOTHROW(check_mesh(mesh));
        std::vector<double> factors(mesh.vertices.size(), 1);
        factors[random.below(count(factors))] = 4;
        for (const Mesh& own : {mesh, split(mesh, 2), detail::refine_locally(mesh, factors),
                                parse_mesh(gmsh_text(mesh), "saved")}) {
            CHECK(relative_error(measure_mesh(own).area, scale * scale) < 1e-12);
            for (int r = 0; r < 3; ++r) {
                CHECK(own.regions.at(r).name == std::string(1, "abc"[r]));
                CHECK(relative_error(area_of_region(own, r), scale * scale * areas[r]) < 1e-11);
            }
        }
    }
}

TEST_CASE("regions meet circles on the circle, and periodic sides alike") {
    for (int k = 0; k < 10; ++k) {
        const double height = 0.013 + 0.07 * k,
                     segment = std::acos(height) - height * std::sqrt(1 - height * height);
        Domain disc{Circle{{0, 0}, 1, "rim"}, {}, 0.4};
        disc.regions = {box_between({-2, height}, {2, 2}, "cap"), Circle{{0, 0}, 1, "all", 50},
                        Circle{{0.3, 0.2}, 0.4, "rod"}};
        Mesh mesh = triangulate(disc);
        CHECK(mesh.regions[1].triangles.size() == mesh.triangles.size());
        mesh.curved = true;
        const Mesh fine = split(mesh, 4);  // the polygons are then short by (2π/128)²/6 or less
        CHECK(relative_error(area_of_region(fine, 0), segment) < 2e-3);
        CHECK(relative_error(area_of_region(fine, 2), 0.16 * std::numbers::pi) < 5e-4);
    }
    CHECK_NOTHROW(case_of(layered_case, {"boundary left, right.type=periodic"}));
}

TEST_CASE("inside() is right at every quadrature point") {
    for (const char* change :
         {"mesh.split=2", "mesh.curved=true", "mesh.scale=1e-3", "mesh.size=inside(rod) ? 0.05 : 0.3"}) {
        const Problem problem = case_of(layered_case, {change}).problem;
        const Mesh& mesh = problem.mesh;
        const std::vector<Point> points =
            quadrature_points(quadratic_mesh(mesh, find_topology(mesh)), degree_5_rule);
        std::vector<Vector> values(points.size()), expected(points.size(), Vector{0, 0});
        problem.force.sampler_at(points)(0, 0, values);
        for (const int r : {0, 1})
            for (const int t : mesh.regions[r].triangles)
                for (int q = 0; q < rule_size; ++q)
                    (r == 0 ? expected[rule_size * t + q].x : expected[rule_size * t + q].y) = 1;
        CHECK_MESSAGE(values == expected, change);
    }
    const Mesh graded = case_of(layered_case, {"mesh.size=inside(rod) ? 0.02 : 0.3"}).problem.mesh;
    CHECK(count(graded.regions[1].triangles) > 1.5 * area_of_region(graded, 1) / (0.02 * 0.02));
}

// A rod of radius 1/2 and diffusivity 10 is heated, in a disc of diffusivity 1.
TEST_CASE("errors sees that a region's polygon is not its circle") {
    const Scratch scratch;
    scratch.write("rod.ini",
                  "[mesh]\nshape = polygon\noutline = circle((0, 0), 1, 24)\nsize = 0.3\n"
                  "region rod = circle((0, 0), 0.5, 12)\n[members]\nnu = 1\n[time]\nsteady = true\n"
                  "[scalar heat]\ndiffusivity = inside(rod) ? 10 : 1\nsource = inside(rod)\n"
                  "[boundary outline]\ntype = wall\nheat = 0\n[output]\nprobes = (0, 0)\n"
                  "[quantities]\ncentre = final(heat_1)\n");
    const Reply reply = command({"errors", scratch / "rod.ini", "--out", scratch / "out"});
    CHECK(reply.errors.empty());
    const Csv table(scratch / "out/quantity_errors.csv");
    const double error = std::log(2.0) / 8 + 1.0 / 160 - table(0, "value");
    CHECK(table(0, "mesh_error") > 0.9 * error);
    CHECK(table(0, "mesh_error") < 1.6 * error);
}

TEST_CASE("mesh files bring their regions") {
    const Mesh freefem = parse_mesh("4 2 0\n0 0 1\n1 0 1\n1 1 1\n0 1 1\n1 2 3 7\n1 3 4 0\n", "a.msh");
    const Mesh gmsh = parse_mesh(
        "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n2 3 \"0\"\n$EndPhysicalNames\n"
        "$Entities\n0 0 2 0\n1 0 0 0 1 1 0 1 7 0\n2 0 0 0 1 1 0 1 3 0\n$EndEntities\n"
        "$Nodes\n1 4 1 4\n2 1 0 4\n1\n2\n3\n4\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n$EndNodes\n"
        "$Elements\n2 2 1 2\n2 1 2 1\n1 1 2 3\n2 2 2 1\n2 1 3 4\n$EndElements\n",
        "b.msh");
    for (const Mesh& mesh : {freefem, gmsh, parse_mesh(gmsh_text(freefem), "saved")}) {
        std::map<std::string, std::vector<int>> found;
        for (const detail::Region& region : mesh.regions) found[region.name] = region.triangles;
        CHECK(found == std::map<std::string, std::vector<int>>{{"7", {0}}, {"0", {1}}});
    }
}

TEST_CASE("bad regions are refused, with their line") {
    const auto refused = [](const std::string& change) {
        return refusal([&] { case_of(layered_case, {change}); });
    };
    CHECK_SAYS(refused("force.x=inside(rot)"),
               "--set force.x=inside(rot): x: the mesh has no region 'rot' (it has Porous bed, rod); did you "
               "mean 'rod'");
    CHECK_SAYS(refused("mesh.region Porous bed="), "case.ini:12: bed: the mesh has no region");
    CHECK_SAYS(refused("mesh.region far=(5, 5), (6, 5), (6, 6)"), "the region far lies outside the domain");
    CHECK_SAYS(refused("mesh.region flat=(0, 0), (1, 1)"), "--set mesh.region flat");
    CHECK_SAYS(refused("mesh.region=(0, 0), (1, 1), (0, 1)"), "a region has one name");
}

}  // namespace ensflow
