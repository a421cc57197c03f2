// What the nonlinear solver asks of each member's own equations r(x) = 0.
//
// A vector has the rows of some scalars, and then those of the flow. Either may be absent. Each scalar, and
// the velocity, is a field with a size of its own, to which its corrections are relative.
#pragma once

#include "fem/shared_operator.hpp"
#include "linalg/sparse_lu.hpp"
#include "solver/profile.hpp"

namespace ensflow::detail {

// Continuation first solves an easier problem, with every diffusion so many times stronger, and with only
// this share of what a viscosity law does.
struct Easing {
    double thickening = 1, share_of_law = 1;
};

// One more unknown G for each member, which adds G × load to the residual, and one more equation,
// measure · x = wanted. Both vectors begin at the same row.
struct Border {
    int first_row;
    std::span<const double> load, measure;
    std::vector<double> wanted, unknown;  // by column
    std::vector<double> known;            // a part of G that is in the right side already
};

class Equations {
  public:
    static constexpr int rough_iterations = 200;  // at most, in a solve without factors

    virtual ~Equations() = default;

    // r = b - N(x), for the members in the lanes of one panel. It is zero where a value is prescribed. A
    // negative column marks a lane whose residual is not needed.
    virtual void residual(std::span<const int> columns, ConstPanel x, ConstPanel b, Panel r) = 0;

    // Makes an operator A ≈ ∂N/∂x + shift × mass about the mean of these columns, ready to be inverted.
    // Unless it is to be `newton`'s it is Picard's, which is the safer far from the solution.
    virtual void linearise(const Block& x, std::span<const int> team, double shift, bool newton) = 0;

    virtual SparseLu* factors() = 0;                                                     // of A, or null
    virtual void solve_without_factors(const Block& r, Block& z, double tolerance) = 0;  // improves z ≈ A⁻¹ r
    virtual std::span<const double> scale() const = 0;  // that makes the pivots of A of order one

    // The norm of a field, and that of the noise which rounding leaves in it.
    virtual VelocitySize size_of(int field, std::span<const int> columns, ConstPanel x) const = 0;

    // How fast the flow of a column, or else its viscosity, crosses the domain.
    virtual double transit_rate(const Block& x, int j) const = 0;

    std::vector<int> ends;                 // the row after each field
    const SharedOperator* flow = nullptr;  // if it is one of them
    int flow_row = 0;                      // where it begins
    std::vector<Border> borders;

    // By column. If a rate of growth is given, the solution that is wanted is a stable one.
    std::vector<double> viscosities, tolerances, growth_rates;
    bool steady = false, has_law = false;
    bool unlike = false, shifting = false;  // a coefficient may differ much between members; between steps
    Easing easing;                          // set by the solver
};

}  // namespace ensflow::detail
