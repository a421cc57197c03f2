#include "io/mesh_files/mesh_file.hpp"

namespace ensflow {

std::string gmsh_text(const Mesh& mesh) {
    int unused_number = 1;
    for (const Boundary& boundary : mesh.boundaries)
        unused_number = std::max(unused_number, boundary.number % 1'000'000'000 + 1);
    std::ostringstream names, elements;
    int named = 1, element = 0;
    for (const Boundary& boundary : mesh.boundaries) {
        const int number = boundary.number > 0 ? boundary.number : unused_number++;
        if (boundary.number <= 0 || !boundary.name.empty()) {
            names << "1 " << number << " \"" << boundary.label() << "\"\n";
            ++named;
        }
        for (const auto& [a, b] : boundary.edges)
            elements << ++element << " 1 2 " << number << ' ' << number << ' ' << a + 1 << ' ' << b + 1
                     << '\n';
    }
    for (const auto& [a, b, c] : mesh.triangles)
        elements << ++element << " 2 2 " << unused_number << " 1 " << a + 1 << ' ' << b + 1 << ' ' << c + 1
                 << '\n';

    std::ostringstream out;
    out << "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n";
    out << "$PhysicalNames\n"
        << named << '\n'
        << names.str() << "2 " << unused_number << " \"fluid\"\n$EndPhysicalNames\n";
    out << "$Nodes\n" << mesh.vertices.size() << '\n';
    for (int v = 0; v < count(mesh.vertices); ++v)
        out << v + 1 << ' ' << shortest(mesh.vertices[v].x) << ' ' << shortest(mesh.vertices[v].y) << " 0\n";
    out << "$EndNodes\n$Elements\n" << element << '\n' << elements.str() << "$EndElements\n";
    return out.str();
}

}  // namespace ensflow
