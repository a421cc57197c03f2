// An ensflow that also knows a scheme of yours, with all its commands. After `make install`:
//     c++ -O2 own_scheme.cpp $(pkg-config --cflags --libs ensflow) -o my_ensflow
//     ./my_ensflow run step.ini --set time.scheme=stokes
#include <ensflow.hpp>

using namespace ensflow;

namespace {

// Creeping flow: the paper's step without its convection.
void stokes_step(Ensemble& ensemble, double dt) {
    const double mean_nu = mean(ensemble.viscosities());
    const PerMember nu(ensemble.viscosities());
    const auto left = [&](Where, const Trial& u) {
        return LeftIntegrand{1 / dt * u.value, mean_nu * u.grad};
    };
    const auto right = [&](Where at, const MemberVelocity& u) {
        return RightIntegrand{1 / dt * u.value, -(nu[at] - mean_nu) * u.grad};
    };
    ensemble.set_left({.mass = 1 / dt, .viscosity = mean_nu}, left);
    ensemble.set_right(ensemble.time() + dt, right, ensemble.state());
    ensemble.solve(ensemble.time() + dt);
}

const RegisteredScheme stokes(
    {.name = "stokes", .summary = "no convection", .step = stokes_step, .step_condition = false});

}  // namespace

int main(int argc, char** argv) { return program_main(argc, argv); }
