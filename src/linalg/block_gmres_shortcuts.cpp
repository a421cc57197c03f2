// BlockGmres: two cheaper ways to take the first cycle, for a high rank and for a low one.
#include "base/limits.hpp"
#include "linalg/block_gmres.hpp"

namespace ensflow {

int BlockGmres::rank_of(const std::vector<Skeleton>& skeletons) {
    int rank = 0;
    for (const Skeleton& skeleton : skeletons) rank += count(skeleton.columns);
    return rank;
}

// X += M (B - A X). If M is nearly the inverse and the rank is high, this gains as much as a first
// iteration would, without any of its dense products.
void BlockGmres::correct_directly(const System& system) {
    const int stride = packs_for(system.options.max_width);
    direct_.resize(max_threads());
    for_each_panel(packs_for(system.b.panels(), stride), [&](int piece) {
        Block &rest = direct_[this_thread()][0], &correction = direct_[this_thread()][1];
        const int first = piece * stride;
        rest.reshape(system.b.rows(), std::min(stride * lanes, system.b.columns() - first * lanes));
        for_each_panel(rest.panels(), [&](int p) {
            const Panel r = rest.panel(p);
            if (!keeps_residuals_)
                find_residual(system, system.b.panel(first + p), system.x.panel(first + p), r,
                              prepare_nothing);
            for_each_row(count(r), [r, from = keeps_residuals_ ? rest_.panel(first + p) : r,
                                    scale = scale_[first + p]](int i) { r[i] = scale * from[i]; });
        });
        system.m(rest, correction);
        for_each_panel(rest.panels(), [&](int p) {
            const Pack size = scale_[first + p] == 0 ? Pack{} : 1 / scale_[first + p];
            const Panel x = system.x.panel(first + p), z = correction.panel(p);
            measure_panel(system, first + p, [&](int /*part*/, int begin, int end) {
                for (int i = begin; i < end; ++i) x[i] += size * z[i];
            });
        });
    });
}

// A cycle from estimated residuals. If the true ones of a skeleton are far larger, the estimate has missed
// what matters, and the other columns would get corrections out of all proportion.
void BlockGmres::start_by_estimate(const System& system, SolveResult& result) {
    const SolveOptions& options = system.options;
    for_each_panel(system.b.panels(), [&](int p) {
        scale_[p] =
            options.estimate(system.b.panel(p), system.x.panel(p), residual_panel(p), sketch_.panel(p));
    });
    const std::vector<Skeleton> skeletons =
        find_skeletons(sketch_, dropped_share * options.tolerance, options.max_width);
    if (!is_low(rank_of(skeletons), system.b)) return;
    result.rank = rank_of(skeletons);
    for (const Skeleton& skeleton : skeletons) {
        const Matrix coordinates = start_basis(system, skeleton);
        const std::vector<double> found = column_norms(coordinates),
                                  expected = column_norms(skeleton.coordinates);
        const double most = 100 * *std::max_element(expected.begin(), expected.end());
        if (std::all_of(found.begin(), found.end(), [&](double size) { return size < most; }))
            result.iterations =
                std::max(result.iterations, cycle(system, skeleton, coordinates, options.max_iterations));
    }
}

}  // namespace ensflow
