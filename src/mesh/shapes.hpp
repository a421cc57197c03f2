// Ready-made meshes and domains.
#pragma once

#include "mesh/domain.hpp"

namespace ensflow {

// Each cell is cut from lower left to upper right. The boundaries are bottom, right, top, left (1 to 4).
// With `stretch` s in [0, 1), cells at the sides are 1 - s, and in the middle 1 + s, times the mean width.
Mesh rectangle(int cells_x, int cells_y, Box box = {{0, 0}, {1, 1}}, double stretch = 0);

// The paper's unit disc less a disc of radius 0.1 at (0.5, 0). The boundaries are outer (1) and inner (2).
Domain offset_cylinders(int outer_points = 80, int inner_points = 60);

// The DFG benchmark: a 2.2 × 0.41 channel less a disc of radius 0.05 at (0.2, 0.2). The boundaries are
// inlet (1), walls (2), outlet (3) and cylinder (4).
Domain channel_cylinder(int cylinder_points = 128);

// Every triangle cut into parts² similar ones. Boundaries and regions keep their names. Edges stay straight,
// unless the mesh is curved.
Mesh split(const Mesh& mesh, int parts);

}  // namespace ensflow
