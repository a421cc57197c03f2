#include "io/mesh_files/mesh_file.hpp"

#include "io/decoding.hpp"
#include "mesh/checks.hpp"

namespace ensflow {

Mesh read_mesh(const Path& file, std::vector<std::string>* notes) {
    return parse_mesh(read_file(file), file.string(), notes);
}

Mesh parse_mesh(std::string_view bytes, const std::string& file, std::vector<std::string>* notes) {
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
    return mesh;
}

}  // namespace ensflow
