// Estimates of how strong a model's terms are. They steer the solvers and the checks, and are in no result.
#pragma once

#include "ensemble/ensemble.hpp"

namespace ensflow::detail {

// Of coefficient c of a term, over the domain, at the ensemble's state. They are 0 if the model has no such
// term.
struct Extent {
    Each least = {}, most = {};
    Each size() const { return max(most, -least); }
};
Extent extent_of(const Ensemble& ensemble, const std::string& term, int c, int panel);

Each strength_of_buoyancy(const Ensemble& ensemble, int s, int panel);  // at least the largest |b|

// For each member, a bound on the rate at which buoyancy can make a disturbance of the scalars' `next` grow.
std::vector<double> buoyant_rates(const Ensemble& ensemble);

// For each member, the root mean square of the sine of the angle between b and ∇θ, in the scalar where it is
// largest. Where it is 0, the pressure alone can bear the force. It is 1 for a uniform θ.
std::vector<double> slants(const Ensemble& ensemble);

// How fast things happen in one flow, each in 1 / time.
struct Rates {
    double transit = 0;    // of the fastest fluid across the domain
    double shear = 0;      // typical of where the flow dissipates its energy
    double buoyancy = 0;   // the frequency N, or less if viscosity or drag holds the fluid back
    double diffusion = 0;  // the slowest, across the domain
};
Rates rates_of(const Model& model, const State& state);  // of one member

}  // namespace ensflow::detail
