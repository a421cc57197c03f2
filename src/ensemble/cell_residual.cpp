#include "ensemble/cell_residual.hpp"

#include "solver/iteration.hpp"

namespace ensflow::detail {

void sweep_residual(const Space& space, const CellResidual& cells, std::span<const int> columns,
                    const LaneMembers& own, ConstPanel x, ConstPanel b, Panel r) {
    const Prepare start_from_b = [b, r](int /*part*/, int first, int last) {
        for (int i = first; i < last; ++i) r[i] = b[i];
    };
    const auto whole_panel = [&](int c) { cells.subtract(c, own, x.data(), r.data()); };
    if (std::count_if(columns.begin(), columns.end(), [](int j) { return j >= 0; }) > few_members)
        return space.for_each_cell(std::array<const Pack*, 3>{b.data(), x.data(), r.data()}, start_from_b,
                                   whole_panel);

    std::vector<int> wanted;  // lanes
    AlignedVector<LaneMembers> alone;
    for (int lane = 0; lane < count(columns); ++lane) {
        if (columns[lane] < 0) continue;
        wanted.push_back(lane);
        alone.push_back({{}, Each{} + own.nu[lane]});
        alone.back().columns.fill(columns[lane]);
    }
    const auto one_by_one = [&](CellPack& pack) {
        for (int k = 0; k < count(wanted); ++k) {
            pack.gather(space, x.data(), wanted[k]);
            cells.replace(pack, alone[k]);
            pack.add_to(space, r.data(), wanted[k]);
        }
    };
    parallel_ranges(count(r), start_from_b);
    space.for_each_list(
        [&](std::span<const int> list) { for_each_pack(space, list, one_by_one, whole_panel); });
}

}  // namespace ensflow::detail
