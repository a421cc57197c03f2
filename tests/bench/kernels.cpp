// The rates of the main kernels on one thread, beside that of a loop of bare multiply-adds.
#include <iostream>

#include "base/random.hpp"
#include "bench/timing.hpp"
#include "ensflow.hpp"
#include "io/results/study_tables.hpp"
#include "linalg/block_products.hpp"

namespace ensflow {
namespace {

// The least of many. Inside a parallel loop, a kernel has one thread.
double best_seconds(const std::function<void()>& kernel) {
    double best = 1e9;
    parallel_for(2, [&](int task) {
        for (int repeat = 0; task == 0 && repeat < 40; ++repeat) {
            const Stopwatch watch;
            kernel();
            best = std::min(best, watch.seconds());
        }
    });
    return best;
}

double peak_flops() {
    constexpr int rounds = 1'000'000, chains = 12;
    volatile double seed = 0.5;
    return 2.0 * lanes * chains * rounds / best_seconds([&] {
               std::array<Pack, chains> sums{};
               const Pack factor = Pack{} + seed;
               for (int k = 0; k < chains; ++k) sums[k] += k;
               for (int round = 0; round < rounds; ++round)
#pragma GCC unroll 12
                   for (Pack& sum : sums) sum = sum * factor + factor;
               for (const Pack& sum : sums) seed = seed * sum[0];
           });
}

}  // namespace

void report_kernels() {
    constexpr int members = 64;
    Case c = read_case("data/cylinders_case1.ini",
                       {"mesh.shape=", "mesh.points=", "mesh.file=reference/offset_cylinders.msh",
                        "members.nu=linspace(0.01, 0.03, 64)"});
    Discretization d(std::move(c.problem));
    Ensemble ensemble(d);
    step(ensemble, 0.01);
    LuPreconditioner lu(d.shared);
    Block some, out;
    copy_columns(ensemble.state(), Random(1).permutation(16), some);
    const SampledVelocity& wind = ensemble.sample(ensemble.mean_velocity());
    const auto right = [&](Where at, const MemberVelocity& u) {
        return RightIntegrand{100.0 * u.value - convection(u - wind[at], u), 0.01 * u.grad};
    };

    const double peak = peak_flops(), cells = count(d.space.cells);
    TextTable table = {{"kernel", "precision", "ms", "GFlop/s", "share of peak"}};
    const auto add = [&](const char* name, bool single, double flops, const std::function<void()>& kernel) {
        const double seconds = best_seconds(kernel);
        table.push_back({name, single ? "single" : "double", decimals(1e3 * seconds, 2),
                         decimals(flops / seconds / 1e9, 0),
                         decimals(100 * flops / seconds / peak / (single ? 2 : 1), 0) + "%"});
    };
    // The flops for a triangle and a member are counted from fem/element.hpp and fem/shared_operator.cpp.
    add("explicit terms, 64 members", false, 770 * cells * members,
        [&] { ensemble.set_right(0, right, ensemble.state()); });
    add("shared operator, 64 members", false, 230 * cells * members,
        [&] { apply([&](ConstPanel x, Panel y) { d.shared.apply(x, y); }, ensemble.state(), out); });
    add("LU factorisation", true, lu.analysis().factor_flops, [&] { lu.update(); });
    add("LU solve, 16 columns", true, 32.0 * static_cast<double>(lu.analysis().factor_numbers),
        [&] { lu.apply(some, out); });
    add("block inner product, 16 x 16", false, 512.0 * some.rows(), [&] { inner(some, out); });
    std::cout << "\nKernels; the peak is " << decimals(peak / 1e9, 0) << " GFlop/s in double precision\n"
              << aligned(table);
}

}  // namespace ensflow
