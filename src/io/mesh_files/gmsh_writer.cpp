#include "fem/flow.hpp"
#include "io/mesh_files/mesh_file.hpp"

namespace ensflow {

std::string gmsh_text(const Mesh& mesh) {
    const Topology topology = find_topology(mesh);
    const std::vector<Point> nodes = mesh.curved ? quadratic_mesh(mesh, topology).nodes : mesh.vertices;
    const auto middle = [&](int a, int b) {
        return mesh.curved ? text(" ", count(mesh.vertices) + topology.find({a, b}) + 1) : "";
    };
    std::vector<Boundary> curves = mesh.boundaries;
    curves.insert(curves.end(), mesh.inner_curves.begin(), mesh.inner_curves.end());
    int unused_number = 1;
    for (const Boundary& boundary : curves)
        unused_number = std::max(unused_number, boundary.number % 1'000'000'000 + 1);
    for (const detail::Region& region : mesh.regions)
        unused_number = std::max(unused_number, region.number % 1'000'000'000 + 1);
    std::ostringstream names, elements;
    int named = 0, element = 0;
    for (const Boundary& boundary : curves) {
        const int number = boundary.number > 0 ? boundary.number : unused_number++;
        if (boundary.number <= 0 || !boundary.name.empty()) {
            names << "1 " << number << " \"" << boundary.label() << "\"\n";
            ++named;
        }
        for (const auto& [a, b] : boundary.edges)
            elements << ++element << (mesh.curved ? " 8 2 " : " 1 2 ") << number << ' ' << number << ' '
                     << a + 1 << ' ' << b + 1 << middle(a, b) << '\n';
    }
    // A triangle is repeated for each region that it is in. Those in none form one more surface.
    std::vector<std::vector<int>> surfaces_of(mesh.triangles.size());
    for (const detail::Region& region : mesh.regions) {
        const int number = region.number > 0 ? region.number : unused_number++;
        names << "2 " << number << " \"" << region.name << "\"\n";
        for (const int t : region.triangles) surfaces_of[t].push_back(number);
    }
    if (mesh.regions.empty()) names << "2 " << unused_number << " \"fluid\"\n";
    named += std::max(1, count(mesh.regions));
    for (int t = 0; t < count(mesh.triangles); ++t) {
        const auto [a, b, c] = mesh.triangles[t];
        if (surfaces_of[t].empty()) surfaces_of[t] = {unused_number};
        for (const int number : surfaces_of[t])
            elements << ++element << (mesh.curved ? " 9 2 " : " 2 2 ") << number << ' '
                     << (mesh.regions.empty() ? 1 : surfaces_of[t][0]) << ' ' << a + 1 << ' ' << b + 1 << ' '
                     << c + 1 << middle(a, b) << middle(b, c) << middle(c, a) << '\n';
    }

    std::ostringstream out;
    out << "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n";
    out << "$PhysicalNames\n" << named << '\n' << names.str() << "$EndPhysicalNames\n";
    out << "$Nodes\n" << nodes.size() << '\n';
    for (int v = 0; v < count(nodes); ++v)
        out << v + 1 << ' ' << shortest(nodes[v].x) << ' ' << shortest(nodes[v].y) << " 0\n";
    out << "$EndNodes\n$Elements\n" << element << '\n' << elements.str() << "$EndElements\n";
    return out.str();
}

}  // namespace ensflow
