// All that some members' equations have beyond what a scheme writes out: a list of terms, the scalars that
// those may read, and constraints. The features in physics/ add to these lists, and the core calls none of
// them by name.
#pragma once

#include <memory>

#include "ensemble/bound_term.hpp"
#include "ensemble/combination.hpp"
#include "ensemble/discretization.hpp"
#include "ensemble/method.hpp"

namespace ensflow {

class Ensemble;

// The members' fields at one time.
struct Snapshot {
    double time = 0;
    std::vector<Flow> flows;
};

namespace detail {

class FlowEquations;
struct Progress;

// Equation 0 is the flow's, and equation 1 + s that of scalar s. This is a run of them, or of their unknowns.
struct Range {
    int first, last;
    bool has(int equation) const { return first <= equation && equation < last; }
};
constexpr Range flow_alone = {0, 1};

using TermList = std::vector<const BoundTerm*>;

// A scalar is P2, on the nodes of the velocity, and its row at a node is half of the row of u there. A state
// holds θ - origin, so that tolerances are relative to the differences in θ, in Kelvin as in Celsius.
class Carried {
  public:
    explicit Carried(TimeLevels room) : levels(std::move(room)) {}
    virtual ~Carried() = default;
    virtual std::unique_ptr<Carried> copy() const = 0;
    virtual void follow(Ensemble& ensemble) = 0;  // finds `next`, after the flow's step

    PerMember origin{std::vector<double>()};
    TimeLevels levels;
    Block next;                // the state that is being solved for
    double solved_until = -1;  // its time, once it has been found
};

// A pointer that is copied with what it points to, so that a copy of an ensemble goes its own way.
struct OwnCarried : std::unique_ptr<Carried> {
    explicit OwnCarried(unique_ptr made) : unique_ptr(std::move(made)) {}
    OwnCarried(const OwnCarried& other) : unique_ptr(other->copy()) {}
    OwnCarried(OwnCarried&&) = default;
};

// One more unknown G for each member, which drives an equation by G × load, and one more equation for it:
// measure · x = wanted. The vectors have the rows of that equation.
struct Constraint {
    std::string name, meaning;  // in a checkpoint, and in messages
    int equation;
    std::vector<double> load, free_load = {}, measure = {};  // the second is without what a boundary holds
    std::function<double(double t, int j)> wanted = {};
    Block response = {};  // to the load, in the last linear solve: the guess for the next
};

class Model {
  public:
    Model(const Discretization& discretization, std::vector<int> chosen, const Method& method,
          const std::vector<Snapshot>& past);

    // Makes the terms anew if the method has changed in what they depend on, and returns whether it did.
    bool rebuild_if_changed(const Method& method);

    const Space& space() const { return d.space; }
    void add(Term term);
    void set_time(double t);
    TermList terms_of(Range equations) const;
    const BoundTerm* find(const std::string& name) const;  // or null

    const Discretization& d;
    std::vector<int> members;
    std::vector<BoundTerm> terms;
    std::vector<OwnCarried> scalars;
    std::vector<Constraint> constraints;

    // If given, it solves for the flow in an implicit step, in place of solve_equations().
    std::function<std::vector<Progress>(Ensemble&, FlowEquations&, Block& x)> solve_implicit;

    // A feature adds to a model what the problem asks of it. Scalars that the model has already are kept.
    using Feature = void (*)(Model&, const Method&, const std::vector<Snapshot>& past);
    static std::vector<Feature>& features();

  private:
    void pose(const Method& method, const std::vector<Snapshot>& past);

    std::pair<double, bool> posed_for_;  // grad-div, and a symmetric stress
};

}  // namespace detail
}  // namespace ensflow
