#include "analysis/trial.hpp"

#include <set>

#include "analysis/interpolation.hpp"
#include "analysis/modes.hpp"
#include "analysis/sites.hpp"
#include "ensemble/scheme.hpp"

namespace ensflow::detail {
namespace {

// The flow is inspected about this often in a run, which meets an oscillation in all its phases.
constexpr int inspections = 37;

// An oscillation's size and frequency feel the roughness of its swing more than that of its mean, whose
// boundary layers would take most of the triangles. On a shedding wake, counting only this share of the
// mean's halves the error of the lift for the same unknowns. A flow that settles has little else, and is not
// affected.
constexpr double share_of_mean = 0.1;

// The roughness of the inspected velocities is that of their mean, plus that of their swing about it.
class MeanVelocity {
  public:
    void add(const Flow& flow) {
        sum_.u.resize(flow.u.size());
        sum_.v.resize(flow.v.size());
        for (int node = 0; node < count(flow.u); ++node) {
            sum_.u[node] += flow.u[node];
            sum_.v[node] += flow.v[node];
        }
        ++flows_;
    }

    void discount(const Space& space, std::vector<double>& roughness) const {
        if (flows_ < 2) return;
        std::vector<double> of_sum;
        add_roughness(space, sum_, of_sum);
        for (int t = 0; t < count(roughness); ++t) roughness[t] -= (1 - share_of_mean) * of_sum[t] / flows_;
    }

  private:
    Flow sum_;
    int flows_ = 0;
};

double span_of(const std::vector<double>& values) {
    const auto [least, most] = std::minmax_element(values.begin(), values.end());
    return *most - *least;
}

// A scalar counts as a velocity that spans as much as the flow's does. In a fluid at rest it counts alone.
void add_scalars_roughness(const Space& space, const Flow& flow, std::vector<double>& roughness) {
    const double speed = std::max(span_of(flow.u), span_of(flow.v));
    for (const std::vector<double>& scalar : flow.scalars) {
        const double span = span_of(scalar);
        if (span == 0) continue;
        Flow scaled{scalar, std::vector<double>(scalar.size()), {}};
        for (double& value : scaled.u) value *= (speed > 0 ? speed : 1) / span;
        add_roughness(space, scaled, roughness);
    }
}

// For a stress or a scalar's flux on a boundary: the edges that touch it, and have that field's value given.
std::vector<Edge> driven_edges(const Problem& problem, const Mesh& mesh, const HistoryColumn& site) {
    if (site.boundary.empty() || (!site.is_stress() && site.field < 0)) return {};
    std::vector<Edge> driven;
    if (site.is_stress()) {
        for (const auto& [edge, c] : assign_conditions(mesh, problem.boundaries))
            if (problem.boundaries[c].kind == BoundaryCondition::Kind::velocity) driven.push_back(edge);
    } else {
        for (const ScalarCondition& condition : problem.scalars[site.field].boundaries)
            for (const std::string& name : condition.names)
                for (const Edge& edge : condition.value ? edges_named(mesh, name) : std::vector<Edge>())
                    driven.push_back(edge);
    }
    std::set<int> vertices;
    for (const Edge& edge : edges_named(mesh, site.boundary)) vertices.insert(edge.begin(), edge.end());
    std::erase_if(driven,
                  [&](const Edge& e) { return !vertices.contains(e[0]) && !vertices.contains(e[1]); });
    return driven;
}

void inspect_column(const Space& space, const Flow& flow, int scalar, const std::vector<Edge>& driven,
                    TrialRun::Column& column) {
    for (const std::vector<double>* field :
         scalar < 0 ? std::vector{&flow.u, &flow.v} : std::vector{&flow.scalars[scalar]}) {
        column.span = std::max(column.span, span_of(*field));
        for (const Edge& edge : driven) {
            const auto [a, middle, b] = space.nodes_on(edge);
            column.kink = std::max(column.kink, std::abs((*field)[a] - 2 * (*field)[middle] + (*field)[b]));
        }
    }
}

void copy_last_step(const History& group, int j, History& own) {
    const std::span<const double> row = group.row(group.steps(), j),
                                  extras = group.extra_row(group.steps(), j);
    own.members = {group.members[j]};
    own.columns = group.columns;
    own.times.push_back(group.times.back());
    own.values.insert(own.values.end(), row.begin(), row.end());
    own.extra_names = group.extra_names;
    own.extras.insert(own.extras.end(), extras.begin(), extras.end());
}

// The mode counts with the speed that crosses the domain in the time 1 / σ, which is about that of the flow.
void add_mode(const Space& space, const Modes& modes, TrialRun::Member& member) {
    History& history = member.history;
    std::vector<double> extras;
    for (int step = 0; step <= history.steps(); ++step) {
        extras.insert(extras.end(), history.extra_row(step, 0).begin(), history.extra_row(step, 0).end());
        extras.insert(extras.end(), {modes.list[0].growth_rate, modes.list[0].frequency, modes.shift});
    }
    history.extras = extras;
    history.extra_names.insert(history.extra_names.end(), {mode_columns[0], mode_columns[1], "mode shift"});
    if (modes.real.u.empty()) return;
    std::vector<double> own;
    for (const Flow* part : {&modes.real, &modes.imaginary}) {
        add_roughness(space, *part, own);
        add_scalars_roughness(space, *part, own);
    }
    for (int t = 0; t < count(own); ++t)
        member.roughness[t] += modes.shift * modes.shift * space.measures.area * own[t];
}

void inquire(const Discretization& d, const TimeSettings& time, Inquiry inquiry, TrialRun& trial) {
    try {
        ModeFinder finder(d, time);
        for (auto& [member, own] : trial.members) {
            if (inquiry == Inquiry::check) {
                if (finder.check(member, own.last).is_unstable())
                    trial.warnings.push_back(text("the steady flow of member ", member + 1,
                                                  " is unstable, and so will not be seen in time"));
                continue;
            }
            const Modes modes = finder.rightmost(member, own.last, 1);
            if (!modes.settled)
                trial.warnings.push_back(
                    text("the leading mode of member ", member + 1, " has not converged"));
            add_mode(d.space, modes, own);
        }
    } catch (const InputError& error) {  // such as a lack of memory
        if (inquiry == Inquiry::modes) throw;
        trial.warnings.push_back(text("the stability of the steady flows is not known: ", error.what()));
    }
}

}  // namespace

TrialRun run_trial(const Problem& problem, const TimeSettings& time, SolverSettings solver,
                   const std::vector<Group>& groups, const Group& wanted, Inquiry inquiry) {
    Discretization d(problem, solver);
    Monitor monitor(d);
    const std::vector<HistoryColumn> sites = columns_of(problem);
    std::vector<std::vector<Edge>> driven;
    driven.reserve(sites.size());
    for (const HistoryColumn& site : sites) driven.push_back(driven_edges(problem, d.space.mesh, site));
    TrialRun trial;
    trial.mesh = d.space.quadratic;
    for (const Group& group : groups) {
        std::vector<int> kept;  // places in the group
        for (int j = 0; j < count(group); ++j)
            if (std::binary_search(wanted.begin(), wanted.end(), group[j])) kept.push_back(j);
        if (kept.empty()) continue;
        TimeLoop loop(d, monitor, time, group);
        History& history = loop.record().history;
        for (const int j : kept) copy_last_step(history, j, trial.members[group[j]].history);
        std::vector<MeanVelocity> means(group.size());
        for (int inspected = 0; !loop.done();) {
            loop.advance();
            const bool due =
                loop.done() || loop.ensemble().time() >= (inspected + 1) * time.end / inspections;
            inspected += due ? 1 : 0;
            for (const int j : kept) {
                TrialRun::Member& member = trial.members[group[j]];
                copy_last_step(history, j, member.history);
                if (!due) continue;
                const Flow flow = loop.ensemble().flow(j);
                add_roughness(d.space, flow, member.roughness);
                means[j].add(flow);
                add_scalars_roughness(d.space, flow, member.roughness);
                member.columns.resize(sites.size());
                for (int c = 0; c < count(sites); ++c)
                    inspect_column(d.space, flow, sites[c].field, driven[c], member.columns[c]);
            }
            history.keep_last_step();
        }
        for (const int j : kept) means[j].discount(d.space, trial.members[group[j]].roughness);
        for (const int j : time.steady ? kept : std::vector<int>())
            trial.members[group[j]].last = loop.ensemble().flow(j);
        trial.skips_data = trial.skips_data || loop.record().watch.has_warned_of(quick_data_doubt);
        trial.warnings.insert(trial.warnings.end(), loop.record().warnings.begin(),
                              loop.record().warnings.end());
    }
    if (inquiry != Inquiry::none) inquire(d, time, inquiry, trial);
    return trial;
}

void start_from_trial(const TrialRun& trial, Problem& problem) {
    try {
        const Interpolation covered(trial.mesh, quadratic_mesh(problem.mesh, find_topology(problem.mesh)));
    } catch (const InputError&) {
        return;  // a polygon of very few sides is far from its curve, so the usual guess must serve
    }
    problem.initial = {};
    problem.start = [&trial](const Discretization& d, const std::vector<int>& members) {
        const Interpolation onto_mesh(trial.mesh, d.space.quadratic);
        std::vector<Flow> flows;
        flows.reserve(members.size());
        for (const int member : members) flows.push_back(onto_mesh(trial.members.at(member).last));
        return flows;
    };
}

TimeSettings with_shorter_steps(TimeSettings time, double factor) {
    if (time.steady || factor == 1) return time;
    time.dt = std::min(time.dt, time.end) / factor;
    time.min_dt /= factor;
    if (!time.adaptive) return time;
    time.accuracy = accuracy_of(time) / std::pow(factor, time.order + 1);
    time.stability_constant *= factor;
    return time;
}

}  // namespace ensflow::detail
