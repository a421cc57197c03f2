// The open boundaries, for those who watch what passes through them.
#pragma once

#include "fem/general_forms.hpp"

namespace ensflow::detail {

struct OpenBoundaries {
    struct Opening {
        std::string name;
        std::vector<Edge> edges;
        std::vector<Place> places;  // three on each edge
        bool guarded, along_normal;
    };
    const std::vector<Opening>& openings() const { return all; }

    std::vector<Opening> all;
};

}  // namespace ensflow::detail
