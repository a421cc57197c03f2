#include "analysis/finer_run.hpp"

#include "analysis/coefficient_groups.hpp"
#include "analysis/scalar_errors.hpp"

namespace ensflow::detail {

FinerRun::FinerRun(Problem problem, int parts, const TimeSettings& time, const TimeSettings& coarsest,
                   SolverSettings solver, const GroupSettings& grouping)
    : grid_(coarsest), parts_(parts), stride_(packs_for(grid_.intervals(), 16)) {
    const std::vector<Group> groups = form_groups(problem, time, grouping);
    const int members = count(problem.viscosity), times = packs_for(grid_.intervals(), stride_);
    require_memory(memory_needed(count(problem.mesh.triangles), largest_size(groups), solver, time) +
                       50.0 * count(problem.mesh.triangles) * members * times,
                   "the reference run is too fine; use fewer levels or members");
    Discretization d(std::move(problem), solver);
    mesh_ = d.space.quadratic;
    enclosed_ = d.boundary.enclosed();
    flows_.assign(times, std::vector<Flow>(members));
    Monitor monitor(d);
    for (const Group& group : groups) {
        TimeLoop loop(d, monitor, time, group);
        while (!loop.done()) {
            loop.advance();
            loop.record().history.keep_last_step();
            if (const int slot = slot_of(loop.ensemble().time()); slot >= 0)
                for (int j = 0; j < count(group); ++j) flows_[slot][group[j]] = loop.ensemble().flow(j);
        }
        for (const std::string& warning : loop.record().warnings)
            warnings.push_back("in the reference run, " + warning);
    }
}

void FinerRun::extrapolate(const FinerRun& at_half_the_step, int order) {
    const double share = 1 / (1 - std::pow(0.5, order));
    const auto improve = [&](std::vector<double>& own, const std::vector<double>& finer) {
        for (int node = 0; node < count(own); ++node) own[node] += share * (finer[node] - own[node]);
    };
    for (int slot = 0; slot < count(flows_); ++slot) {
        for (int member = 0; member < count(flows_[slot]); ++member) {
            Flow& own = flows_[slot][member];
            const Flow& finer = at_half_the_step.flows_[slot][member];
            for (const auto part : {&Flow::u, &Flow::v, &Flow::p}) improve(own.*part, finer.*part);
            for (int s = 0; s < count(own.scalars); ++s) improve(own.scalars[s], finer.scalars[s]);
        }
    }
}

int FinerRun::slot_of(double time) const {
    const int index = grid_.index_of(time);
    return index > 0 && (index % stride_ == 0 || index == grid_.intervals()) ? (index - 1) / stride_ : -1;
}

// split() keeps the pieces of a triangle together.
std::vector<Location> FinerRun::nodes_in(const QuadraticMesh& mesh, int parts) const {
    std::vector<Location> places(mesh_.nodes.size());
    for (int t = 0; t < count(mesh_.triangles); ++t) {
        const int first = t / (parts_ * parts_) * parts * parts;
        for (const int node : mesh_.triangles[t])
            places[node] = nearest_location(mesh, mesh_.nodes[node], first, first + parts * parts).first;
    }
    return places;
}

void FinerRun::add_errors(const Ensemble& ensemble, const std::vector<Location>& nodes,
                          std::vector<ErrorSums>& sums) const {
    const int slot = slot_of(ensemble.time());
    if (slot < 0) return;
    const double span = ensemble.time() - grid_.time(slot * stride_);
    const std::vector<Vector> zeros(degree_6_rule.size() * mesh_.triangles.size());
    const ExactSamples zero{zeros, zeros, zeros, std::vector<double>(zeros.size())};
    sums.resize(ensemble.size());
    parallel_for(ensemble.size(), [&](int j) {
        const Flow own = ensemble.flow(j);
        Flow gap = flows_[slot][ensemble.members()[j]];
        for (const auto part : {&Flow::u, &Flow::v, &Flow::p})
            for (int node = 0; node < count(nodes); ++node)
                (gap.*part)[node] -= value_at(ensemble.space().quadratic, own.*part, nodes[node]);
        add_step_errors(sums[j], errors(mesh_, gap, zero, enclosed_), span);
        sums[j].scalars.resize(own.scalars.size());
        for (int s = 0; s < count(own.scalars); ++s) {
            if (ensemble.discretization().problem.scalars[s].exact) continue;  // the monitor has measured it
            for (int node = 0; node < count(nodes); ++node)
                gap.scalars[s][node] -= value_at(ensemble.space().quadratic, own.scalars[s], nodes[node]);
            add_step_errors(sums[j].scalars[s], scalar_errors(mesh_, gap.scalars[s], zero.pressure, zeros),
                            span);
        }
    });
}

}  // namespace ensflow::detail
