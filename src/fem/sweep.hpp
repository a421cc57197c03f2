// The loops over the cells of a Space, tuned for threads and caches. They compute nothing themselves.
// fem/space.hpp includes this file.
#pragma once

#include "fem/space.hpp"

namespace ensflow {

template <class Body>
void Space::for_each_list(const Body& body) const {
    if (free_threads() == 1) return body(plan_.all);
    parallel_for(count(plan_.shares), [&](int share) { body(plan_.shares[share]); });
    body(plan_.seam);
}

// The inner loop is kept out of line, so that a large body is compiled once and not three times.
template <class Body>
void Space::for_each_cell(const Body& body) const {
    for_each_list([&](const std::vector<int>& list) __attribute__((noinline)) {
        for (const int c : list) body(c);
    });
}

// Here prepare() is called on every row just before a cell first touches it, so that the row passes through
// the cache once for both. The rows of the `streams` are asked for from memory ahead of their use, a few with
// each cell: asked for all at once, they would hold up the arithmetic.
template <std::size_t Streams, class Body>
void Space::for_each_cell(const std::array<const Pack*, Streams>& streams, const Prepare& prepare,
                          const Body& body) const {
    constexpr int rows_per_cell = 5;  // a cell brings in 4 new velocity rows on average
    constexpr int most_ahead = 200;   // rows: more would leave the first cache before they are used
    constexpr int batch = detail::SweepPlan::batch;
    const bool alone = free_threads() == 1;
    if (!alone) parallel_ranges(rows(), prepare);
    const auto run = [&](std::span<const int> list, int row) __attribute__((noinline)) {
        for (const int c : list) {
            for (const Pack* stream : streams)
                for (int k = 0; k < rows_per_cell; ++k) __builtin_prefetch(stream + row + k);
            row += alone ? rows_per_cell : 0;
            body(c);
        }
        return row;
    };
    if (!alone) {
        parallel_for(count(plan_.shares), [&](int share) { run(plan_.shares[share], 0); });
        run(plan_.seam, 0);
        return;
    }
    prepare(0, velocity_rows_, rows());
    for (int first = 0, k = 0, row = 0; first < count(cells); first += batch, ++k) {
        prepare(0, plan_.reach[k], plan_.reach[k + 1]);
        row = run(std::span(plan_.all).subspan(first, std::min(batch, count(cells) - first)),
                  std::clamp(row, plan_.reach[k + 1], plan_.reach[k + 1] + most_ahead));
    }
}

}  // namespace ensflow
