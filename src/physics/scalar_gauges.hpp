// What is measured of a scalar at every step: its values at the probes, its mean, and its boundary fluxes.
#pragma once

#include "ensemble/ensemble.hpp"
#include "physics/scalar_boundary.hpp"

namespace ensflow::detail {

class CoupledOperator;
class ScalarEnsemble;

// The inward diffusive flux through some edges.
//
// Where the value is given, it is what the equations of the nodes leave over, as for a force. So the fluxes
// through all boundaries balance exactly. A node between two such boundaries gives each what the gradient
// says of its edge, and shares out the rest by length.
struct FluxGauge {
    FluxGauge(const Model& model, const CarriedScalar& scalar, const ScalarBoundary& boundary,
              const std::vector<Edge>& all);

    std::set<Edge> edges;
    std::vector<std::pair<int, double>> shares;  // of the residuals of these rows
    std::optional<BoundTerm> diffusion;          // on the edges where the gradient is needed
    std::vector<double> weights;                 // of κ ∂θ/∂n at their points
};

class ScalarGauges {
  public:
    ScalarGauges(const Model& model, const CarriedScalar& scalar, const ScalarBoundary& boundary);

    // From the equations of a step, which are the terms at the state e. A linear step has A (θ' - e) too.
    struct LinearPart {
        const CoupledOperator& a;
        const MeanState& about;
    };
    void measure_fluxes(const ScalarEnsemble& scalar, const Ensemble& ensemble, const State& e,
                        std::optional<LinearPart> linear);

    const std::vector<double>& shares() const { return shares_; }  // of the area, by row

    // Appends the columns, each with a number for every member.
    void read(const ScalarEnsemble& scalar, std::vector<std::vector<double>>& columns) const;

    // A boundary through which fluid enters although the scalar has no value there, or nothing.
    std::string inlet_without_value(const ScalarEnsemble& scalar, const Ensemble& ensemble) const;

  private:
    struct Opening {
        std::string name;
        std::vector<std::vector<Place>> edges;
    };

    std::vector<Location> probes_;
    std::vector<double> shares_;
    std::vector<FluxGauge> gauges_;
    std::vector<int> fixed_cells_;  // that have a prescribed value
    Block fluxes_;                  // a row for each gauge
    std::vector<Opening> bare_openings_;
};

}  // namespace ensflow::detail
