// A block of long vectors, one column for each member of an ensemble.
//
// The columns are stored in panels of `lanes`, with the column index fastest. One row of a panel is one
// Pack, so code that is written for one member serves a whole panel, and a panel stays in cache.
//
//      panel 0            panel 1
//     | 0 1 2 3 4 5 6 7 | 8 9 . . . . . . |  row 0        . = spare lanes, zero in a solve
//     | 0 1 2 3 4 5 6 7 | 8 9 . . . . . . |  row 1
#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <vector>

#include "base/parallel.hpp"
#include "linalg/pack.hpp"

namespace ensflow {

using Panel = std::span<Pack>;
using ConstPanel = std::span<const Pack>;

class Block {
  public:
    Block() = default;
    Block(int rows, int columns) { set_zero(rows, columns); }

    // Keeps the memory but not the contents: the caller then writes every Pack.
    void reshape(int rows, int columns);
    void set_zero(int rows, int columns);

    int rows() const { return rows_; }
    int columns() const { return columns_; }
    int panels() const { return packs_for(columns_); }
    int columns_in(int panel) const { return std::min(lanes, columns_ - panel * lanes); }

    Panel panel(int p) { return {packs_.data() + start(p), static_cast<std::size_t>(rows_)}; }
    ConstPanel panel(int p) const { return {packs_.data() + start(p), static_cast<std::size_t>(rows_)}; }
    double& operator()(int row, int column) { return numbers(&panel(column / lanes)[row])[column % lanes]; }
    double operator()(int row, int column) const {
        return numbers(&panel(column / lanes)[row])[column % lanes];
    }

  private:
    std::size_t start(int panel) const { return static_cast<std::size_t>(panel) * rows_; }

    int rows_ = 0, columns_ = 0;
    std::vector<Pack, UnsetAllocator<Pack>> packs_;
};

// y = A x for one panel.
using Operator = std::function<void(ConstPanel x, Panel y)>;

// Work on some rows that a sweep calls for just before it first touches them, so that they pass through the
// cache once for both. `part` is below free_threads(), and calls with the same one never overlap.
using Prepare = std::function<void(int part, int first, int last)>;
inline void prepare_nothing(int /*part*/, int /*first*/, int /*last*/) {}

// r = b - A x for one panel, after `prepare`, which may change x.
using ResidualSweep = std::function<void(ConstPanel b, ConstPanel x, Panel r, const Prepare& prepare)>;

// z ≈ A⁻¹ r, with z reshaped to fit. It may differ from call to call.
using Preconditioner = std::function<void(const Block& r, Block& z)>;

// Calls body(p) for every panel. Each thread gets an equal run of them, the same in every loop, so they
// stay in its cache. Those left over run one after another, and the loops inside `body` get the threads.
template <class Body>
void for_each_panel(int panels, const Body& body) {
    const int dealt = panels - panels % free_threads();
    if (dealt > 0)
        parallel_ranges(dealt, [&](int /*part*/, int first, int last) {
            for (int p = first; p < last; ++p) body(p);
        });
    for (int p = dealt; p < panels; ++p) body(p);
}

// Calls body(i) for every row, in parallel.
template <class Body>
void for_each_row(int rows, const Body& body) {
    parallel_ranges(rows, [&](int /*part*/, int first, int last) {
        for (int i = first; i < last; ++i) body(i);
    });
}

void fill_zero(Panel y);
void clear_spare_lanes(Panel y, int columns);  // a formula may have left anything there, such as 0/0
void apply(const Operator& a, const Block& x, Block& y);                     // Y = A X
void residual(const Operator& a, const Block& b, const Block& x, Block& r);  // R = B - A X
void copy_columns(const Block& from, std::span<const int> chosen, Block& to);
void row_means(const Block& x, std::span<double> means);  // of the first rows

// ‖W x‖ for each lane, W = diag(weights), without overflow or underflow. No weights means W = I.
Pack norms(ConstPanel x, std::span<const double> weights);
std::vector<double> column_norms(const Block& x, std::span<const double> weights = {});

}  // namespace ensflow
