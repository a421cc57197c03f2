#include "fem/cell_pack.hpp"

namespace ensflow::detail {

void CellPack::gather_geometry(const Space& space) {
    for (int lane = 0; lane < lanes; ++lane) {
        const Geometry& geometry = space.cells[cells[lane]].geometry;
        numbers(&area)[lane] = geometry.area;
#pragma GCC unroll 3
        for (int a = 0; a < 3; ++a) {
            numbers(&grad[a].x)[lane] = geometry.grad[a].x;
            numbers(&grad[a].y)[lane] = geometry.grad[a].y;
        }
    }
}

void CellPack::gather(const Space& space, const Pack* rows, int member_lane) {
    const double* const own = numbers(rows) + member_lane;
    for (int lane = 0; lane < lanes; ++lane) {
        const Cell& cell = space.cells[cells[lane]];
#pragma GCC unroll 6
        for (int i = 0; i < 6; ++i) {
            const double* const node = own + std::ptrdiff_t{lanes} * cell.velocity[i];
            numbers(&velocity[i].x)[lane] = node[0];
            numbers(&velocity[i].y)[lane] = node[lanes];
        }
#pragma GCC unroll 3
        for (int a = 0; a < 3; ++a)
            numbers(&pressure[a])[lane] = own[std::ptrdiff_t{lanes} * cell.pressure[a]];
    }
}

void CellPack::add_to(const Space& space, Pack* rows, int member_lane) const {
    double* const own = numbers(rows) + member_lane;
    for (int lane = 0; lane < size; ++lane) {
        const Cell& cell = space.cells[cells[lane]];
#pragma GCC unroll 6
        for (int i = 0; i < 6; ++i) {
            double* const node = own + std::ptrdiff_t{lanes} * cell.velocity[i];
            node[0] += numbers(&velocity[i].x)[lane];
            node[lanes] += numbers(&velocity[i].y)[lane];
        }
#pragma GCC unroll 3
        for (int a = 0; a < 3; ++a)
            own[std::ptrdiff_t{lanes} * cell.pressure[a]] += numbers(&pressure[a])[lane];
    }
}

}  // namespace ensflow::detail
