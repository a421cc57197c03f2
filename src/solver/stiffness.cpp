#include "solver/stiffness.hpp"

#include "base/random.hpp"

namespace ensflow::detail {
namespace {

constexpr double most_excess = 30;  // of the operator's stiffness over a member's
constexpr int nearby_rows = 64;     // rows are numbered cell by cell, so these are a small patch of the mesh
constexpr double probe_share = 1e-6;  // of a field, by which it is changed
constexpr double probe_over_noise = 1e4;
constexpr double share_of_rough =
    1e-3;  // about the least that diffusion answers any change with, on a usual mesh

}  // namespace

std::vector<Stiffness> stiffnesses(Equations& equations, std::span<const int> columns, const Block& b,
                                   const Block& x) {
    std::vector<Stiffness> all(columns.size());
    Block own_x, own_b, moved, r(x.rows(), lanes), smooth = r, rough = r;
    for (int first = 0; first < count(columns); first += lanes) {
        const std::span<const int> own = columns.subspan(first, std::min(lanes, count(columns) - first));
        copy_columns(x, own, own_x);
        copy_columns(b, own, own_b);
        equations.residual(own, own_x.panel(0), own_b.panel(0), r.panel(0));
        for (int f = 0, start = 0; f < count(equations.ends); start = equations.ends[f++]) {
            const int end = equations.ends[f];
            const VelocitySize size = equations.size_of(f, own, own_x.panel(0));
            Pack step = (probe_share * size.flow + probe_over_noise * size.noise) / std::sqrt(end - start);
            step = step > 0 ? step : Pack{} + probe_share;
            Random random(1);
            for (Block* answer : {&smooth, &rough}) {
                moved = own_x;
                for (int i = start; i < end; ++i)
                    moved.panel(0)[i] += (answer == &smooth || random.uniform() < 0.5 ? 1 : -1) * step;
                equations.residual(own, moved.panel(0), own_b.panel(0), answer->panel(0));
            }
            for (int lane = 0; lane < count(own); ++lane) {
                for (int row = start; row < end; row += nearby_rows) {
                    Vector sums{};
                    for (int i = row; i < std::min(end, row + nearby_rows); ++i)
                        sums = sums + Vector{std::abs(smooth(i, lane) - r(i, lane)),
                                             std::abs(rough(i, lane) - r(i, lane))} /
                                          step[lane];
                    all[first + lane].insert(all[first + lane].end(),
                                             {sums.x + share_of_rough * sums.y, sums.y});
                }
            }
        }
    }
    return all;
}

Stiffness mean_stiffness(const std::vector<Stiffness>& members) {
    Stiffness mean(members[0].size());
    for (const Stiffness& own : members)
        for (int k = 0; k < count(own); ++k) mean[k] += own[k] / count(members);
    return mean;
}

bool can_serve(const Stiffness& made_for, const std::vector<Stiffness>& members) {
    for (const Stiffness& own : members)
        for (int k = 0; k < count(made_for); ++k)
            if (made_for[k] > most_excess * own[k]) return false;
    return true;
}

}  // namespace ensflow::detail
