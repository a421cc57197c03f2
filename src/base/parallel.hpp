// The one way in which ensflow uses threads.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

namespace ensflow {

int max_threads();   // OMP_NUM_THREADS; 1 without OpenMP, and inside a parallel region of the caller's
int free_threads();  // the same, but 1 inside a parallel loop: loops do not nest
int this_thread();   // below max_threads(); for picking scratch space

void run_tasks(int count, void (*task)(const void* context, int i), const void* context);

namespace detail {

constexpr int most_threads = 1024;

// Calls job(worker, i) for i = 0..count-1, in that order, so many at a time. The loops inside a job get
// `threads_each` threads. The first exception ends the dealing, and is passed on.
void run_jobs(int count, int workers, const std::function<void(int worker, int i)>& job,
              int threads_each = 1);

// Several jobs of several threads each cannot keep to the places that OMP_PROC_BIND asks for.
bool threads_are_bound();

// Scratch space for each thread, made on first use. A copy starts afresh.
template <class T>
class PerThread {
  public:
    PerThread() = default;
    PerThread(const PerThread& /*other*/) {}
    PerThread& operator=(const PerThread& /*other*/) {
        return *this;
    }  // NOLINT(bugprone-unhandled-self-assignment)
    ~PerThread() = default;

    T& local() {
        std::unique_ptr<T>& slot = slots_[this_thread()];
        if (!slot) slot = std::make_unique<T>();
        return *slot;
    }

  private:
    std::array<std::unique_ptr<T>, most_threads> slots_;
};

}  // namespace detail

// Calls body(i) for i = 0..count-1, on any thread and in any order. No result may depend on which, so
// that a run gives the same bits every time. The exception of the lowest failing i is passed on.
template <class Body>
void parallel_for(int count, const Body& body) {
    const auto task = [](const void* context, int i) { (*static_cast<const Body*>(context))(i); };
    run_tasks(count, task, &body);
}

// Cuts 0..size-1 into one range for each free thread and calls body(part, first, last) on each.
template <class Body>
void parallel_ranges(int size, const Body& body) {
    const int parts = free_threads();
    const auto cut = [&](int part) { return static_cast<int>(static_cast<long long>(size) * part / parts); };
    parallel_for(parts, [&](int part) { body(part, cut(part), cut(part + 1)); });
}

// The sum of body(first, last) over such ranges, added up in their order.
template <class Body>
auto parallel_sum(int size, const Body& body) {
    if (free_threads() == 1) return body(0, size);
    using Sum = decltype(body(0, size));
    static thread_local std::vector<Sum> room;  // kept from call to call
    room.resize(free_threads());
    Sum* const parts = room.data();
    parallel_ranges(size, [&](int part, int first, int last) { parts[part] = body(first, last); });
    for (std::size_t part = 1; part < room.size(); ++part) parts[0] += parts[part];
    return parts[0];
}

}  // namespace ensflow
