// Members that advance together, and the three things a time step does: set the left side that they
// share, set their right sides, and solve. The step itself is in schemes/step.cpp.
#pragma once

#include "base/stopwatch.hpp"
#include "ensemble/call_order.hpp"
#include "ensemble/linear_share.hpp"
#include "ensemble/tractions.hpp"

namespace ensflow {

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

    // For a step dt, at the method's order or at the given one, which must be 1 or 2.
    BackwardDifference backward_difference(double dt, int order = 0) const;
    std::vector<double> extrapolated_mean(const BackwardDifference& d) const;

    SampledVelocity sample(std::span<const double> velocity);  // at the quadrature points

    // The left side is the integral of integrand(where, u), and the pressure and divergence terms.
    template <class Function>
    void set_left(Coefficients coefficients, const Function& integrand) {
        const Timed timed(profile.seconds[Profile::left_side]);
        calls.left.set();
        discretization_.shared.set(coefficients, integrand);
    }

    // The right sides are (f_j(force_time), v) and the integral of integrand(where, u...), with each u
    // taken from one of `fields`. The terms that a case adds, such as a slip wall's, go with the force's
    // time.
    template <class Function, class... Blocks>
    void set_right(double force_time, const Function& integrand, const Blocks&... fields) {
        set_loads(force_time, [&](int panel, const Prepare& write_loads) {
            add_integrals(write_loads, space(), panel, discretization_.rhs, integrand, fields...);
        });
    }

    // Solves for the state at time t, with the boundary values of that time. Throws RunError on failure.
    // The terms that a case adds get the method's order, or the given one.
    void solve(double t, int order = 0);

    // For a step of several solves. A trial adds no state, and both sides can be used again. last_step()
    // tells of it.
    Block trial_solve(double t);
    void solve(double t, const Block& guess);

    // The same with a solver of the caller's. It turns a guess that has the boundary values into the
    // solution, and returns its iterations. `forces` has the right sides' sums along each boundary, and it
    // puts the forces in their place.
    using Solve = std::function<int(Block& x, std::vector<std::vector<Vector>>& forces)>;
    void advance_with(double t, const Solve& solver);
    Block trial_solve_with(double t, const Solve& solver);

    void take_back();  // the last step

    // The next step starts afresh, at first order: no difference may reach across a jump in the data.
    void forget_past();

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
    std::vector<std::string> warnings;  // a step may add to them, and the time loop passes them on

    // For the words in vocabulary.hpp and implicit_solve.hpp, and for the model's scalars.
    struct LastSolve {
        int order = 1;
        bool linear = false, implicit = false;  // neither, if there has been none
    };
    const LastSolve& last_solve() const { return last_solve_; }  // that had the model's terms in it
    void note_solve(LastSolve solve);
    detail::StepTimes times_of_step(double t, int order = 0) const;
    detail::CallOrder calls;

    // Released, and kept in compat/. The first declares the step's order, and the second depends on its last
    // call. The third is advance_with(), but that it finds the forces itself if the solver leaves them as
    // they were.
    BackwardDifference difference(double dt, int order = 0);
    std::vector<double> extrapolated_mean() const;
    void solve_with(double t, const Solve& solver);

  private:
    void start();
    void start_from(const std::vector<Snapshot>& past);
    Ensemble(Discretization& discretization, Method chosen, std::vector<int> members,
             const std::vector<Snapshot>& past);
    void follow_with_scalars();
    void set_loads(double t, const std::function<void(int panel, const Prepare& write_loads)>& add_terms);
    void complete_left(detail::StepTimes times);
    void complete_right(detail::StepTimes times, std::span<const double> viscosities);
    void impose(Block& x, detail::StepTimes times);
    void solve_by(const Solve& solver, double t, Block& x);
    void solve_linear(Block& x, detail::StepTimes times, std::span<const double> viscosities);
    void solve_step(Block& x, detail::StepTimes times);
    Block trial(double t, const std::function<void(Block&)>& find);
    void advance(double t, const std::function<void(Block&)>& find);
    void accept(double t);

    Discretization& discretization_;
    std::vector<int> members_;
    std::vector<double> viscosities_;
    TimeLevels levels_;
    std::array<std::vector<double>, 2> means_;
    LastStep last_;
    double force_time_ = 0;   // of the right side
    int declared_order_ = 1;  // of this step, for a scheme that does not pass it to solve()
    LastSolve last_solve_;
    BackwardDifference last_difference_;  // for compat/ alone

  public:
    detail::Model model;  // the terms that the problem adds to any scheme's

  private:
    detail::LinearShare added_terms_;
    detail::Tractions tractions_;
};

double mean(std::span<const double> values);

}  // namespace ensflow
