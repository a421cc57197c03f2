// [mesh]: a file, or one of the built-in shapes.
#pragma once

#include "io/case/values.hpp"
#include "mesh/mesh.hpp"

namespace ensflow {

Mesh read_mesh_section(const Section& section, Values& values, const Path& case_file,
                       std::vector<std::string>& notes,
                       const std::vector<std::array<std::string, 2>>& periodic = {});

}  // namespace ensflow
