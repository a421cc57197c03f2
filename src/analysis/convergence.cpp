#include "analysis/convergence.hpp"

#include "analysis/coefficient_groups.hpp"
#include "analysis/finer_run.hpp"
#include "mesh/shapes.hpp"

namespace ensflow {
namespace {

struct Ladder {
    const Problem& problem;
    SolverSettings solver;
    const GroupSettings& grouping;
    Refinement refinement;
    int levels;
    std::optional<detail::FinerRun> reference = {};

    int parts(int level) const { return refinement == Refinement::time ? 1 : 1 << level; }
    bool has_errors_of(int scalar) const { return reference || problem.scalars[scalar].exact; }
    Problem problem_at(int level) const {
        Problem refined = problem;
        if (parts(level) > 1) refined.mesh = split(problem.mesh, parts(level));
        return refined;
    }
    TimeSettings time_at(TimeSettings time, int level) const {
        if (refinement == Refinement::space) return time;
        time.dt /= 1 << level;
        time.min_dt /= 1 << level;
        time.accuracy /= std::pow(2.0, (time.order + 1) * level);
        return time;
    }
};

void check_size(const Ladder& ladder, const TimeSettings& time) {
    if (time.steady && ladder.refinement != Refinement::space)
        throw InputError("a steady flow can be refined only in space");
    const int finest = ladder.levels - (ladder.problem.exact.velocity ? 1 : 0);
    const double triangles = count(ladder.problem.mesh.triangles) * std::pow(ladder.parts(finest), 2);
    if (triangles > max_triangles || (!time.steady && time.end / ladder.time_at(time, finest).dt > max_steps))
        throw InputError(ladder.levels, " levels would pass the limit of ", max_triangles, " triangles or ",
                         max_steps, " steps");
    require_memory(
        memory_needed(static_cast<int>(triangles),
                      largest_size(form_groups(ladder.problem, time, ladder.grouping)), ladder.solver, time),
        "the finest level is too fine");
}

// A scheme is measured against its own run, a level finer than the last. By itself that run would still have
// half the last level's error in time, at first order, so it is extrapolated.
void add_own_reference(Ladder& ladder, const TimeSettings& time) {
    const auto run = [&](int level_in_time) {
        return detail::FinerRun(ladder.problem_at(ladder.levels), ladder.parts(ladder.levels),
                                ladder.time_at(time, level_in_time), time, ladder.solver, ladder.grouping);
    };
    ladder.reference = run(ladder.levels);
    if (ladder.refinement != Refinement::space)
        ladder.reference->extrapolate(run(ladder.levels + 1), time.order);
}

// Schemes are compared against the implicit scheme at second order, which favours none of them.
void add_common_reference(Ladder& ladder, const std::vector<TimeSettings>& schemes) {
    TimeSettings neutral = schemes[0];
    neutral.scheme = "implicit";
    neutral.order = 2;
    std::erase_if(neutral.parameters, [](const auto& entry) { return entry.first != "grad_div"; });
    const GroupSettings automatic;
    Ladder own{ladder.problem, ladder.solver, automatic, ladder.refinement, ladder.levels};
    add_own_reference(own, neutral);
    ladder.reference = std::move(own.reference);
}

std::vector<std::string> scalar_norms(const Ladder& ladder) {
    std::vector<std::string> names;
    for (int s = 0; s < count(ladder.problem.scalars); ++s)
        for (const int norm : {Convergence::l2_max, Convergence::h1_l2})
            if (ladder.has_errors_of(s))
                names.push_back(ladder.problem.scalars[s].name + "_" + Convergence::norm_names[norm]);
    return names;
}

Convergence::Level run_level(const Ladder& ladder, const TimeSettings& coarsest, int index,
                             bool tolerate_failure) {
    const TimeSettings time = ladder.time_at(coarsest, index);
    Discretization d(ladder.problem_at(index), ladder.solver);
    const double none = std::numeric_limits<double>::quiet_NaN();
    Convergence::Level level{d.space.measures.max_edge, time.dt, d.space.rows(),
                             std::vector(d.problem.viscosity.size(), std::array{none, none, none})};
    level.scalar_errors.assign(level.errors.size(), std::vector(count(scalar_norms(ladder)), none));
    if (ladder.reference && index == 0) level.warnings = ladder.reference->warnings;
    const std::vector<Location> nodes =
        ladder.reference ? ladder.reference->nodes_in(d.space.quadratic, ladder.parts(index))
                         : std::vector<Location>();
    Monitor monitor(d);
    try {
        for (const Group& group : form_groups(ladder.problem, time, ladder.grouping)) {
            TimeLoop loop(d, monitor, time, group);
            std::vector<ErrorSums>& sums = loop.record().errors;
            while (!loop.done()) {
                const Stopwatch watch;
                loop.advance();
                level.seconds += watch.seconds();
                loop.record().history.keep_last_step();
                if (ladder.reference) ladder.reference->add_errors(loop.ensemble(), nodes, sums);
            }
            level.seconds -= loop.profile().seconds[Profile::measure];
            level.warnings.insert(level.warnings.end(), loop.record().warnings.begin(),
                                  loop.record().warnings.end());
            for (int j = 0; j < count(group); ++j) {
                level.errors[group[j]] = {sums[j].l2_max, std::sqrt(sums[j].h1_squares),
                                          std::sqrt(sums[j].p_squares)};
                std::vector<double>& own = level.scalar_errors[group[j]] = {};
                for (int s = 0; s < count(sums[j].scalars); ++s)
                    if (ladder.has_errors_of(s))
                        own.insert(own.end(),
                                   {sums[j].scalars[s].l2_max, std::sqrt(sums[j].scalars[s].h1_squares)});
            }
        }
    } catch (const RunError& error) {
        if (!tolerate_failure) throw;
        level.warnings.emplace_back(error.what());
    }
    return level;
}

double worst_error(const Convergence::Level& level) {
    double worst = 0;
    for (const std::array<double, 3>& errors : level.errors)
        worst = std::max(worst, errors[Convergence::l2_max]);
    return worst;
}

// Against an exact solution, the error stops falling with the step where the mesh's error is the larger. It
// does so for a wrong scheme too, so the last level is run again on a finer mesh, to tell the two apart.
std::string explain_low_rate(const Ladder& ladder, const TimeSettings& time, const Convergence& study) {
    constexpr double rate_slack = 0.25;  // a rate that is nearer to the order needs no word
    constexpr double clear_gain = 0.85;  // splitting the mesh must bring the error below this share
    const int last = ladder.levels - 1;
    if (ladder.refinement != Refinement::time || ladder.reference || last == 0) return "";
    const double error = worst_error(study.levels[last]),
                 rate = std::log2(worst_error(study.levels[last - 1]) / error);
    if (!(rate < time.order - rate_slack) || !study.levels[last].warnings.empty()) return "";
    const Ladder finer{ladder.problem, ladder.solver, ladder.grouping, Refinement::space, 2};
    const double on_finer = worst_error(run_level(finer, ladder.time_at(time, last), 1, true));
    const std::string start =
        text("the rate of ", time.scheme, " in time is ", decimals(rate, 2), " and not ", time.order,
             ". With every triangle split in four, the last error goes from ", significant(error, 3), " to ",
             significant(on_finer, 3));
    if (on_finer < clear_gain * error)
        return start +
               ", so the mesh's error hides the step's. Refine the mesh, take a longer time.dt, or "
               "remove [exact], which measures the step alone";
    return start +
           ", so the mesh is not the cause: the steps are still too long, or the scheme and [exact] do not "
           "solve the same equations";
}

std::vector<Convergence> climb(Ladder ladder, const std::vector<TimeSettings>& schemes, bool tolerate_failure,
                               const std::function<void(const Convergence::Level&)>& after_level) {
    if (schemes.empty()) throw InputError("a convergence study needs a scheme");
    for (const TimeSettings& time : schemes) check_size(ladder, time);
    if (!ladder.problem.exact.velocity && schemes.size() == 1) add_own_reference(ladder, schemes[0]);
    if (!ladder.problem.exact.velocity && schemes.size() > 1) add_common_reference(ladder, schemes);
    std::vector<Convergence> results;
    for (const TimeSettings& time : schemes) {
        results.push_back({ladder.refinement, ladder.reference || ladder.problem.exact.pressure ? 3 : 2, {}});
        results.back().scalar_norms = scalar_norms(ladder);
        for (int level = 0; level < ladder.levels; ++level) {
            results.back().levels.push_back(run_level(ladder, time, level, tolerate_failure));
            if (after_level) after_level(results.back().levels.back());
        }
        results.back().doubt = ladder.reference && schemes.size() > 1 && scheme_of(time).changes_equations
                                   ? text(time.scheme,
                                          " changes the equations, so its errors here are its distance from "
                                          "Navier-Stokes flow. For its rate, run converge on it alone")
                                   : explain_low_rate(ladder, time, results.back());
    }
    return results;
}

}  // namespace

Convergence converge(const Problem& problem, TimeSettings time, SolverSettings solver,
                     const GroupSettings& grouping, Refinement refinement, int levels,
                     const std::function<void(const Convergence::Level&)>& after_level) {
    return climb({problem, solver, grouping, refinement, levels}, {std::move(time)}, false, after_level)[0];
}

std::vector<Convergence> converge_schemes(const Problem& problem, const std::vector<TimeSettings>& schemes,
                                          SolverSettings solver, const GroupSettings& grouping,
                                          Refinement refinement, int levels,
                                          const std::function<void(const Convergence::Level&)>& after_level) {
    return climb({problem, solver, grouping, refinement, levels}, schemes, true, after_level);
}

}  // namespace ensflow
