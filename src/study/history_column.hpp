// What a column of the history measures, and where.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "mesh/mesh.hpp"

namespace ensflow::detail {

// A column with neither a boundary nor a probe belongs to the whole domain.
struct HistoryColumn {
    // Each kind has its dimensions, in a length L, a speed U, and the unit Θ of a field that the flow
    // carries.
    enum class Kind : std::uint8_t {
        of_method,     // such as the step or the iterations: it says nothing of the flow
        energy,        // U² L²
        enstrophy,     // U²
        velocity,      // U
        flow_rate,     // U L
        pressure,      // U²
        force,         // U² L
        torque,        // U² L²
        acceleration,  // U² / L
        field_value,   // Θ
        field_flux,    // Θ U L
        other,         // of dimensions that are not known
    };

    std::string name;
    Kind kind = Kind::other;
    std::string boundary = {};
    std::optional<Point> probe = {};
    Vector direction = {};  // of a component of a velocity or a force
    int field = -1;         // its index in Flow::scalars, if it is of a carried field

    bool is_stress() const { return kind == Kind::pressure || kind == Kind::force || kind == Kind::torque; }
};

}  // namespace ensflow::detail
