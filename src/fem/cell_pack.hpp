// One member on several cells at once. A member alone would leave all lanes but one empty, so here each lane
// holds another triangle.
#pragma once

#include "fem/space.hpp"

namespace ensflow::detail {

struct CellPack {
    std::array<int, lanes> cells;  // straight ones
    int size = 0;

    // Their geometry, and a member's unknowns on them. Spare lanes repeat the last cell.
    std::array<Vec2<Pack>, 3> grad;
    Pack area;
    Nodal<Vec2<Pack>> velocity;
    std::array<Pack, 3> pressure;

    void gather_geometry(const Space& space);
    void gather(const Space& space, const Pack* rows, int member_lane);
    void add_to(const Space& space, Pack* rows, int member_lane) const;  // `velocity` and `pressure`
};

// Hands the straight cells of a list to in_pack(pack), a pack at a time, and each curved one to curved(c).
template <class InPack, class Curved>
void for_each_pack(const Space& space, std::span<const int> list, const InPack& in_pack,
                   const Curved& curved) {
    CellPack pack;
    for (const int c : list) {
        if (space.curved(c) != nullptr)
            curved(c);
        else
            pack.cells[pack.size++] = c;
        if (pack.size < lanes && (c != list.back() || pack.size == 0)) continue;
        std::fill(pack.cells.begin() + pack.size, pack.cells.end(), pack.cells[pack.size - 1]);
        pack.gather_geometry(space);
        in_pack(pack);
        pack.size = 0;
    }
}

}  // namespace ensflow::detail
