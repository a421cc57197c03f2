// FreeFEM's savemesh: the three counts; "x y label" for each vertex; "a b c region" for each triangle;
// "a b label" for each boundary edge. Vertices count from 1.
#include <map>

#include "io/mesh_files/mesh_file.hpp"

namespace ensflow {

Mesh scan_freefem(Scanner& in) {
    const int vertices = in.checked_count(in.integer<int>(), "vertices");
    const int triangles = in.checked_count(in.integer<int>(), "triangles");
    const int edges = in.checked_count(in.integer<int>(), "edges");
    const auto end_line = [&] {
        if (!trim(in.rest_of_line()).empty())
            throw in.error("the line above is too long: only 2D meshes of triangles are read");
    };
    const auto vertex = [&] {
        const std::int64_t number = in.integer<int>();
        if (number < 1 || number > vertices) throw in.error("there is no vertex ", number);
        return static_cast<int>(number - 1);
    };
    Mesh mesh;
    for (int v = 0; v < vertices; ++v, end_line()) {
        mesh.vertices.push_back({in.real(), in.real()});
        in.integer<int>();
    }
    std::map<int, std::vector<int>> regions;
    for (int t = 0; t < triangles; ++t, end_line()) {
        mesh.triangles.push_back({vertex(), vertex(), vertex()});
        regions[static_cast<int>(in.integer<int>())].push_back(t);
    }
    for (auto& [label, list] : regions) mesh.regions.push_back({text(label), label, std::move(list)});
    std::map<int, std::vector<Edge>> labelled;
    for (int e = 0; e < edges; ++e, end_line()) {
        const Edge edge = {vertex(), vertex()};
        labelled[static_cast<int>(in.integer<int>())].push_back(edge);
    }
    if (!in.at_end()) throw in.error("the file goes on after what its header promises");
    for (auto& [label, list] : labelled) mesh.boundaries.push_back({"", label, std::move(list)});
    return mesh;
}

}  // namespace ensflow
