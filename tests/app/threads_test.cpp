// More threads than groups: the groups run at once, each with its share.
#include <atomic>
#include <thread>

#include "app/same_results.hpp"
#include "support/process.hpp"

namespace ensflow {

#ifdef _OPENMP
TEST_CASE("two jobs run at once, and the loops in each have four threads") {
    std::atomic<int> started = 0;
    std::array<int, 2> threads{}, sums{};
    const auto job = [&](int /*worker*/, int k) {
        for (++started; started < 2;) std::this_thread::yield();
        threads[k] = free_threads();
        sums[k] = parallel_sum(100, [](int first, int last) { return last - first; });
    };
    detail::run_jobs(2, 2, job, 4);
    CHECK(threads == std::array{4, 4});
    CHECK(sums == std::array{100, 100});
}
#endif

TEST_CASE("two groups on eight threads give the results of one thread, and repeat to the bit") {
    const Scratch scratch;
    for (const std::string scheme : {"ensemble", "implicit"}) {
        const auto history_on = [&](int threads, const std::string& out) {
            const Words options = with_set({"mesh.cells=16", "time.end=0.06", "solver.groups=2",
                                            "output.fields_every=", "time.scheme=" + scheme});
            REQUIRE(
                Process(text("OMP_NUM_THREADS=", threads, " OMP_WAIT_POLICY=passive exec '", program_path(),
                             "' run ", stirred, " --out ", scratch / scheme + out, " ", join(options, " ")),
                        scratch / "log")
                    .wait() == 0);
            return scratch / scheme + out + "/history.csv";
        };
        const std::string shared = history_on(8, "8");
        check_same_table(shared, history_on(1, "1"));
        CHECK(read_file(shared) == read_file(history_on(8, "again")));
    }
}

}  // namespace ensflow
