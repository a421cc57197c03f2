// One square of four triangles, written in each format with the peculiarities of real files.
#include "io/escaping.hpp"
#include "support/checks.hpp"

namespace ensflow {
namespace {

// Sparse and shuffled tags, an unused node, mixed orientation, a point, an interior line, a curve in two
// groups, a name with a space, a number used in two dimensions, an unknown section, an untagged side.
constexpr const char* version_2 = R"($MeshFormat
2 0 8
$EndMeshFormat
$Comments
$Nodes is not meant here
$EndComments
$PhysicalNames
4
1 1 "the floor"
1 2 "sides"
1 3 "solid"
2 1 "fluid"
$EndPhysicalNames
$Nodes
6
70 1 1 0
10 0 0 0
999 7 7 0
20 1 0 0
5 0.5 0.5 0
40 0 1 0
$EndNodes
$Elements
10
1 15 2 9 1 10
2 1 2 1 1 20 10
3 1 2 2 2 20 70
4 1 2 2 4 40 10
5 1 2 3 1 10 20
6 1 2 8 5 10 5
7 2 2 1 1 10 20 5
8 2 2 1 1 70 20 5
9 2 2 1 1 70 40 5
10 2 2 1 1 10 40 5
$EndElements
)";

constexpr const char* freefem =
    "5 4 3\n0 0 1\n1 0 1\n1 1 2\n0 1 2\n0.5 0.5 0\n1 2 5 0\n2 3 5 0\n3 4 5 0\n4 1 5 0\n1 2 1\n2 3 2\n4 1 2\n";

// Writes numbers as text or as bytes.
struct Writer {
    bool binary;
    std::string out = {};

    template <class T>
    Writer& put(std::initializer_list<T> values) {
        for (const T value : values)
            out += binary ? std::string(bytes_of(std::array{value})) : text(value, " ");
        if (!binary) out += '\n';
        return *this;
    }
    Writer& ints(std::initializer_list<int> values) { return put(values); }
    Writer& sizes(std::initializer_list<std::int64_t> values) { return put(values); }
    Writer& reals(std::initializer_list<double> values) { return put(values); }
    Writer& words(const std::string& lines) {
        out += lines;
        return *this;
    }
};

std::string version_4(bool binary) {
    Writer w{binary};
    w.words(text("$MeshFormat\n4.1 ", binary, " 8\n"));
    if (binary) w.ints({1});
    w.words(
         "\n$EndMeshFormat\n$PhysicalNames\n2\n0 4 \"sides\"\n1 2 \"sides\"\n$EndPhysicalNames\n$Entities\n")
        .sizes({1, 2, 0, 0});
    w.ints({1}).reals({0, 0, 0}).sizes({1}).ints({4});
    w.ints({7}).reals({0, 0, 0, 1, 0, 0}).sizes({2}).ints({1, 3}).sizes({1}).ints({1});
    w.ints({8}).reals({0, 0, 0, 1, 1, 0}).sizes({1}).ints({2}).sizes({0});
    w.words("\n$EndEntities\n$Nodes\n").sizes({2, 5, 5, 70});
    w.ints({1, 7, 1}).sizes({2}).sizes({20, 10}).reals(
        {1, 0, 0, 1, 0, 0, 0, 0});  // with parametric coordinates
    w.ints({2, 1, 0}).sizes({3}).sizes({70, 5, 40}).reals({1, 1, 0, 0.5, 0.5, 0, 0, 1, 0});
    w.words("\n$EndNodes\n$Elements\n").sizes({3, 7, 1, 7});
    w.ints({1, 7, 1}).sizes({1}).sizes({1, 10, 20}).ints({1, 8, 1}).sizes({2}).sizes({2, 20, 70, 3, 10, 40});
    w.ints({2, 1, 2}).sizes({4}).sizes({4, 10, 20, 5, 5, 70, 20, 5, 6, 70, 40, 5, 7, 10, 40, 5});
    return w.words("\n$EndElements\n").out;
}

std::string version_2_binary() {
    Writer w{true};
    w.words("$MeshFormat\n2.2 1 8\n").ints({1}).words("\n$EndMeshFormat\n$Nodes\n5\n");
    w.ints({1})
        .reals({0, 0, 0})
        .ints({2})
        .reals({1, 0, 0})
        .ints({3})
        .reals({1, 1, 0})
        .ints({4})
        .reals({0, 1, 0})
        .ints({5})
        .reals({0.5, 0.5, 0});
    w.words("\n$EndNodes\n$Elements\n7\n")
        .ints({1, 3, 2, 1, 0, 1, 1, 2, 2, 0, 2, 2, 3, 3, 0, 2, 4, 1});  // elementary tags only
    return w.ints({2, 4, 0, 4, 1, 2, 5, 5, 2, 3, 5, 6, 3, 4, 5, 7, 4, 1, 5}).words("\n$EndElements\n").out;
}

std::string edited(std::string contents, const std::string& from, const std::string& to) {
    return contents.replace(contents.find(from), from.size(), to);
}

std::string with_crlf(const std::string& contents) {
    std::string result;
    for (const char c : contents) result += c == '\n' ? "\r\n" : std::string(1, c);
    return result;
}

Words all_formats() {
    return {version_2,        with_crlf(version_2),        version_2_binary(),
            version_4(false), with_crlf(version_4(false)), version_4(true),
            freefem};
}

}  // namespace

TEST_CASE("every format gives the same square") {
    for (const std::string& contents : all_formats()) {
        const Mesh mesh = parse_mesh(contents, "square.msh");
        CHECK(mesh.vertices.size() == 5);
        CHECK(mesh.triangles.size() == 4);
        CHECK(measure_mesh(mesh).area == 1);
        CHECK(edges_named(mesh, "1").size() == 1);
        CHECK(edges_named(mesh, "2").size() == 2);
        CHECK(bounding_box(mesh, edges_named(mesh, "untagged")).low.y == 1);
    }
    const Mesh named = parse_mesh(version_2, "square.msh");
    CHECK(edges_named(named, "the floor") == edges_named(named, "solid"));
    CHECK(edges_named(parse_mesh(version_4(true), "square.msh"), "sides").size() == 2);
}

TEST_CASE("six-node triangles are taken straight, and it is said") {
    Words notes;
    const Mesh mesh = parse_mesh(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n6\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0.5 0 0\n5 0.7 0.7 "
        "0\n6 0 0.5 0\n$EndNodes\n"
        "$Elements\n2\n1 8 2 1 1 2 3 5\n2 9 2 1 1 1 2 3 4 5 6\n$EndElements\n",
        "curved.msh", &notes);
    CHECK(measure_mesh(mesh).area == 0.5);
    CHECK_SAYS(join(notes), "taken straight");
}

TEST_CASE("unusable meshes are refused by cause") {
    const std::vector<std::array<std::string, 3>> faults = {
        {"7 2 2 1 1 10 20 5", "7 3 2 1 1 10 20 5 40", "square.msh:31: the mesh has quadrilaterals"},
        {"7 2 2 1 1 10 20 5", "7 4 2 1 1 10 20 5 40", "3D cells"},
        {"5 0.5 0.5 0", "5 0.5 0.5 1", "3D"},
        {"5 0.5 0.5 0", "5 0.5 0 0", "area"},
        {"1 15 2 9 1 10", "1 2 2 1 1 20 5 999", "non-manifold"},
        {"8 2 2 1 1 70 20 5\n9 2 2 1 1 70 40 5\n10 2 2 1 1 10 40 5",
         "8 15 0 5\n9 15 0 5\n10 2 2 1 1 70 40 999", "disconnected"},
        {"10 20 5", "10 20 6", "node 6"},
        {"$Nodes\n6", "$Nodes\n2000000000", "truncated or damaged"},
        {"2 0 8", "4 0 8", "version 2.2 or 4.1"}};
    for (const auto& fault : faults)
        CHECK_SAYS(refusal([&] { parse_mesh(edited(version_2, fault[0], fault[1]), "square.msh"); }),
                   fault[2]);
}

TEST_CASE("a file cut short anywhere is refused") {
    for (const std::string& contents : all_formats())
        for (std::size_t size = 0; size + 2 < contents.size(); ++size)
            REQUIRE_MESSAGE(
                refusal([&] { parse_mesh(contents.substr(0, size), "cut.msh"); }).starts_with("cut.msh"),
                contents.substr(0, size));
}

TEST_CASE("a saved mesh reads back exactly") {
    const Mesh mesh = triangulate(offset_cylinders(20, 10)), back = parse_mesh(gmsh_text(mesh), "saved.msh");
    CHECK(back.vertices == mesh.vertices);
    CHECK(back.triangles == mesh.triangles);
    CHECK(edges_named(back, "inner").size() == edges_named(mesh, "2").size());
}

TEST_CASE("the reference mesh has the unknowns that FreeFEM counts") {
    CHECK(Space(read_mesh("data/reference/offset_cylinders.msh")).rows() == 18'512);
}

}  // namespace ensflow
