#include "base/parallel.hpp"

#include <atomic>
#include <exception>
#ifdef _OPENMP
#include <omp.h>
#endif

namespace ensflow {

#ifdef _OPENMP
int max_threads() { return omp_get_max_threads(); }
int free_threads() { return omp_in_parallel() != 0 ? 1 : omp_get_max_threads(); }
int this_thread() { return omp_get_thread_num(); }
#else
int max_threads() { return 1; }
int free_threads() { return 1; }
int this_thread() { return 0; }
#endif

void run_tasks(int count, void (*task)(const void*, int), const void* context) {
#ifdef _OPENMP
    if (count > 1 && free_threads() > 1) {
        std::exception_ptr failure;
        int failed = count;
        // Thread k starts with task k, so a range of rows stays in one core's cache from loop to loop.
        std::atomic<int> taken = 0;
#pragma omp parallel
        for (int i = this_thread(); i < count; i = omp_get_num_threads() + taken++) {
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
        if (failure) std::rethrow_exception(failure);
        return;
    }
#endif
    for (int i = 0; i < count; ++i) task(context, i);
}

}  // namespace ensflow
