#include "fem/assembly.hpp"

namespace ensflow {

void SampledVelocity::sample(const Space& space, std::span<const double> velocity_rows) {
    samples_.resize(rule_size * space.cells.size());
    for_each_row(count(space.cells), [&](int c) {
        const Interpolant u(space.cells[c].geometry, gather(space.cells[c], velocity_rows.data()));
#pragma GCC unroll 7
        for (int q = 0; q < rule_size; ++q) samples_[rule_size * c + q] = u(q);
    });
}

void add_load(const Space& space, std::span<const Vector> f, std::span<double> load) {
    space.for_each_cell([&](int c) {
        const Cell& cell = space.cells[c];
        Nodal<Vector> sum{};
#pragma GCC unroll 7
        for (int q = 0; q < rule_size; ++q) {
            const std::array<double, 6> phi = p2_values(degree_5_rule[q].at);
            for (int i = 0; i < 6; ++i)
                sum[i] = sum[i] + degree_5_rule[q].weight * phi[i] * f[rule_size * cell.triangle + q];
        }
        for (int i = 0; i < 6; ++i) {
            load[cell.velocity[i]] += cell.geometry.area * sum[i].x;
            load[cell.velocity[i] + 1] += cell.geometry.area * sum[i].y;
        }
    });
}

}  // namespace ensflow
