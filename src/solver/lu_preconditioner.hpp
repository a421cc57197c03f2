// The `lu` preconditioner: the factors of the shared operator as it was a few steps ago.
#pragma once

#include "fem/shared_operator.hpp"
#include "linalg/sparse_lu.hpp"

namespace ensflow {

namespace detail {

// The constant pressure of an enclosed flow is fixed by leaving out this one, on an interior edge. Else it is
// -1.
int pinned_row(const SharedOperator& a);

// Estimates from operation counts, in one unit. Clocks would make runs irreproducible.
double cost_of_factoring(const LuAnalysis& lu);
double cost_of_iterating(const LuAnalysis& lu, int rows, int columns);

}  // namespace detail

class LuPreconditioner {
  public:
    explicit LuPreconditioner(const SharedOperator& a);

    void update();  // factors the operator as it is now
    void apply(const Block& r, Block& z);

    // As in SparseLu.
    void solve(const Block& r, const std::array<Pack, 2>& factors, std::span<FloatPack> z) {
        lu_.solve(r, factors, z);
    }
    void solve_packed(const Block& r, const std::array<Pack, 2>& factors, std::span<FloatPack> z) {
        lu_.solve_packed(r, factors, z);
    }
    void use_slot(int slot) { lu_.use_slot(slot); }
    SparseLu& factors() { return lu_; }

    double update_cost() const { return detail::cost_of_factoring(analysis()); }
    double iteration_cost(int columns) const {
        return detail::cost_of_iterating(analysis(), a_.space().rows(), columns);
    }

    const LuAnalysis& analysis() const { return lu_.analysis(); }

  private:
    const SharedOperator& a_;
    SparseLu lu_;
    int pinned_;  // the row of the pressure that is left out, or -1
};

}  // namespace ensflow
