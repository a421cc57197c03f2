// The integrals of a model's terms, and their derivatives. Every use of a term goes through these three.
#pragma once

#include "ensemble/model.hpp"

namespace ensflow::detail {

// Where the terms read the fields: the flow, and then each scalar. A time derivative that is left out is 0.
struct State {
    std::vector<Combination> values, rates = {};
    Easing easing = {};
};

// r += sign × the terms at the state, for the members of one panel. `r` has the rows of each equation that
// they stand in. If `cells` are given, only the rows that no other cell has are sure to be right.
void add_terms(const Model& model, double sign, const TermList& terms, const State& state,
               const LaneMembers& own, const std::vector<Pack*>& r, Fault& fault,
               std::optional<std::span<const int>> cells = {});

// Calls visit(k, patch) with this term alone at the points of each of its patches.
void for_each_patch(const Model& model, const BoundTerm& term, const State& state, const LaneMembers& own,
                    Fault& fault, const std::function<void(int k, const Patch<Each>&)>& visit);

// The one state about which a derivative is taken, usually the mean over a team of members.
struct MeanState {
    std::vector<std::vector<double>> values, rates = {};  // as in a State; an empty one is 0
    std::span<const int> team = {};                       // columns, for the means of the coefficients
    double nu = 0;
    double of_value = 1, of_rate = 0;  // what a change in a field adds to its value and its time derivative
    bool lagging = false;
    Easing easing = {};
};

// Calls add(k, cell, i, j, block) with the derivative of the terms of field i by field j, on each patch k.
// Here a field is u, v or 2 + a scalar. Threads call it at once, but for different cells.
using AddBlock = std::function<void(int k, int cell, int i, int j, const ElementMatrix&)>;
void differentiate_terms(const Model& model, const TermList& terms, Range unknowns, const MeanState& about,
                         Fault& fault, const AddBlock& add);

// The rows of a field at the nodes of a cell, among those of the flow or of its scalar.
ENSFLOW_INLINE Nodal<int> rows_of(const Cell& cell, int field) {
    const int shift = field < 2 ? 0 : 1, component = field < 2 ? field : 0;
    const auto row = [&](int i) { return (cell.velocity[i] >> shift) + component; };
    return {row(0), row(1), row(2), row(3), row(4), row(5)};
}

// y += matrix x, on these rows.
ENSFLOW_INLINE void add_product(const ElementMatrix& matrix, const Nodal<Pack>& x, const Nodal<int>& rows,
                                Pack* y) {
#pragma GCC unroll 6
    for (int i = 0; i < 6; ++i) {
        Pack sum = y[rows[i]];
#pragma GCC unroll 6
        for (int j = 0; j < 6; ++j) sum += entry(matrix, i, j) * x[j];
        y[rows[i]] = sum;
    }
}

}  // namespace ensflow::detail
