// How a file in schemes/, or a program of your own, makes a scheme known. src/README.md has the recipe.
#pragma once

#include <limits>

#include "ensemble/ensemble.hpp"

namespace ensflow {

constexpr double no_limit = std::numeric_limits<double>::infinity();
constexpr int max_order = TimeLevels::max_depth - 2;  // the estimate of an error needs two states more

struct Scheme {
    struct Parameter {
        std::string name;
        double value;  // the default
        std::string meaning;
        double least = 0;
        bool per_member = false;  // the step reads it with member_parameter(), so [members] may give it too
    };
    // A number for each member, kept in Method::kept and shown in the history. If it is outside its range
    // for 20 steps on end, or at the end, the run warns that it cannot be trusted.
    struct Column {
        std::string name;
        double initial = 0, low = -no_limit, high = no_limit;
    };

    std::string name, summary;
    std::function<void(Ensemble&, double dt)> step;
    std::vector<int> orders = {1};  // the values of time.order that it takes, up to max_order
    std::array<double, 2> deviation_limits = {1, 1.0 / 3};  // on |ν_j - ν̄|/ν̄, at order 1 and above
    bool step_condition = true;                             // the paper's, which adaptive steps then obey
    bool independent = false;                               // a member's result owes nothing to its company
    int levels = 0;  // past states that it needs or can use, if more than its order
    std::vector<Parameter> parameters = {};
    std::vector<Column> columns = {};
    int own_blocks = 3;  // copies of the members' state that a step makes, for the estimate of memory
    // It solves other equations than ours, as a model of turbulence or of another fluid does. Then `make
    // check` measures it against its own finer run, and its energy is not held to what our equations allow.
    bool changes_equations = false;
    bool symmetric_stress =
        false;  // its viscous term has ∇u + ∇uᵀ, so forces and slip walls need nothing added
    std::string source = {};  // where it was published

    double deviation_limit(int order) const { return deviation_limits[order == 1 ? 0 : 1]; }
};

// An object of this type, at namespace scope, registers its scheme.
struct RegisteredScheme {
    explicit RegisteredScheme(Scheme scheme);
};

// In order of name, and each with the parameter grad_div. Both throw InputError.
const std::vector<Scheme>& schemes();
const Scheme& find_scheme(std::string_view name);

// The scheme of a run, and what it starts from. Both throw InputError if the settings do not suit it.
const Scheme& scheme_of(const TimeSettings& time);
Method method_of(const TimeSettings& time);

namespace detail {
// Steady flows and their modes are those of `implicit`. This throws InputError for a scheme with other
// equations.
void require_our_equations(std::string_view scheme);
}  // namespace detail

// The local error that adaptive steps are to keep to, or 0 if they mind only stability, or are not adaptive.
double accuracy_of(const TimeSettings& time);

}  // namespace ensflow
