#include "io/mesh_files/mesh_file.hpp"

#include "io/decoding.hpp"
#include "mesh/checks.hpp"

namespace ensflow {
namespace {

void refuse_other_formats(std::string_view start, const std::string& file) {
    const std::string extension = lower_case(Path(file).extension().string());
    const auto has = [&](std::string_view word) { return start.find(word) != std::string_view::npos; };
    if (has("$MeshFormat")) return;
    if (has("MeshVersionFormatted") || extension == ".meshb")
        throw InputError(file, ": this is a Medit mesh, which is not read. Convert it: gmsh ", file,
                         " -save -o mesh.msh");
    if (extension == ".node" || extension == ".ele" || extension == ".poly" || extension == ".edge")
        throw InputError(file,
                         ": this is one of Triangle's files, which are not read. Run triangle with -e, and "
                         "join them in FreeFEM's format: "
                         "the counts of vertices, triangles and marked edges; then, without their numbers, "
                         "the lines 'x y marker' of .node, "
                         "'a b c 0' of .ele, and 'a b marker' of .edge where the marker is not 0");
    if (has("<VTKFile") || has("# vtk DataFile") || has("<Xdmf") || has("<dolfin"))
        throw InputError(file, ": this format is not read. Convert it: meshio convert ", file,
                         " mesh.msh --output-format gmsh22");
}

}  // namespace

Mesh read_mesh(const Path& file, std::vector<std::string>* notes) {
    return parse_mesh(read_file(file), file.string(), notes);
}

Mesh parse_mesh(std::string_view bytes, const std::string& file, std::vector<std::string>* notes) {
    refuse_other_formats(bytes.substr(0, 1000), file);
    // Only the file type in Gmsh's header tells whether the rest may be treated as text.
    Scanner header(bytes.substr(0, 64), file);
    const bool binary = bytes.starts_with("$MeshFormat") && bytes.size() > 64 && !header.word().empty() &&
                        !header.word().empty() && header.word() == "1";
    const std::string decoded = binary ? "" : decode_text(bytes);
    Scanner in(binary ? bytes : decoded, file);
    if (in.at_end()) throw InputError(file, ": the file is empty");
    const std::string_view first = Scanner(in).word();
    if (first[0] != '$' && !parse_number(first))
        throw in.error("neither a Gmsh nor a FreeFEM mesh: it starts with '", excerpt(first), "'");

    std::vector<std::string> found;
    Mesh mesh = first[0] == '$' ? scan_gmsh(in, found) : scan_freefem(in);
    if (count(mesh.triangles) > max_triangles)
        throw InputError(file, ": more than the limit of ", max_triangles, " triangles");
    require_memory(200.0 * count(mesh.triangles), file + " is too fine");
    try {
        mesh = tidy_mesh(std::move(mesh), &found);
    } catch (const InputError& error) {
        throw InputError(file, ": ", error.what());
    }
    for (const std::string& note : found)
        if (notes != nullptr) notes->push_back(text(file, ": ", note));
    std::vector<std::string> names;
    for (const Boundary& boundary : mesh.boundaries) names.push_back(boundary.name);
    for (const detail::Region& region : mesh.regions) names.push_back(region.name);
    if (const auto note = detail::code_page_note(binary ? "" : bytes, file, names); note && notes != nullptr)
        notes->push_back(*note);
    return mesh;
}

}  // namespace ensflow
