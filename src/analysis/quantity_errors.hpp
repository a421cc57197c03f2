// How far each quantity is from its value on an endlessly fine mesh and with an endlessly short step.
//
// A few members are run as the case says, then with every triangle split, and then with the step divided.
// How much a quantity changes gives its error by Richardson's rule.
#pragma once

#include "analysis/signals.hpp"
#include "ensemble/problem.hpp"

namespace ensflow::detail {

// How the quantities come from a history.
struct QuantityRules {
    struct Rule {
        std::string name;
        std::vector<int> columns = {};  // that it reads
        bool needs_settling = false;    // it holds a mean, an amplitude or a frequency
        bool has_frequency = false;
        bool reads_mode = false;  // the leading one of the steady flow
    };

    std::vector<Rule> rules;
    Window window;
    std::function<std::vector<double>(const History&, Window)> values;  // for a history of one member
};

struct ErrorStudy {
    Problem problem;
    Mesh shape;  // the problem's triangles, bent onto the curves that their edges stand for
    TimeSettings time;
    SolverSettings solver;
    std::vector<Group> groups;  // of the whole ensemble
    Group members;              // those to examine
    QuantityRules quantities;
    // Each member's quantities from a run of the whole ensemble, if there was one. It is then not repeated.
    std::map<int, std::vector<double>> known = {};
    // The errors of the mesh by member and quantity, if it was checked with another step. That is not
    // repeated.
    std::map<std::pair<int, std::string>, double> known_mesh_errors = {};
    bool checks_stability = false;  // of steady flows, on the case's own mesh
    int levels = 0;  // 2, or 3 to divide the mesh and the step by three too; 0 takes 3 if that is cheap
    double negligible = 1e-3;  // a relative change too small to cast doubt on the convergence
    std::function<void(const std::string&)> announce = {};  // is told of each run before it starts
    std::optional<Problem> on_shape = {};  // for the finer meshes, if its data follow the bent triangles
};

struct QuantityError {
    // Why the estimate cannot be relied on, from the mildest reason to the gravest.
    enum Doubt : std::uint8_t { none, unsettled, unconverged, chaotic, singular, failed };
    static constexpr std::array<const char*, 6> doubt_names = {"",        "unsettled", "unconverged",
                                                               "chaotic", "singular",  "failed"};

    int member;
    std::string quantity;
    double value;
    double mesh = 0, step = 0;  // absolute
    double sharing = 0;         // the part of `step` that comes from the member's company
    double scale = 0;           // to judge them against: the size of the value, unless it is near zero
    Doubt doubt = none;

    double share(double error) const { return error == 0 ? 0 : error / scale; }
    double total() const { return share(mesh + step); }
};

struct ErrorEstimate {
    std::vector<QuantityError> errors;             // by member, then quantity
    std::map<int, std::vector<double>> roughness;  // by member, then triangle: see TrialRun
    std::map<int, Flow> flows;                     // by member, if they are steady
    std::vector<std::string> warnings;
    bool misses_data = false;  // that are too narrow for the mesh or too quick for the step
};

// Throws RunError if the members fail as the case has them. If only a finer run fails, that is a doubt.
ErrorEstimate estimate_errors(const ErrorStudy& study);

// The members at which these lists of values, the most telling first, are least and greatest; and one
// between.
Group telling_members(const std::vector<std::vector<double>>& lists);

}  // namespace ensflow::detail
