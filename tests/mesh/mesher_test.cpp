#include <numbers>

#include "mesh/checks.hpp"
#include "mesh/predicates.hpp"
#include "support/checks.hpp"

namespace ensflow {
namespace {

constexpr double pi = std::numbers::pi;

// A polygon that is star-shaped about the origin, and holds the disc of radius 0.4.
Polygon random_star(Random& random, double scale) {
    Polygon star{{}, {"outside"}};
    for (int k = 0, corners = 6 + random.below(14); k < corners; ++k) {
        const double angle = 2 * pi * (k + 0.5 * random.uniform()) / corners;
        star.corners.push_back(scale * (0.6 + random.uniform()) * Vector{std::cos(angle), std::sin(angle)});
    }
    return star;
}

double enclosed_area(const Mesh& mesh, const Boundary& boundary) {
    double area = 0;
    for (const auto& [a, b] : boundary.edges) area += cross(mesh.vertices[a], mesh.vertices[b]) / 2;
    return area;
}

}  // namespace

TEST_CASE("the predicates are exact where floating point is not") {
    const double ulp = 0x1p-53;
    for (int i = 0; i < 20; ++i)
        for (int j = 0; j < 20; ++j)
            CHECK(orientation({0.5 + i * ulp, 0.5 + j * ulp}, {12, 12}, {24, 24}) == (j > i) - (j < i));
    const double far = 0x1p26;  // (3, 4), (-4, 3), (0, -5) and (5, 0) lie on a circle
    const Point a{far + 3, 4}, b{far - 4, 3}, c{far, -5};
    CHECK(in_circle(a, b, c, {far + 5, 0}) == 0);
    CHECK(in_circle(a, b, c, {std::nextafter(far + 5, 0.0), 0}) == 1);
    CHECK(in_circle(a, b, c, {far + 5, 1e-30}) == -1);
}

TEST_CASE("the offset cylinders have the paper's size") {
    const Space space(triangulate(offset_cylinders(80, 60)));
    CHECK(relative_error(space.rows(), 18'638) < 0.1);
    CHECK(space.measures.min_angle >= 25);
    CHECK(space.mesh.boundaries[0].edges.size() == 80);
    CHECK(space.mesh.boundaries[1].edges.size() == 60);
    CHECK(relative_error(space.measures.area, 40 * std::sin(pi / 40) - 0.3 * std::sin(pi / 30)) < 1e-12);
}

TEST_CASE("random domains with holes give valid meshes of the right area and quality") {
    for (int seed = 0; seed < 60; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const double scale = std::pow(10.0, random.below(9) - 4),
                     radius = scale * (0.02 + 0.12 * random.uniform());
        const Polygon star = random_star(random, scale);
        const Polygon square{{scale * Point{-0.3, -0.1}, scale * Point{-0.1, -0.1}, scale * Point{-0.1, 0.1},
                              scale * Point{-0.3, 0.1}},
                             {"square"}};
        const Point centre{0.2 * scale, 0};
        const Mesh mesh = triangulate({star,
                                       {Circle{centre, radius, "disc", 6 + random.below(40)}, square},
                                       scale * (0.1 + 0.4 * random.uniform())});
        CHECK_NOTHROW(check_mesh(mesh));

        double area = 0, sharpest = 180;
        for (int k = 0, n = count(star.corners); k < n; ++k) {
            const Point p = star.corners[k], after = star.corners[(k + 1) % n],
                        before = star.corners[(k + n - 1) % n];
            area += cross(p, after) / 2;
            sharpest = std::min(
                sharpest,
                std::acos(dot(after - p, before - p) / length(after - p) / length(before - p)) * 180 / pi);
        }
        CHECK(relative_error(measure_mesh(mesh).area,
                             area - 0.04 * scale * scale + enclosed_area(mesh, mesh.boundaries[1])) < 1e-10);
        CHECK(measure_mesh(mesh).min_angle >= (sharpest >= 60 ? 25 : std::min(sharpest, 20.0) / 2));
        CHECK(count(mesh.vertices) - count(find_topology(mesh).edges) + count(mesh.triangles) ==
              -1);  // Euler, for two holes
        for (const Edge& edge : mesh.boundaries[1].edges)
            CHECK(relative_error(length(mesh.vertices[edge[0]] - centre), radius) < 1e-9);
    }
}

TEST_CASE("splitting keeps area, angles and boundaries") {
    const Mesh coarse = triangulate(offset_cylinders(20, 10)), fine = split(coarse, 3);
    CHECK_NOTHROW(check_mesh(fine));
    CHECK(fine.triangles.size() == 9 * coarse.triangles.size());
    CHECK(fine.boundaries[1].edges.size() == 3 * coarse.boundaries[1].edges.size());
    CHECK(relative_error(measure_mesh(fine).area, measure_mesh(coarse).area) < 1e-12);
    CHECK(relative_error(measure_mesh(fine).min_angle, measure_mesh(coarse).min_angle) < 1e-9);
}

TEST_CASE("impossible domains are refused") {
    const Polygon square{{{0, 0}, {1, 0}, {1, 1}, {0, 1}}, {"side"}};
    CHECK_THROWS_AS(triangulate({Polygon{{{0, 0}, {1, 1}, {1, 0}, {0, 2}}, {"bow"}}}), InputError);
    CHECK_THROWS_AS(triangulate({square, {Circle{{2, 2}, 0.1, "outside"}}}), InputError);
    CHECK_THROWS_AS(triangulate({square, {Circle{{0.95, 0.5}, 0.1, "across"}}}), InputError);
    CHECK_THROWS_AS(
        triangulate({square, {Circle{{0.5, 0.5}, 0.3, "big"}, Circle{{0.5, 0.5}, 0.1, "nested"}}}),
        InputError);
    CHECK_SAYS(refusal([&] { triangulate({square, {}, 1e-5}); }), "limit");
    CHECK_SAYS(refusal([] { rectangle(100'000, 100'000); }), "limit");
}

TEST_CASE("the checker sees each broken invariant") {
    const std::vector<std::function<void(Mesh&)>> faults = {
        [](Mesh& m) { std::swap(m.triangles[3][0], m.triangles[3][1]); },
        [](Mesh& m) { m.triangles.push_back(m.triangles[3]); },
        [](Mesh& m) { m.triangles[0][0] = 99; },
        [](Mesh& m) {
            m.vertices.push_back({5, 5});
        },
        [](Mesh& m) { m.vertices[5].x = std::nan(""); },
        [](Mesh& m) { m.boundaries[0].edges.pop_back(); },
        [](Mesh& m) { std::swap(m.boundaries[0].edges[0][0], m.boundaries[0].edges[0][1]); },
    };
    for (const auto& fault : faults) {
        Mesh mesh = rectangle(3, 3);
        CHECK_NOTHROW(check_mesh(mesh));
        fault(mesh);
        CHECK_THROWS_AS(check_mesh(mesh), InputError);
    }
}

}  // namespace ensflow
