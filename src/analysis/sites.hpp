// The place and the natural size of a column of the history.
#pragma once

#include "analysis/observers.hpp"

namespace ensflow::detail {

// The vertices of the boundary, or the probe; none for the whole domain.
std::vector<Point> points_of(const HistoryColumn& site, const Mesh& mesh);

// The width or the height of the boundary, whichever is more. Other sites get a share of the domain's size.
double extent_of(const HistoryColumn& site, const Mesh& mesh);

// How large such a column is in a flow of this speed, by its dimensions alone; 0 if its unit is not known.
double natural_size(const HistoryColumn& site, const Mesh& mesh, double speed, double viscosity);

// Is it a stress on a boundary that stops at a corner which juts into the fluid? The stress is infinite
// there.
bool ends_at_sharp_corner(const HistoryColumn& site, const Mesh& mesh);

}  // namespace ensflow::detail
