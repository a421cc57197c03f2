// Nodes at which u·n = 0. They keep their rows for u and v, and every vector is projected onto the tangent
// there: the equations are P A P x = P b.
#pragma once

#include <map>

#include "fem/cell_matrices.hpp"

namespace ensflow::detail {

struct SlipNodes {
    std::map<int, Vector> normals;  // by the row of u; of length 1

    void project(Panel x) const {
        for (const auto& [row, n] : normals) {
            const Pack along = n.x * x[row] + n.y * x[row + 1];
            x[row] -= n.x * along;
            x[row + 1] -= n.y * along;
        }
    }
    void project(Block& x) const {
        for (int p = 0; p < x.panels(); ++p) project(x.panel(p));
    }

    bool touch(const Cell& cell) const {
        return !normals.empty() && std::any_of(cell.velocity.begin(), cell.velocity.end(),
                                               [&](int row) { return normals.contains(row); });
    }

    // For factoring: P A P, with a pivot of the usual size in the direction that it lacks.
    void constrain(const Cell& cell, std::span<const double> scale, CellMatrix& a) const {
        for (int i = 0, k = 0; i < 6; ++i, k += 2) {
            const auto found = normals.find(cell.velocity[i]);
            if (found == normals.end()) continue;
            const std::array<double, 2> n = {found->second.x, found->second.y};
            for (int j = 0; j < cell_unknowns; ++j) {
                const double along = n[0] * a[k][j] + n[1] * a[k + 1][j];
                for (const int c : {0, 1}) a[k + c][j] -= n[c] * along;
            }
            for (auto& row : a) {
                const double along = n[0] * row[k] + n[1] * row[k + 1];
                for (const int c : {0, 1}) row[k + c] -= n[c] * along;
            }
            for (int entry = 0; entry < 4; ++entry)
                a[k + entry / 2][k + entry % 2] +=
                    n[entry / 2] * n[entry % 2] / (scale[found->first] * scale[found->first]);
        }
    }
};

}  // namespace ensflow::detail
