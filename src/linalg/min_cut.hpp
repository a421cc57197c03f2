// The fewest edges that separate two sets of elements, by maximum flow (Dinic's method).
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace ensflow {

struct Cut {
    int edges = 0;
    int size = 0;                    // of the sources' side
    std::vector<std::uint8_t> near;  // for each element: is it on the sources' side?
};

// Of the smallest cuts, the one nearest to the sources. `neighbours` is as in ElementGraph.
Cut min_cut(std::span<const std::array<int, 3>> neighbours, std::span<const int> sources,
            std::span<const int> sinks);

}  // namespace ensflow
