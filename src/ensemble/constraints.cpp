#include "ensemble/constraints.hpp"

namespace ensflow::detail {
namespace {

Block as_column(std::span<const double> values, int rows) {
    Block column(rows, 1);
    for (int i = 0; i < count(values); ++i) column(i, 0) = values[i];
    return column;
}

// Adds factors[j] times the one column to column j of the block.
void add_multiples(const Block& column, const std::vector<double>& factors, Block& block) {
    const PerMember factor(factors);
    for_each_panel(block.panels(), [&](int p) {
        const Pack own = factor[{0, p}];
        for (int i = 0; i < block.rows(); ++i) block.panel(p)[i] += column(i, 0) * own;
    });
}

Pack measured(const Constraint& constraint, ConstPanel x) {
    Pack sum{};
    for (int i = 0; i < count(constraint.measure); ++i) sum += constraint.measure[i] * x[i];
    return sum;
}

}  // namespace

std::vector<double>& drives_of(Ensemble& ensemble, const Constraint& constraint) {
    std::vector<double>& drives = ensemble.method.kept[key_of_drives(constraint.name)];
    drives.resize(ensemble.size());
    return drives;
}

void add_drives(Ensemble& ensemble, Block& loads) {
    for (const Constraint& constraint : ensemble.model.constraints)
        if (constraint.equation == 0)
            add_multiples(as_column(constraint.load, loads.rows()), drives_of(ensemble, constraint), loads);
}

void change_drives(Ensemble& ensemble, const Constraint& constraint, std::span<const double> changes,
                   Forces& loads) {
    std::vector<double>& drives = drives_of(ensemble, constraint);
    for (int j = 0; j < ensemble.size(); ++j) drives[j] += changes[j];
    for (int k = 0; k < count(loads); ++k) {
        const Vector unit =
            ensemble.discretization().forces[k].sum(as_column(constraint.load, ensemble.space().rows()))[0];
        for (int j = 0; j < ensemble.size(); ++j) loads[k][j] = loads[k][j] + changes[j] * unit;
    }
}

void meet_constraints(Ensemble& ensemble, double t, Block& x, Forces& loads) {
    for (Constraint& constraint : ensemble.model.constraints) {
        if (constraint.equation != 0) continue;
        if (constraint.response.rows() == 0) constraint.response.set_zero(x.rows(), 1);
        const SolveResult result = ensemble.discretization().solver.solve(
            as_column(constraint.free_load, x.rows()), constraint.response, ensemble.profile);
        ensemble.profile.iterations += result.iterations;
        const double slope = measured(constraint, constraint.response.panel(0))[0];
        if (!result.converged() || !(slope > 0))
            throw RunError("no convergence at t = ", t, ": no drive was found for ", constraint.meaning);
        std::vector<double> changes;
        for (int p = 0; p < x.panels(); ++p) {
            const Pack now = measured(constraint, x.panel(p));
            for (int lane = 0; lane < x.columns_in(p); ++lane)
                changes.push_back((constraint.wanted(t, p * lanes + lane) - now[lane]) / slope);
        }
        add_multiples(constraint.response, changes, x);
        change_drives(ensemble, constraint, changes, loads);
    }
}

Border border_of(Ensemble& ensemble, const Constraint& constraint, double t, int first_row) {
    Border border{first_row,
                  constraint.free_load,
                  constraint.measure,
                  {},
                  std::vector<double>(ensemble.size()),
                  drives_of(ensemble, constraint)};
    for (int j = 0; j < ensemble.size(); ++j) border.wanted.push_back(constraint.wanted(t, j));
    return border;
}

// Along the line through the drives of this step and the one before. That of a run's first step is not used,
// since it may hold the impulse of a sudden start.
void move_drives_to_end(Ensemble& ensemble, StepTimes times) {
    for (const Constraint& constraint : ensemble.model.constraints) {
        std::vector<double>& drives = drives_of(ensemble, constraint);
        std::vector<double> before = drives;
        before.push_back(times.centre);
        std::swap(before,
                  ensemble.method.kept[key_of_drives(constraint.name) + " at the last centre, and its time"]);
        const TimeLevels& levels = ensemble.levels();
        if (before.empty() || levels.size() < 2 || levels.time(1) == 0) continue;
        for (int j = 0; j < ensemble.size(); ++j)
            drives[j] +=
                (times.end - times.centre) / (times.centre - before.back()) * (drives[j] - before[j]);
    }
}

}  // namespace ensflow::detail
