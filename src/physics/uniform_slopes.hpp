// How the integrals of some terms answer a uniform change of a field. Transport and diffusion do not, so this
// shows how fast a drag, a reaction or a wall acts.
#pragma once

#include "ensemble/ensemble.hpp"

namespace ensflow::detail {

// For each member. The terms are of one equation, and the field is that of equation `by`, or else its rate of
// change.
std::vector<double> uniform_slopes(const Ensemble& ensemble, const TermList& terms, const State& state,
                                   int by, bool by_rate = false);

// Throws InputError if some sum of steady scalars could have any level, as in a closed reactor.
void require_determined_levels(const Ensemble& ensemble, const State& state);

}  // namespace ensflow::detail
