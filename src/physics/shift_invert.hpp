// T = (J + σ M)⁻¹ M for one steady flow at a time, with an LU of the whole coupled Jacobian.
//
// The rows are the velocity's, each scalar's, and then the pressure's. M does not see the pressure, so T acts
// on the others alone. Its vectors are weighted so that their plain length is about the norm in L².
#pragma once

#include "ensemble/periodic_flux.hpp"
#include "linalg/sparse_lu.hpp"
#include "physics/jacobian.hpp"

namespace ensflow::detail {

constexpr int most_scalars_in_modes = (ElementPattern::max_size - cell_unknowns) / 6;

class ShiftInvert {
  public:
    explicit ShiftInvert(const Discretization& d);  // throws InputError if the factors would not fit

    Jacobian::Rates linearise(const SteadyFlow& steady);
    void factor(double shift);  // once after each linearise()

    int size() const { return moving_rows_; }

    // y = T x. The factors alone give about six digits. An `exact` product refines that in double precision,
    // and is NaN if it cannot.
    void apply(std::span<const double> x, std::span<double> y, bool exact);
    double error_of_factors();  // relative, in the product with a smooth vector
    Flow last_product() const;  // y at the nodes, without the weights and with its pressure

  private:
    int scalar_start(int s) const { return space_.velocity_rows() / 2 * (2 + s); }
    const int* rows_of(int c) const { return &rows_[static_cast<std::size_t>(c) * jacobian_.size]; }
    ElementPattern pattern() const;
    void hold_slip_walls(std::span<const double> scale);
    std::vector<double> pivot_scale();
    void multiply_by_mass(std::span<const double> x);
    double weighted_length(std::span<const double> rows) const;
    double refine();
    bool solve(bool exact);
    void keep_flux();

    const Discretization& d_;
    const Space& space_;
    int moving_rows_, all_rows_;
    Jacobian jacobian_;                    // after factor(), J + σ M
    std::vector<int> rows_;                // of each cell's unknowns
    std::vector<int> held_;                // rows that stay 0: given values, and a pressure if enclosed
    AlignedVector<ElementMatrix> masses_;  // by cell
    std::vector<double> node_weights_, scalar_sizes_;  // the second are the steady flow's contrasts
    std::vector<double> weights_;
    SparseLu lu_;
    std::vector<double> plain_, right_, solution_;
    FluxRows flux_;                 // of a periodic pair
    std::vector<double> response_;  // to a unit drive
};

}  // namespace ensflow::detail
