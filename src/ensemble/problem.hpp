// What is to be solved, and how.
#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "ensemble/field.hpp"
#include "ensemble/physics_data.hpp"
#include "ensemble/term.hpp"
#include "fem/flow.hpp"
#include "mesh/mesh.hpp"
#include "solver/settings.hpp"

namespace ensflow {

// Where conditions meet or overlap, a wall wins, else the later one.
struct BoundaryCondition {
    enum class Kind : std::uint8_t {
        velocity,
        wall,
        outflow,   // open: ν ∂u/∂n - p n = -pressure n
        slip,      // u·n = 0, and no tangential stress
        periodic,  // two names, of sides that are translates of each other
    };

    std::vector<std::string> names;  // or numbers; an inner curve of the mesh becomes a thin wall
    Kind kind = Kind::velocity;
    VectorField velocity = {};
    // Of t and the member only. A velocity is scaled so that exactly this flows in. A periodic flow is driven
    // so that it goes from the first side to the second.
    ScalarField flux = {};
    ScalarField pressure = {};  // outflow
    bool backflow = false;      // outflow: adds -½ ∫ min(u·n, 0) u·v
    bool along_normal =
        false;  // outflow: the tangential velocity is 0, as suits an inlet with a given pressure
    std::array<detail::Formula, 2> traction = {};  // slip: the force on the fluid, for each unit of length
};

struct ExactSolution {
    VectorField velocity, dx, dy;  // and its derivatives
    ScalarField pressure;          // optional
};

struct Discretization;

namespace detail {

// Gives these members their flows at t = 0, with every scalar, on the mesh of the discretization.
using Start = std::function<std::vector<Flow>(const Discretization&, const std::vector<int>& members)>;

// A column of the history: a formula's integral along these boundaries, or if there are none, over the
// domain.
struct NamedIntegral {
    std::string name;
    Formula formula;
    std::vector<std::string> boundaries;
};

// What the formulas of a case's data do in time, so that a step need not pass over it unseen.
struct TimeSignals {
    struct Reading {
        // Each entry numbers the piece that a formula is on. The data jump, or else bend, where one changes.
        std::vector<double> jumps, kinks;
        std::vector<double> values;       // of all the parts that depend on time
        std::vector<double> phases = {};  // of the sines and cosines among them
    };
    std::function<Reading(double t, int member)> read;  // absent if there is nothing to see
    bool varies_by_member = false;
};

}  // namespace detail

struct Problem {
    // The paper's problem.
    Mesh mesh;
    std::vector<double> viscosity;  // one for each member
    VectorField initial;
    std::optional<double> stokes_viscosity;  // if set, start from the steady Stokes flow instead
    VectorField force;
    std::vector<BoundaryCondition> boundaries;  // together they must cover the whole boundary
    ExactSolution exact;                        // optional; errors are measured against it

    // All that follows is optional.
    std::vector<std::string> force_boundaries;  // where the force of the fluid is measured
    std::vector<Point> probes;
    std::vector<std::string> torque_boundaries = {};  // about torque_centre, counterclockwise
    Point torque_centre = {};
    std::vector<std::string> flow_boundaries = {};      // where the outward flow rate is measured
    std::vector<std::string> pressure_boundaries = {};  // and the mean pressure
    ScalarField initial_pressure = {};                  // for a scheme that reads the old pressure
    std::map<std::string, std::function<double(int member)>> parameters = {};  // for a scheme to read
    detail::TimeSignals time_signals = {};
    std::vector<CarriedScalar> scalars = {};
    std::vector<std::string> flux_boundaries = {};  // where each scalar's inward diffusive flux is measured
    FluidLaws fluid = {};
    detail::Start start = {};      // a developed flow, to which `initial` is then added
    std::vector<Term> terms = {};  // of your own: see ensemble/term.hpp
    std::vector<detail::NamedIntegral> integrals = {};
};

namespace detail {
bool needs_physics(const Problem& problem);  // has it what the core alone cannot solve?
}

struct TimeSettings {
    double dt = 0;
    double end = 0;
    int order = 1;
    bool adaptive = false;              // then dt is the ceiling, and its multiples are still hit
    double min_dt = 0;                  // the floor; 0 means dt / 10,000
    double stability_constant = 0.001;  // see study/stability.hpp
    std::string scheme = "ensemble";
    std::map<std::string, double> parameters = {};  // of the scheme
    bool steady = false;                            // solve for the steady flow; dt and end are not needed
    double accuracy = 0;  // with `adaptive`: the relative local error of a step; 0 leaves it to the scheme
};

}  // namespace ensflow
