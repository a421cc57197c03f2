#include "analysis/integrals.hpp"

#include <set>

#include "ensemble/boundary_data.hpp"
#include "physics/integral.hpp"

namespace ensflow::detail {

Observer integrals_observer(const Problem& problem) {
    if (problem.integrals.empty()) return {};
    Observer observer;
    for (const NamedIntegral& integral : problem.integrals) observer.columns.push_back({integral.name});
    // An Integral holds its members' data, so they are all made again for another group.
    observer.read = [&problem, members = std::vector<int>(), integrals = std::vector<Integral>()](
                        const Ensemble& ensemble, Readings& readings) mutable {
        if (members != ensemble.members()) integrals.clear();
        members = ensemble.members();
        for (int k = count(integrals); k < count(problem.integrals); ++k) {
            std::set<Edge> edges;
            for (const std::string& name : problem.integrals[k].boundaries)
                for (const Edge& edge : edges_named(ensemble.space().mesh, name)) edges.insert(edge);
            integrals.emplace_back(ensemble, problem.integrals[k].formula,
                                   std::vector(edges.begin(), edges.end()));
        }
        for (Integral& integral : integrals) readings.push_back(integral(ensemble));
    };
    return observer;
}

}  // namespace ensflow::detail
