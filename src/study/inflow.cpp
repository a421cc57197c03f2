#include "study/inflow.hpp"

namespace ensflow::detail {
namespace {

using Opening = OpenBoundaries::Opening;

// One member's flow through an opening.
struct Crossing {
    double in = 0, out = 0;
    double normal_energy = 0, tangential_energy = 0;  // that the entering fluid brings in a unit of time

    bool is_notable() const { return in > 0.02 * (in + out); }
    bool is_inlet() const { return in > 2 * out; }
};

std::vector<Crossing> crossings(const Ensemble& ensemble, const Opening& opening) {
    const Block& state = ensemble.state();
    std::vector<Crossing> result(ensemble.size());
    for (int p = 0; p < state.panels(); ++p) {
        for (const Place& at : opening.places) {
            const Vec2<Each> velocity = velocity_at(ensemble.space(), at, state.panel(p).data()).value;
            for (int lane = 0; lane < state.columns_in(p); ++lane) {
                const Vector u = {velocity.x[lane], velocity.y[lane]};
                const double in = std::max(0.0, -dot(u, at.normal)), along = cross(at.normal, u);
                Crossing& own = result[p * lanes + lane];
                own.in += at.weight * in;
                own.out += at.weight * std::max(0.0, dot(u, at.normal));
                own.normal_energy += at.weight * in * in * in / 2;
                own.tangential_energy += at.weight * in * along * along / 2;
            }
        }
    }
    return result;
}

double pressure_range(const Ensemble& ensemble, int j) {
    const Flow flow = ensemble.flow(j);
    const auto [low, high] = std::minmax_element(flow.p.begin(), flow.p.end());
    return *high - *low;
}

// The guard takes the entering fluid's kinetic energy off the given pressure.
bool loses_head(const Ensemble& ensemble, int j, const Crossing& crossing) {
    constexpr double notable_share = 0.01;  // of the differences in pressure that drive the flow
    return crossing.normal_energy / crossing.in > notable_share * pressure_range(ensemble, j);
}

// Nothing holds the direction of the entering fluid, and at a high Reynolds number its swerving feeds itself.
bool swerves(const Ensemble& ensemble, int j, const Crossing& crossing) {
    constexpr double least_reynolds = 20, notable_share = 3e-4;  // of the energy: an angle of one degree
    return crossing.in > least_reynolds * ensemble.viscosities()[j] &&
           crossing.tangential_energy > notable_share * crossing.normal_energy;
}

std::string doubt_about_inlet(const Ensemble& ensemble) {
    for (const Opening& opening : ensemble.discretization().boundary.open().openings()) {
        const std::vector<Crossing> all = crossings(ensemble, opening);
        for (int j = 0; j < count(all); ++j) {
            if (!all[j].is_inlet()) continue;
            const auto start = [&] {
                return text("the open boundary ", opening.name, " is an inlet for member ",
                            ensemble.members()[j] + 1, " at t = ", significant(ensemble.time(), 5));
            };
            if (opening.guarded && loses_head(ensemble, j, all[j]))
                return start() +
                       ", and backflow = true makes its pressure the total one, p + u^2/2, so less flows. "
                       "For the static pressure, set tangential = 0 there in place of backflow";
            if (!opening.guarded && swerves(ensemble, j, all[j]))
                return start() +
                       ", and the fluid enters at a slant that nothing holds, so the flow may be far off. "
                       "Set tangential = 0 there";
        }
    }
    return "";
}

}  // namespace

std::string advice_on_inflow(const Ensemble& ensemble) {
    for (const Opening& opening : ensemble.discretization().boundary.open().openings()) {
        if (opening.guarded) continue;
        const std::vector<Crossing> all = crossings(ensemble, opening);
        const auto found =
            std::find_if(all.begin(), all.end(), [](const Crossing& c) { return c.is_notable(); });
        if (found == all.end() || (found->is_inlet() && opening.along_normal)) continue;
        return text("Fluid enters through the open boundary ", opening.name,
                    ", which can feed in any energy: set ",
                    found->is_inlet() ? "tangential = 0" : "backflow = true", " there. Or else: ");
    }
    return "";
}

void check_inlets(const Inspection& step) {
    if (step.is_due() || step.at_end())
        step.warn_once(inlet_doubt, [&] { return doubt_about_inlet(step.ensemble); });
}

}  // namespace ensflow::detail
