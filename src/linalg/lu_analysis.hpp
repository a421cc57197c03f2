// The symbolic half of the multifrontal LU: which unknowns meet in which dense front, and where it lives.
//
// There is one front for each part of a nested dissection. Its pivots are the unknowns that belong to
// that part and to neither half alone; its border are the unknowns that it shares with the outside.
//
//             pivots   border
//           +--------+--------+      Rows are contiguous. In a row, the pivot columns and the border
//   pivots  |   P    |   Q    |      columns are each padded to whole packs.
//           +--------+--------+
//   border  |   R    |   S    |      Elimination keeps P⁻¹, R and P⁻¹Q, and hands S - R P⁻¹Q to the
//           +--------+--------+      front of the enclosing part.
//
// The fronts are those of the transposed matrix. A solve then takes their rows as columns, which is faster.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "base/limits.hpp"
#include "linalg/dissection.hpp"
#include "linalg/pack.hpp"

namespace ensflow {

// Where the entries of a sum of small element matrices go. The elements are in dissection order.
struct ElementPattern {
    static constexpr int max_size = 64;

    int unknowns = 0;
    int first_constraint = 0;                 // unknowns from here on have a zero diagonal
    int size = 0;                             // unknowns in one element
    std::vector<int> indices;                 // `size` for each element; -1 drops that row and column
    std::vector<std::array<int, 2>> entries;  // the (row, column) pairs that an element matrix has
    int first_constrained = 0;                // the constraints do not act on the unknowns before this

    std::span<const int> element(int e) const {
        return std::span(indices).subspan(static_cast<std::size_t>(e) * size, size);
    }
};

struct Front {
    // Up to one pack of neighbouring border columns that are neighbours in the parent too.
    struct Run {
        int from, to, length;
    };

    Part part;                     // `left` and `right` count fronts
    int first = 0, pivots = 0;     // the pivots' places in the elimination order
    std::vector<int> border;       // the border's places, ascending
    std::vector<int> parent_rows;  // the border's rows in the parent
    std::vector<Run> runs;
    std::size_t matrix_at = 0;  // in the workspace of the factorisation, in packs
    std::size_t vector_at = 0;  // in LuAnalysis::borders and targets
    std::size_t lower_at = 0;   // of R and P⁻¹ in the factors, in numbers
    std::size_t upper_at = 0;   // of P⁻¹Q

    int rows() const { return pivots + count(border); }
    int pivot_packs() const { return packs_for(pivots, float_lanes); }
    int border_packs() const { return packs_for(count(border), float_lanes); }
    int width() const { return pivot_packs() + border_packs(); }
    int column(int row) const { return row < pivots ? row : pivot_packs() * float_lanes + row - pivots; }
    int row_of(int place) const;
};

struct LuAnalysis {
    struct Task {
        int first, last;  // fronts
        int rows_at = 0;  // of its own rows in the workspace of a solve, after the unknowns
    };

    std::vector<Front> fronts;              // children before parents
    std::vector<int> unknown_at;            // the elimination order
    std::vector<int> left_out;              // the unknowns of no element
    std::vector<int> leaf_rows;             // for each of the pattern's indices, its row in its leaf front
    std::vector<std::vector<Task>> stages;  // the tasks of one stage are independent
    std::size_t matrix_packs = 0, vector_rows = 0, factor_numbers = 0, scratch_packs = 0;
    double factor_flops = 0;

    // Rows of a solve's workspace. A target is a border unknown, or its task's own row for it.
    std::vector<int> borders, targets, in_order;  // the last is 0, 1, 2, ...
    std::span<const int> pivots_of(const Front& f) const {
        return std::span(unknown_at).subspan(f.first, f.pivots);
    }
    std::span<const int> border_of(const Front& f) const {
        return std::span(borders).subspan(f.vector_at, f.border.size());
    }
};

// Parts of at most `leaf_size` elements become one front. A constraint is ordered after a neighbour that
// is none, so a stable saddle-point problem has no zero pivot and needs no pivot search.
LuAnalysis analyse_lu(const ElementPattern& pattern, std::span<const Part> parts, int leaf_size);

}  // namespace ensflow
