// Where each column of the history is measured, and in what unit.
#pragma once

#include <cstdint>

#include "ensemble/problem.hpp"

namespace ensflow::detail {

// A column with neither a boundary nor a probe belongs to the whole domain.
struct Site {
    enum class Unit : std::uint8_t { other, speed, flow_rate, pressure, force, torque };

    Unit unit = Unit::other;
    std::string boundary = {};
    std::optional<Point> probe = {};
    Vector direction = {};  // of a force

    bool is_stress() const { return unit >= Unit::pressure; }
};

std::vector<Site> sites_of(const Problem& problem);  // in the order of history_columns()

// The vertices of the boundary, or the probe; none for the whole domain.
std::vector<Point> points_of(const Site& site, const Mesh& mesh);

// The width or the height of the boundary, whichever is more. Other sites get a share of the domain's size.
double extent_of(const Site& site, const Mesh& mesh);

// How large such a column is in a flow of this speed, by its dimensions alone; 0 if its unit is not known.
double natural_size(const Site& site, const Mesh& mesh, double speed, double viscosity);

// Is it a stress on a boundary that stops at a corner which juts into the fluid? The stress is infinite
// there.
bool ends_at_sharp_corner(const Site& site, const Mesh& mesh);

}  // namespace ensflow::detail
