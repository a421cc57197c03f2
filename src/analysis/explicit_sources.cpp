#include "analysis/explicit_sources.hpp"

#include "ensemble/scheme.hpp"
#include "physics/features.hpp"
#include "physics/scalar_ensemble.hpp"

namespace ensflow::detail {
namespace {

constexpr double doubtful_bend = 0.5;  // of the largest size so far: a growth of 3.4 times in a step has that
constexpr int steps_of_doubt = 20, steps_at_end = 3;  // a start from 0, or a jump, bends it for fewer
constexpr double noise_of_level = 1e-6, least_size = 1e-30;

// For each member, by how much the second difference in time is too large. `sizes` are brought up to date.
std::vector<double> excess_bends(const ScalarEnsemble& scalar, std::vector<double>& sizes) {
    const TimeLevels& levels = scalar.levels;
    const double stretch = (levels.time(0) - levels.time(1)) / (levels.time(1) - levels.time(2));
    const Block &now = levels.state(0), &last = levels.state(1), &before = levels.state(2);
    std::vector<double> excess(now.columns());
    sizes.resize(now.columns());
    for (int p = 0; p < now.panels(); ++p) {
        Each bend{}, size = noise_of_level * abs(scalar.origin[{0, p}]) + least_size;
        for (int i = 0; i < now.rows(); ++i) {
            const Each a = now.panel(p)[i], b = last.panel(p)[i], c = before.panel(p)[i];
            bend = max(bend, abs(a - b - stretch * (b - c)));
            size = max(size, max(abs(a), abs(c)));
        }
        for (int lane = 0, j = p * lanes; lane < now.columns_in(p); ++lane, ++j) {
            sizes[j] = std::max(sizes[j], size[lane]);
            excess[j] = bend[lane] / sizes[j] - doubtful_bend;
        }
    }
    return excess;
}

}  // namespace

void check_explicit_sources(const Inspection& step) {
    for (int s = 0; s < count(step.ensemble.model.scalars) && !scheme_of(step.time).independent; ++s) {
        const ScalarEnsemble& scalar = scalar_of(step.ensemble.model, s);
        std::vector<std::string> terms;
        if (scalar.given.source_formula) terms.push_back(scalar.given.source_formula.name);
        for (const ScalarCondition& condition : scalar.given.boundaries)
            if (condition.flux_formula) terms.push_back(condition.flux_formula.name);
        if (terms.empty() || scalar.levels.size() < 3) continue;
        const std::string doubt = "the sources of " + scalar.given.name;
        step.distrust(
            doubt, excess_bends(scalar, step.record.watch.followed[doubt]),
            step.at_end() ? steps_at_end : steps_of_doubt, [&](int /*j*/) {
                return text(
                    step.when(), ": its ", scalar.given.name,
                    " swings or grows by about its own size in every step, which spoils its whole group. "
                    "The step is too long for the explicit part of ",
                    join(terms, ", or of "),
                    ". Take a smaller time.dt or more groups, or set time.scheme = implicit");
            });
    }
}

}  // namespace ensflow::detail
