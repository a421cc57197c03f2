// Mesh files: Gmsh 2.2 and 4.1, ASCII or binary, and FreeFEM.
#pragma once

#include "io/files.hpp"
#include "io/mesh_files/scanner.hpp"
#include "mesh/mesh.hpp"

namespace ensflow {

// The format is told from the contents. The mesh comes back tidied and checked, and what the user
// should know of that is added to `notes`. Throws InputError.
Mesh read_mesh(const Path& file, std::vector<std::string>* notes = nullptr);
Mesh parse_mesh(std::string_view bytes, const std::string& file, std::vector<std::string>* notes = nullptr);

std::string gmsh_text(const Mesh& mesh);  // Gmsh 2.2 ASCII, with the names of boundaries and regions

// The readers proper. They return the file's contents as they are.
Mesh scan_gmsh(Scanner& in, std::vector<std::string>& notes);
Mesh scan_freefem(Scanner& in);

}  // namespace ensflow
