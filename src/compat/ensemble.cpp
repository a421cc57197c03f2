// Released words of a scheme. In their place, use backward_difference(), and pass what it returns to
// extrapolated_mean(); and use advance_with() or accept_state().
#include "ensemble/own_state.hpp"

namespace ensflow {

BackwardDifference Ensemble::difference(double dt, int order) {
    last_difference_ = backward_difference(dt, order);
    declared_order_ = last_difference_.w == 0 ? 1 : 2;
    return last_difference_;
}

std::vector<double> Ensemble::extrapolated_mean() const { return extrapolated_mean(last_difference_); }

void Ensemble::solve_with(double t, const Solve& solver) {
    advance_with(t, [&](Block& x, detail::Forces& forces) {
        const detail::Forces loads = forces;
        const int iterations = solver(x, forces);
        if (forces == loads) forces = detail::forces_of_state(*this, t, x);
        return iterations;
    });
}

}  // namespace ensflow
