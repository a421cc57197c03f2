#include "app/commands.hpp"
#include "io/decoding.hpp"
#include "io/mesh_files/mesh_file.hpp"
#include "io/plot/pictures.hpp"
#include "mesh/regions.hpp"

namespace ensflow::detail {
namespace {

// A mesh file starts with a Gmsh section or with FreeFEM's counts. Its name is only the last resort.
bool is_case_file(const Path& file) {
    const std::string start = read_file(file).substr(0, 65536);
    if (start.starts_with('$')) return false;
    const std::string lines = "\n" + decode_text(start);
    return lines.find("\n[") != std::string::npos || lower_case(file.extension().string()) == ".ini";
}

void save(const Mesh& mesh, const Path& file, bool overwrite) {
    const std::string contents = gmsh_text(mesh);
    if (!overwrite && std::filesystem::exists(file) && read_file(file) != contents)
        throw InputError(file.string(), " exists and is different; choose another name, or give --overwrite");
    write_file(file, contents);
}

}  // namespace

int mesh_command(const Arguments& arguments, Console& console) {
    const Path file = arguments.input();
    const bool from_case = is_case_file(file);
    if (!from_case && arguments.has("--set"))
        throw InputError("--set needs a case file, and ", file.string(), " is a mesh");
    std::vector<std::string> notes;
    const Mesh mesh =
        from_case ? make_case_mesh(read_ini(file, arguments.all("--set")), notes) : read_mesh(file, &notes);
    console.warn(notes);

    const Topology topology = find_topology(mesh);
    const MeshMeasures m = measure_mesh(mesh);
    const Box box = bounding_box(mesh.vertices);
    const int vertices = count(mesh.vertices), edges = count(topology.edges),
              triangles = count(mesh.triangles);
    std::string lines =
        text(file.string(), "\n  ", vertices, " vertices, ", triangles, " triangles, ",
             2 * edges - 3 * triangles, " boundary edges\n  ", vertices + edges, " P2 nodes, ",
             3 * vertices + 2 * edges, " unknowns\n  area ", significant(m.area, 8), ", x ", box.low.x,
             " to ", box.high.x, ", y ", box.low.y, " to ", box.high.y, "\n  angles ",
             decimals(m.min_angle, 1), " to ", decimals(m.max_angle, 1), " degrees, edges ",
             significant(m.min_edge, 3), " to ", significant(m.max_edge, 3), "\nBoundaries\n");
    for (const Boundary& boundary : mesh.boundaries) lines += "  " + describe(mesh, boundary) + "\n";
    if (!mesh.regions.empty()) lines += "Regions\n";
    for (const Region& region : mesh.regions) lines += "  " + describe_region(mesh, region) + "\n";
    console.print(lines);

    // The picture costs nothing to draw again, so that of any mesh may be replaced.
    ResultDirectory directory(arguments.out("-mesh"));
    Replacement replacement(directory, {"mesh", {"mesh.svg"}, {"mesh.svg"}}, arguments.has("--overwrite"));
    directory.write("mesh.svg", mesh_picture(mesh, file.filename().string()));
    if (const std::optional<std::string> target = arguments.last("--save")) {
        save(mesh, *target, arguments.has("--overwrite"));
        console.say("Saved:   ", *target);
    }
    console.say("Picture: ", (directory.path() / "mesh.svg").string());
    return replacement.end_with(0);
}

}  // namespace ensflow::detail
