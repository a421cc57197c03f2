#include "ensemble/tractions.hpp"

#include "ensemble/plain_terms.hpp"

namespace ensflow::detail {

Tractions::Tractions(const Model& model, const Method& method) {
    for (int k = 0; k < count(model.d.forces); ++k) {
        const BoundaryForce& force = model.d.forces[k];
        if (method.symmetric_stress)
            add_part(model, turning_term(force.stress_edges()), k, -1, true);
        else
            add_part(model, turning_term({force.edges().begin(), force.edges().end()}), k, -1, false);
        for (const BoundTerm* bound : model.terms_of(flow_alone)) {
            Term term = bound->term();
            if (!term.traits.edges.empty())
                add_part(model, term, k, 1, false);
            else if (term.traits.is_stress && term.traits.cells.empty())
                term.traits.edges = force.stress_edges();
            add_part(model, term, k, -1, true);
        }
    }
}

// On those of the term's edges that are the force's too.
void Tractions::add_part(const Model& model, Term term, int force, double sign, bool at_stress_edges) {
    const BoundaryForce& of = model.d.forces[force];
    const std::set<Edge> own(term.traits.edges.begin(), term.traits.edges.end());
    const std::vector<Edge> all =
        at_stress_edges ? of.stress_edges() : std::vector(of.edges().begin(), of.edges().end());
    std::vector<int> numbers;
    term.traits.edges.clear();
    for (int k = 0; k < count(all); ++k) {
        if (!own.contains(all[k])) continue;
        term.traits.edges.push_back(all[k]);
        if (at_stress_edges) numbers.push_back(k);
    }
    if (term.traits.edges.empty()) return;
    parts_.push_back({{term, model.space(), model.members},
                      force,
                      sign,
                      places_on(model.space(), term.traits.edges),
                      numbers});
}

void Tractions::add(const Model& model, const State& state, double t, std::span<const double> viscosities,
                    bool plain, Forces& forces) {
    Fault fault;
    for (Part& part : parts_) {
        if (plain && !part.term.traits().is_plain) continue;
        const BoundaryForce& force = model.d.forces[part.force];
        part.term.set_time(t);
        for (int p = 0; p < packs_for(count(viscosities)); ++p) {
            const LaneMembers own = panel_members(p, viscosities);
            Vec2<Each> sum{};
            for_each_patch(model, part.term, state, own, fault, [&](int k, const Patch<Each>& patch) {
                for (int q = 0; q < patch.points; ++q) {
                    const Place& at = part.places[k * patch.points + q];
                    const auto of = [&](const Integrand<Each>& f) {
                        return f.times_v + dot(at.normal, f.times_grad_v);
                    };
                    const Vec2<Each> stress{of(patch.fields[0].terms[q]), of(patch.fields[1].terms[q])};
                    sum = sum + (part.stress_edges.empty()
                                     ? at.weight * force.counted_at(at.position, stress)
                                     : force.counted_stress(part.stress_edges[k] * patch.points + q, stress));
                }
            });
            for (const int lane : own.in_use) {
                Vector& total = forces[part.force][p * lanes + lane];
                total = total + part.sign * Vector{sum.x[lane], sum.y[lane]};
            }
        }
    }
    fault.raise(t);
}

}  // namespace ensflow::detail
