#include "physics/rates.hpp"

#include "ensemble/plain_terms.hpp"
#include "physics/features.hpp"
#include "physics/scalar_ensemble.hpp"

namespace ensflow::detail {
namespace {

// Rolls across a width L decay by viscosity at a rate of over 20 ν/L², and a source s raises a scalar there
// by about s L²/(10 κ).
constexpr double roll_decay = 20, source_relief = 10;

// Calls visit(patch, q) at each point of a term, if the model has it.
template <class Visit>
void for_each_point(const Model& model, const std::string& name, const State& state, const LaneMembers& own,
                    const Visit& visit) {
    Fault unheeded;
    if (const BoundTerm* term = model.find(name))
        for_each_patch(model, *term, state, own, unheeded, [&](int /*k*/, const Patch<Each>& patch) {
            for (int q = 0; q < patch.points; ++q) visit(patch, q);
        });
}

// About the largest differences that a scalar will have.
Each contrast(const Ensemble& ensemble, const ScalarEnsemble& scalar, int p, double width) {
    Extent guess{scalar.next.panel(p)[0], scalar.next.panel(p)[0]};
    for (const Pack& theta : scalar.next.panel(p)) guess = {min(guess.least, theta), max(guess.most, theta)};
    const Each conductance = extent_of(ensemble, diffusion_name(scalar.given), 0, p).most / width;
    const Each source = extent_of(ensemble, source_name(scalar.given), 0, p).size();
    Each result =
        max(guess.most - guess.least, source * width * inverse_or_zero(source_relief * conductance));
    for (int k = 0; k < count(scalar.boundary.places); ++k)
        result = max(result, abs(scalar.given_flux({k, p})) *
                                 inverse_or_zero(conductance + scalar.boundary.transfer[{k, p}]));
    return result;
}

}  // namespace

Extent extent_of(const Ensemble& ensemble, const std::string& term, int c, int panel) {
    const BoundTerm* found = ensemble.model.find(term);
    if (found == nullptr) return {};
    if (const MemberValues* data = found->data(c)) return {data->least(panel), data->most(panel)};
    Extent extent{Each{} + HUGE_VAL, Each{} - HUGE_VAL};
    for_each_point(ensemble.model, term, extrapolated_state(ensemble, ensemble.time(), 1),
                   panel_members(panel, ensemble.viscosities()), [&](const Patch<Each>& patch, int q) {
                       extent = {min(patch.coefficients[c][q], extent.least),
                                 max(patch.coefficients[c][q], extent.most)};
                   });
    return extent;
}

Each strength_of_buoyancy(const Ensemble& ensemble, int s, int panel) {
    const std::string name = buoyancy_name(ensemble.model.d.problem.scalars[s]);
    const Vec2<Each> b{extent_of(ensemble, name, 0, panel).size(),
                       extent_of(ensemble, name, 1, panel).size()};
    return sqrt(dot(b, b));
}

// The frequency N of a layer with the whole contrast across it, or less if viscosity or drag holds the fluid
// back.
std::vector<double> buoyant_rates(const Ensemble& ensemble) {
    const Model& model = ensemble.model;
    const double width = std::sqrt(model.space().measures.area);
    std::vector<double> rates;
    for (int p = 0; p < ensemble.state().panels(); ++p) {
        const LaneMembers own = panel_members(p, ensemble.viscosities());
        Each squared{};
        for (int s = 0; s < count(model.scalars); ++s)
            if (model.d.problem.scalars[s].buoyancy)
                squared += strength_of_buoyancy(ensemble, s, p) *
                           contrast(ensemble, scalar_of(model, s), p, width) / width;
        const Each nu =
            model.d.problem.fluid.viscosity ? extent_of(ensemble, viscosity_name, 0, p).least : own.nu;
        const Each decay = roll_decay * nu / (width * width) + extent_of(ensemble, drag_name, 0, p).least;
        const Each rate = min(sqrt(squared), squared / decay);
        for (const int lane : own.in_use) rates.push_back(rate[lane]);
    }
    return rates;
}

std::vector<double> slants(const Ensemble& ensemble) {
    const Model& model = ensemble.model;
    std::vector<double> result(ensemble.size());
    for (int p = 0; p < ensemble.state().panels(); ++p) {
        const LaneMembers own = panel_members(p, ensemble.viscosities());
        for (int s = 0; s < count(model.scalars); ++s) {
            if (!model.d.problem.scalars[s].buoyancy) continue;
            State state = extrapolated_state(ensemble, ensemble.time(), 1);
            state.values[1 + s] = Combination(model.scalars[s]->next);
            Each across{}, all{};
            for_each_point(model, buoyancy_name(model.d.problem.scalars[s]), state, own,
                           [&](const Patch<Each>& patch, int q) {
                               const Vec2<Each> slope = patch.fields[2 + s].at[q].grad,
                                                b{patch.coefficients[0][q], patch.coefficients[1][q]};
                               const Each turning = b.x * slope.y - b.y * slope.x;
                               across += patch.weights[q] * turning * turning;
                               all += patch.weights[q] * dot(b, b) * dot(slope, slope);
                           });
            for (const int lane : own.in_use)
                result[p * lanes + lane] = std::max(result[p * lanes + lane],
                                                    all[lane] > 0 ? std::sqrt(across[lane] / all[lane]) : 1);
        }
    }
    return result;
}

Rates rates_of(const Model& model, const State& state) {
    const Space& space = model.space();
    const double area = space.measures.area, nu = model.d.problem.viscosity[model.members[0]];
    const LaneMembers own = panel_members(0, std::array{nu});
    const auto decay_by = [&](const std::string& term) {  // for the geometric mean of its coefficient
        double sum = 0;
        for_each_point(model, term, state, own, [&](const Patch<Each>& patch, int q) {
            sum += std::log(patch.coefficients[0][q][0]);
        });
        return roll_decay *
               (model.find(term) != nullptr ? std::exp(sum / (rule_size * count(space.cells))) : nu) / area;
    };
    Rates rates{.diffusion = decay_by(viscosity_name)};
    std::vector<double> decay(rule_size * space.cells.size(), rates.diffusion);  // of a roll, at each point
    for_each_point(model, drag_name, state, own, [&](const Patch<Each>& patch, int q) {
        decay[rule_size * patch.cell + q] += patch.coefficients[0][q][0];
    });

    double dissipation = 0, weighted_logarithm = 0;
    for_each_point(model, navier_stokes_name, state, own, [&](const Patch<Each>& patch, int q) {
        const MemberVelocity u = At(patch, q).u;
        const double squares = (dot(u.grad.x, u.grad.x) + dot(u.grad.y, u.grad.y))[0];
        dissipation += patch.weights[q] * squares;
        weighted_logarithm += squares > 0 ? patch.weights[q] * squares * std::log(squares) / 2 : 0;
        rates.transit = std::max(rates.transit, std::sqrt(dot(u.value, u.value)[0] / area));
    });
    rates.shear = dissipation > 0 ? std::exp(weighted_logarithm / dissipation) : 0;

    for (int s = 0; s < count(model.scalars); ++s) {
        const CarriedScalar& scalar = model.d.problem.scalars[s];
        double frequency_squared = 0;  // the mean of |b| |∇θ|
        double creeping_rate = 0;      // and of that over the rate at which viscosity and drag stop a roll
        for_each_point(model, buoyancy_name(scalar), state, own, [&](const Patch<Each>& patch, int q) {
            const Vec2<Each> slope = patch.fields[2 + s].at[q].grad,
                             b{patch.coefficients[0][q], patch.coefficients[1][q]};
            const double part = patch.weights[q] / area * std::sqrt((dot(b, b) * dot(slope, slope))[0]);
            frequency_squared += part;
            creeping_rate += part / decay[rule_size * patch.cell + q];
        });
        rates.buoyancy += std::min(std::sqrt(frequency_squared), creeping_rate);
        rates.diffusion = std::min(rates.diffusion, decay_by(diffusion_name(scalar)));
    }
    return rates;
}

}  // namespace ensflow::detail
