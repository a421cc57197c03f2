#include "base/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <utility>
#ifdef _OPENMP
#include <omp.h>

#include <thread>
#endif

namespace ensflow {

namespace {

// Inside one of our own loops. OpenMP's numbers will not do, since the region may be the caller's.
struct Team {
    int size = 0, index = 0;
};
thread_local Team team;

}  // namespace

#ifdef _OPENMP
int free_threads() {
    return team.size > 0 || omp_in_parallel() != 0 ? 1
                                                   : std::min(omp_get_max_threads(), detail::most_threads);
}
bool detail::threads_are_bound() { return omp_get_proc_bind() != omp_proc_bind_false; }
#else
int free_threads() { return 1; }
bool detail::threads_are_bound() { return false; }
#endif
int max_threads() { return team.size > 0 ? team.size : free_threads(); }
int this_thread() { return team.index; }

void run_tasks(int count, void (*task)(const void*, int), const void* context) {
#ifdef _OPENMP
    if (const int threads = free_threads(); count > 1 && threads > 1) {
        std::exception_ptr failure;
        int failed = count;
        // Thread k starts with task k, so a range of rows stays in one core's cache from loop to loop.
        std::atomic<int> taken = 0;
#pragma omp parallel num_threads(threads)
        {
            team = {threads, omp_get_thread_num()};
            for (int i = team.index; i < count; i = omp_get_num_threads() + taken++) {
                try {
                    task(context, i);
                } catch (...) {
#pragma omp critical
                    if (i < failed) {
                        failed = i;
                        failure = std::current_exception();
                    }
                }
            }
            team = {};
        }
        if (failure) std::rethrow_exception(failure);
        return;
    }
#endif
    for (int i = 0; i < count; ++i) task(context, i);
}

void detail::run_jobs(int count, [[maybe_unused]] int workers, const std::function<void(int, int)>& job,
                      [[maybe_unused]] int threads_each) {
    std::atomic<int> next_job = 0, next_worker = 0;
    std::atomic<bool> failed = false;
    std::exception_ptr failure;
    const auto work = [&](Team own) {
        const Team outer = std::exchange(team, own);
        const int worker = next_worker++;
        try {
            for (int i = next_job++; i < count && !failed; i = next_job++) job(worker, i);
        } catch (...) {
            if (!failed.exchange(true)) failure = std::current_exception();
        }
        team = outer;
    };
#ifdef _OPENMP
    // A thread of our own keeps its helpers from loop to loop. A nested region would start them anew each
    // time.
    std::vector<std::thread> leaders;
    while (threads_each > 1 && std::ssize(leaders) < workers) {
        leaders.emplace_back([&] {
            omp_set_num_threads(threads_each);
            work({});
        });
    }
    for (std::thread& leader : leaders) leader.join();
#pragma omp parallel num_threads(workers) if (leaders.empty())
#endif
    work({1, 0});
    if (failure) std::rethrow_exception(failure);
}

}  // namespace ensflow
