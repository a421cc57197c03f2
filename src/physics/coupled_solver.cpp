#include "physics/coupled_solver.hpp"

#include "base/limits.hpp"
#include "base/stopwatch.hpp"

namespace ensflow::detail {
namespace {

// The factors grow with the square of the unknowns at a node, of which the flow has 2¼. Their making takes
// about as much again.
bool factors_fit(const CoupledOperator& whole, Solver* flow) {
    constexpr double share_of_memory = 0.25;
    if (whole.cell_size() > ElementPattern::max_size) return false;
    if (flow == nullptr) return true;
    if (flow->lu() == nullptr) return false;
    const double widening = 1 + (whole.cell_size() - cell_unknowns) / (6 * 2.25);
    const double bytes =
        2 * sizeof(float) * widening * widening * static_cast<double>(flow->lu()->analysis().factor_numbers);
    return bytes < share_of_memory * available_memory() / max_threads();
}

void copy_rows(const Block& from, int first, int rows, Block& to, int to_first) {
    for (int p = 0; p < from.panels(); ++p) std::copy_n(&from.panel(p)[first], rows, &to.panel(p)[to_first]);
}

}  // namespace

CoupledSolver::CoupledSolver(const Model& model, Range range, Discretization& d)
    : whole(model, range, range.has(0) ? &d.shared : nullptr), flow(range.has(0) ? &d.solver : nullptr) {
    if (factors_fit(whole, flow)) return;
    for (int e = std::max(1, range.first); e < range.last; ++e) scalars.emplace_back(model, Range{e, e + 1});
}

void CoupledSolver::update(const Model& model, const MeanState& about, Fault& fault, Profile& profile) {
    if (!scalars.empty() && flow != nullptr) flow->update(profile);
    const Timed timed(profile.seconds[Profile::factor]);
    whole.set(model, about, fault, true);
    for (CoupledOperator& scalar : scalars) {
        scalar.set(model, about, fault, true);
        scalar.factor();
    }
    if (!scalars.empty()) return;
    whole.factor();
    if (flow != nullptr) ++profile.factorisations;
}

// The scalars come first, and the flow then feels their correction.
void CoupledSolver::solve_by_fields(const Block& r, Block& z, double tolerance) {
    const Operator a = [&](ConstPanel in, Panel out) { whole.apply(in, out); };
    const int flow_row = whole.start(0), stride = flow_row / count(scalars);
    const Preconditioner m = [&](const Block& right, Block& result) {
        Block part, solved, rest;
        const auto solve_part = [&](const Block& from, int first, int rows, const Preconditioner& solve) {
            part.reshape(rows, from.columns());
            copy_rows(from, first, rows, part, 0);
            solve(part, solved);
            copy_rows(solved, 0, rows, result, first);
        };
        result.set_zero(right.rows(), right.columns());
        for (int k = 0; k < count(scalars); ++k)
            solve_part(right, k * stride, scalars[k].rows(),
                       [&](const Block& in, Block& out) { scalars[k].factors().solve(in, out); });
        if (flow == nullptr) return;
        residual(a, right, result, rest);
        solve_part(rest, flow_row, right.rows() - flow_row,
                   [&](const Block& in, Block& out) { flow->precondition(in, out); });
    };
    static_cast<void>(gmres.solve(a, m, r, z,
                                  {.tolerance = tolerance,
                                   .weights = whole.weights(),
                                   .max_iterations = Equations::rough_iterations,
                                   .max_width = lanes}));
}

}  // namespace ensflow::detail
