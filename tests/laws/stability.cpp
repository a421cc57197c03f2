#include <complex>
#include <numbers>

#include "analysis/modes.hpp"
#include "laws/laws.hpp"

namespace ensflow::laws {
namespace {

// The velocity's components and the scalars.
std::vector<std::vector<double>*> moving_fields(Flow& flow) {
    std::vector<std::vector<double>*> fields = {&flow.u, &flow.v};
    for (std::vector<double>& scalar : flow.scalars) fields.push_back(&scalar);
    return fields;
}

}  // namespace

// A backward Euler step multiplies a small mode by 1 / (1 - λ Δt). The step shares no term with the Jacobian.
void a_step_along_a_mode(Trial& trial) {
    const Recipe recipe = random_recipe(trial.random, {.steady = true});
    const View view{.angle = between(trial.random, 0, 6),
                    .length = std::pow(10, between(trial.random, -4, 4)),
                    .time = std::pow(10, between(trial.random, -4, 4)),
                    .degree = std::pow(10, between(trial.random, -3, 3))};
    const Case c = read_case(trial.write(recipe, view));
    Discretization d(c.problem, c.solver);
    Flow steady;
    run_group(d, c.time, {0}, [&](const Ensemble& ensemble) { steady = ensemble.flow(0); });
    detail::Modes modes = detail::ModeFinder(d, c.time).rightmost(0, steady, 1);
    if (!modes.settled) throw RunError("the search for the leading mode has not settled");

    const std::complex lambda(modes.list[0].growth_rate, 2 * std::numbers::pi * modes.list[0].frequency);
    const auto real = moving_fields(modes.real), imaginary = moving_fields(modes.imaginary);
    const auto unit = [&](int field) { return field < 2 ? view.length / view.time : view.degree; };
    double size = 0;  // of the mode, in the recipe's units
    for (int k = 0; k < count(real); ++k)
        for (const double value : *real[k]) size = std::max(size, std::abs(value) / unit(k));

    constexpr double amplitude = 1e-4;
    const double dt = 0.5 / std::abs(lambda);
    TimeSettings marching = c.time;
    marching.steady = false;
    const auto after_a_step = [&](double sign) {
        Flow flow = steady;
        for (int k = 0; k < count(real); ++k)
            for (int node = 0; node < count(flow.u); ++node)
                (*moving_fields(flow)[k])[node] += sign * amplitude / size * (*real[k])[node];
        Ensemble ensemble(d, {0}, {{c.time.end - dt, {flow}}}, method_of(marching));
        scheme_of(marching).step(ensemble, dt);
        return ensemble.flow(0);
    };
    Flow above = after_a_step(1), below = after_a_step(-1);
    const auto high = moving_fields(above), low = moving_fields(below);
    double gap = 0;
    for (int k = 0; k < count(real); ++k) {
        for (int node = 0; node < count(steady.u); ++node) {
            const std::complex expected =
                std::complex((*real[k])[node], (*imaginary[k])[node]) / (1.0 - lambda * dt);
            const double found = ((*high[k])[node] - (*low[k])[node]) / (2 * amplitude);
            gap = std::max(gap, std::abs(found - expected.real() / size) / unit(k));
        }
    }
    trial.tolerance = 1e-4;  // a mode's residual may be 1e-5 in the mean, and this is its largest error
    trial.expect("the gap between a marched mode and its prediction", gap, 0);
}

}  // namespace ensflow::laws
