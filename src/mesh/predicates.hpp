// Geometric tests whose sign is always right. The points of a circle are cocircular and those of a side
// collinear to within rounding, so a mesher that trusts floating point contradicts itself.
#pragma once

#include "base/vec2.hpp"

namespace ensflow {

int orientation(Point a, Point b, Point c);         // 1 if counterclockwise, -1 if clockwise, 0 on a line
int in_circle(Point a, Point b, Point c, Point d);  // 1 if d is inside the circle of counterclockwise a, b, c

}  // namespace ensflow
