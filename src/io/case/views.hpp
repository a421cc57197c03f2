// [line NAME] and output.surfaces: where the members' last flows are looked at.
//
// Like the quantities, they are read again from the settings of a stored run. So they do not change what is
// stored, and can be added to a run that has finished.
#pragma once

#include "ensemble/problem.hpp"
#include "io/case/lookup_table.hpp"
#include "io/case/member_table.hpp"

namespace ensflow::detail {

struct ProfileLine {
    std::string name;
    Point from, to;
    int points = 101;

    // The rows of a table, to be drawn over one of the fields. Each is s and the value.
    struct Overlay {
        std::string field, table;
        std::vector<Point> rows;
    };
    std::vector<Overlay> overlays = {};

    Point point(int k) const {
        const double share = k / (points - 1.0);
        return {std::lerp(from.x, to.x, share), std::lerp(from.y, to.y, share)};
    }
};

struct Views {
    std::vector<std::string> fields;  // u, v, p and the scalars
    std::vector<ProfileLine> lines = {};
    std::vector<std::string> surfaces = {};  // names of boundaries

    // What the surfaces need to know: the names and kinds of the conditions, and a viscosity that varies.
    std::vector<BoundaryCondition> conditions = {};
    Formula viscosity = {};  // at the end of the run
};

// Throws InputError. The mesh must have its thin walls.
Views read_views(const Ini& ini, const Mesh& mesh, const MemberTable& members,
                 const std::vector<LookupTable>& tables);

// The name of a line or a boundary, with _ for each sign that does not belong in a file's name.
std::string file_stem(std::string name);

}  // namespace ensflow::detail
