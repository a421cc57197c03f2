// What the modes of a steady run say: its warnings, its onsets, and the tables of both.
#pragma once

#include "analysis/onset.hpp"
#include "io/report/page.hpp"
#include "io/state/stored_modes.hpp"

namespace ensflow::detail {

struct Stability {
    StoredModes found;
    std::vector<std::string> names = {};  // of the parameters that are numbers
    ParameterValues values = {};
    std::vector<int> axes = {};  // those that are swept
    std::vector<Onset> onsets = {};
};

// The neutral curve, the spectrum and the leading mode.
std::vector<Plot> stability_plots(const RunInfo& info, const QuadraticMesh& mesh, const Stability& stability);

}  // namespace ensflow::detail
