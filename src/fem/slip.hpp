// Nodes at which u·n = 0. They keep their rows for u and v, and every vector is projected onto the tangent
// there: the equations are P A P x = P b.
#pragma once

#include <map>

#include "fem/cell_matrices.hpp"

namespace ensflow::detail {

struct SlipNodes {
    std::map<int, Vector> normals;  // by the row of u; of length 1

    template <class Rows>
    void project(Rows&& x) const {  // a panel, or a plain vector
        for (const auto& [row, n] : normals) {
            const auto along = n.x * x[row] + n.y * x[row + 1];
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

    // For factoring: P A P, with a pivot of the usual size in the direction that it lacks. The matrix has
    // `size` rows, and begins with the unknowns of a CellMatrix.
    void constrain(const Cell& cell, std::span<const double> scale, double* matrix, int size) const {
        const auto a = [&](std::ptrdiff_t i, int j) -> double& { return matrix[i * size + j]; };
        for (int i = 0, k = 0; i < 6; ++i, k += 2) {
            const auto found = normals.find(cell.velocity[i]);
            if (found == normals.end()) continue;
            const std::array<double, 2> n = {found->second.x, found->second.y};
            const auto project_pair = [&](double& x, double& y) {
                const double along = n[0] * x + n[1] * y;
                x -= n[0] * along;
                y -= n[1] * along;
            };
            for (int j = 0; j < size; ++j) project_pair(a(k, j), a(k + 1, j));
            for (int j = 0; j < size; ++j) project_pair(a(j, k), a(j, k + 1));
            for (int entry = 0; entry < 4; ++entry)
                a(k + entry / 2, k + entry % 2) +=
                    n[entry / 2] * n[entry % 2] / (scale[found->first] * scale[found->first]);
        }
    }
};

}  // namespace ensflow::detail
