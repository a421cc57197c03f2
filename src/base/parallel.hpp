// The one way in which ensflow uses threads.
#pragma once

#include <cstddef>

namespace ensflow {

int max_threads();   // OMP_NUM_THREADS; 1 without OpenMP
int free_threads();  // the same, but 1 inside a parallel loop: loops do not nest
int this_thread();   // below max_threads(); for picking scratch space

void run_tasks(int count, void (*task)(const void* context, int i), const void* context);

// Calls body(i) for i = 0..count-1, on any thread and in any order. No result may depend on which, so
// that a run gives the same bits every time. The exception of the lowest failing i is passed on.
template <class Body>
void parallel_for(int count, const Body& body) {
    run_tasks(
        count, [](const void* context, int i) { (*static_cast<const Body*>(context))(i); }, &body);
}

// Cuts 0..size-1 into one range for each free thread and calls body(part, first, last) on each.
template <class Body>
void parallel_ranges(int size, const Body& body) {
    const int parts = free_threads();
    const auto cut = [&](int part) { return static_cast<int>(static_cast<long long>(size) * part / parts); };
    parallel_for(parts, [&](int part) { body(part, cut(part), cut(part + 1)); });
}

}  // namespace ensflow
