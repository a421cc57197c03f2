// Members that advance together, and the three things a time step does: set the left side that they
// share, set their right sides, and solve. The step itself is in schemes/step.cpp.
#pragma once

#include "base/stopwatch.hpp"
#include "ensemble/discretization.hpp"
#include "ensemble/method.hpp"
#include "ensemble/time_levels.hpp"

namespace ensflow {

// The members' fields at one time.
struct Snapshot {
    double time = 0;
    std::vector<Flow> flows;
};

class Ensemble {
  public:
    // At t = 0, with the given members of the problem, or with all.
    explicit Ensemble(Discretization& discretization, std::vector<int> members = {});
    // Where an earlier run left off: its last states, oldest first.
    Ensemble(Discretization& discretization, std::vector<int> members, const std::vector<Snapshot>& past,
             Method chosen = {});

    int size() const { return count(members_); }
    const std::vector<int>& members() const { return members_; }  // j below counts within this list
    const std::vector<double>& viscosities() const { return viscosities_; }
    double time() const { return levels_.time(0); }
    const Space& space() const { return discretization_.space; }
    Discretization& discretization() const { return discretization_; }
    Flow flow(int j, int age = 0) const;
    const Block& state() const { return levels_.state(0); }  // u, v and p: a column for each member
    const TimeLevels& levels() const { return levels_; }
    const std::vector<double>& mean_velocity(int age = 0) const { return means_[age]; }  // age 0 or 1

    // For a step dt, at the method's order or at the given one.
    BackwardDifference difference(double dt, int order = 0);
    std::vector<double> extrapolated_mean() const;  // by the last difference()

    // A velocity at the quadrature points. It is valid until the next call.
    const SampledVelocity& sample(std::span<const double> velocity);

    // The left side is the integral of integrand(where, u), and the pressure and divergence terms.
    template <class Function>
    void set_left(Coefficients coefficients, const Function& integrand) {
        const Timed timed(profile.seconds[Profile::left_side]);
        discretization_.shared.set(coefficients, integrand);
        add_optional_left();
    }

    // The right sides are (f_j(force_time), v) and the integral of integrand(where, u...), with each u
    // taken from one of `fields`.
    template <class Function, class... Blocks>
    void set_right(double force_time, const Function& integrand, const Blocks&... fields) {
        set_loads(force_time, [&](int panel, const Prepare& write_loads) {
            add_integrals(write_loads, space(), panel, discretization_.rhs, integrand, fields...);
        });
    }

    // Solves for the state at time t, with the boundary values of that time. Throws RunError on failure.
    void solve(double t);

    // For a step of several solves. The first leaves the ensemble where it is. Each needs its set_right().
    Block trial_solve(double t);
    void solve(double t, const Block& guess);

    // A step with a solver of the caller's. It gets a guess with the boundary values, fills in the last
    // step's forces from their loads, and returns the iterations.
    using Solve = std::function<int(Block& x, std::vector<std::vector<Vector>>& forces)>;
    void solve_with(double t, const Solve& solver);

    void take_back();  // the last step

    // Takes the rounding that sums of time steps gather out of the clock.
    void round_time_to(double t) { levels_.set_time(t); }

    // What the last solve saw.
    struct LastStep {
        int iterations = 0;
        std::vector<double> force_sizes;  // ‖f_j‖
        std::vector<BoundaryData::Size> boundary_sizes;
        std::vector<std::vector<Vector>> forces;  // by Discretization::forces, then member
    };
    const LastStep& last_step() const { return last_; }

    Profile profile;
    Method method;

  private:
    void start();
    void set_loads(double t, const std::function<void(int panel, const Prepare& write_loads)>& add_terms);
    void add_optional_left();
    void impose(Block& x, double t);
    void solve_into(Block& x, double t, std::span<const double> viscosities);
    void advance(double t, const std::function<void(Block&)>& find);
    void accept(double t);

    Discretization& discretization_;
    std::vector<int> members_;
    std::vector<double> viscosities_;
    TimeLevels levels_;
    std::array<std::vector<double>, 2> means_;
    LastStep last_;
    double extrapolation_ = 0;  // ω of this step
    std::vector<double> wind_;  // what this step sampled last, if a boundary term needs it
};

double mean(std::span<const double> values);

}  // namespace ensflow
