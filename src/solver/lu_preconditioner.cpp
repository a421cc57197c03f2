#include "solver/lu_preconditioner.hpp"

#include "solver/pressure_term.hpp"

namespace ensflow {
namespace {

constexpr int leaf_triangles = 12;

ElementPattern pattern_of(const SharedOperator& a) {
    ElementPattern pattern{a.space().rows(), a.space().velocity_rows(), 15, {}, {}};
    const int pinned = detail::pinned_row(a);
    const auto add = [&](int row) { pattern.indices.push_back(a.is_fixed(row) || row == pinned ? -1 : row); };
    for (const Cell& cell : a.space().cells) {
        for (const int row : cell.velocity) {
            add(row);
            add(row + 1);
        }
        for (const int row : cell.pressure) add(row);
    }
    detail::for_each_entry({}, {}, [&](int row, int column, double) {
        pattern.entries.push_back({row, column});
    });
    return pattern;
}

}  // namespace

int detail::pinned_row(const SharedOperator& a) {
    const Space& space = a.space();
    for (int c = count(space.cells) / 2; a.enclosed() && c < count(space.cells); ++c)
        for (int k = 0; k < 3; ++k)
            if (space.topology.neighbours[space.cells[c].triangle][k] >= 0) return space.cells[c].pressure[k];
    return -1;
}

LuPreconditioner::LuPreconditioner(const SharedOperator& a)
    : a_(a), lu_(pattern_of(a), a.space().parts, leaf_triangles), pinned_(detail::pinned_row(a)) {}

// The LU passes the rows that it leaves out straight through. That is right for a prescribed velocity, but
// would add a flow rate to the pinned pressure. That stays as it is if the level is free, and else gets its
// diagonal's correction.
void LuPreconditioner::apply(const Block& r, Block& z) {
    lu_.solve(r, z);
    a_.slip.project(z);
    if (pinned_ < 0) return;
    const double factor = detail::has_pressure_term(a_) ? -std::pow(a_.scale()[pinned_], 2) : 0;
    for (int p = 0; p < z.panels(); ++p) z.panel(p)[pinned_] *= factor;
}

void LuPreconditioner::update() {
    const auto values_of = [&](int c, std::span<double> values) {
        double* next_value = values.data();
        detail::for_each_entry(a_.matrix(c), divergence_matrix(a_.space().cells[c].geometry),
                               [&](int, int, double value) { *next_value++ = value; });
    };
    const auto dense = [&](int c) -> const double* {
        const Cell& cell = a_.space().cells[c];
        if (a_.more.find(c) == nullptr && !a_.slip.touch(cell)) return nullptr;
        static thread_local detail::CellMatrix whole;
        whole = a_.whole_matrix(c);
        a_.slip.constrain(cell, a_.scale(), whole[0].data(), detail::cell_unknowns);
        return whole[0].data();
    };
    lu_.factor(values_of, a_.scale(), dense);
}

// The unit is one flop of the dense kernels. The constants were fitted to the benchmark's meshes.
double detail::cost_of_factoring(const LuAnalysis& lu) {
    return lu.factor_flops + 150 * static_cast<double>(lu.factor_numbers);
}

double detail::cost_of_iterating(const LuAnalysis& lu, int rows, int columns) {
    const double solve =
        2.6 * float_lanes * packs_for(columns, float_lanes) * static_cast<double>(lu.factor_numbers);
    const int panels = packs_for(columns);
    return solve + lanes * panels * (450.0 + 20 * lanes * panels) * rows;
}

}  // namespace ensflow
