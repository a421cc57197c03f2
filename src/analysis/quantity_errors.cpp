#include "analysis/quantity_errors.hpp"

#include <numeric>
#include <set>

#include "analysis/narrow_data.hpp"
#include "analysis/scales.hpp"
#include "analysis/sites.hpp"
#include "analysis/trial.hpp"
#include "ensemble/scheme.hpp"
#include "mesh/shapes.hpp"

namespace ensflow::detail {
namespace {

// A third level is cheap up to so many triangles of a steady flow, or triangles times steps of another.
constexpr double cheap_triangles = 5000, cheap_triangle_steps = 200'000;

// The orders in the mesh size that two levels have to assume. Pressures at a point converge at the first, and
// most quantities faster. A stress that stops at a sharp corner converges at the second.
constexpr double usual_order = 2, corner_order = 0.5;

// Signs that a quantity does not converge yet: a change by this share of its scale; and with three levels, a
// second change that is this share of the first. At order 1 it is 0.33, and at order 0 it is 0.58.
constexpr double wild_change = 0.25, stalled_change = 0.5;

// A window has not settled if its halves differ by this share of the quantity's scale.
constexpr double unsettled_change = 0.01;

// Halving the edges halves the kink at a bend of the given values. One that keeps this much is a jump,
// unless it is below that share of their field's range.
constexpr double lasting_kink = 0.75, least_kink = 0.01;

// The runs of one level, on which the mesh size or the step is divided by 2 or by 3.
struct Level {
    TrialRun shorter_step, finer_mesh;  // the second is empty if the errors of the mesh are known
};

struct Runs {
    TrialRun plain;                  // the case's mesh and step, with each member free of its company
    std::vector<Level> levels;       // none if one has failed
    std::optional<TrialRun> shared;  // in the case's groups, if that makes a difference and is not yet known
};

int levels_of(const ErrorStudy& study) {
    if (study.levels > 0) return study.levels;
    const double triangles = count(study.shape.triangles);
    if (study.time.steady) return triangles <= cheap_triangles ? 3 : 2;
    const double runs = scheme_of(study.time).independent ? 1 : count(study.members);
    return triangles * TimeGrid(study.time).intervals() * runs <= cheap_triangle_steps ? 3 : 2;
}

// Groups in which the members do not feel each other.
std::vector<Group> free_groups(const ErrorStudy& study) {
    GroupSettings grouping;
    if (!scheme_of(study.time).independent) grouping.kind = GroupSettings::Kind::each;
    std::vector<Group> groups =
        form_groups(values_of(study.members, study.problem.viscosity), study.time, grouping);
    for (Group& group : groups)
        for (int& member : group) member = study.members[member];
    return groups;
}

// A scheme with explicit terms may not be stable on a finer mesh unless its step shrinks too.
bool step_follows_mesh(const TimeSettings& time) { return !time.steady && !scheme_of(time).independent; }

Runs run_levels(const ErrorStudy& study, std::vector<std::string>& warnings) {
    const std::vector<Group> alone = free_groups(study);
    const int levels = levels_of(study);
    require_memory(memory_needed(levels * levels * count(study.shape.triangles), largest_size(alone),
                                 study.solver, study.time),
                   "the mesh is too fine to be checked on a finer one");
    const bool with_modes = std::any_of(study.quantities.rules.begin(), study.quantities.rules.end(),
                                        [](const QuantityRules::Rule& rule) { return rule.reads_mode; });
    const auto run = [&](const std::string& title, const Problem& problem, int step_parts,
                         const std::vector<Group>& groups) {
        if (study.announce) study.announce(title);
        const bool checked = study.checks_stability && &problem == &study.problem;
        TrialRun trial = run_trial(problem, with_shorter_steps(study.time, step_parts), study.solver, groups,
                                   study.members,
                                   with_modes ? Inquiry::modes
                                   : checked  ? Inquiry::check
                                              : Inquiry::none);
        for (const std::string& warning : trial.warnings)
            warnings.push_back(text("run ", title, ": ", warning));
        return trial;
    };

    const bool company = !scheme_of(study.time).independent && largest_size(study.groups) > 1;
    Runs runs{run(company ? "each alone" : "as given", study.problem, 1, alone), {}, {}};
    if (company && study.known.empty()) runs.shared = run("in their groups", study.problem, 1, study.groups);
    try {
        for (int parts = 2; parts <= levels; ++parts) {
            Level& level = runs.levels.emplace_back();
            if (!study.time.steady)
                level.shorter_step =
                    run(text("with the step divided by ", parts), study.problem, parts, alone);
            if (!study.known_mesh_errors.empty()) continue;
            Problem finer = study.on_shape.value_or(study.problem);
            finer.mesh = split(study.shape, parts);
            if (study.time.steady) start_from_trial(runs.plain, finer);
            level.finer_mesh = run(text("with each triangle split in ", parts * parts), finer,
                                   step_follows_mesh(study.time) ? parts : 1, alone);
        }
    } catch (const RunError& error) {
        warnings.push_back(text("a finer run failed: ", error.what()));
        runs.levels.clear();
    }
    return runs;
}

// How a quantity changes from the plain run to each level.
struct Changes {
    std::vector<double> by_level;

    double last() const { return by_level.empty() ? 0 : by_level.back(); }

    // With three levels nothing is assumed but an order of at least 1. The error left at 1/3 is then at most
    // twice the change from 1/2 to 1/3.
    double error(double order) const {
        if (by_level.size() < 2) return std::abs(last()) / (1 - std::pow(2, -order));
        return std::abs(last()) + 2 * std::abs(last() - by_level[0]);
    }

    bool converge(double scale, double negligible) const {
        if (!(std::abs(last()) <= wild_change * scale)) return false;
        if (by_level.size() < 2) return true;
        return std::abs(last() - by_level[0]) <=
               std::max(stalled_change * std::abs(by_level[0]), negligible * scale);
    }
};

// All the runs of one member, and what they say.
class MemberEvidence {
  public:
    MemberEvidence(const ErrorStudy& study, const Runs& runs, int member)
        : study_(study),
          runs_(runs),
          member_(member),
          sites_(columns_of(study.problem)),
          plain_(values(runs.plain)),
          as_run_(study.known.contains(member) ? study.known.at(member)
                  : runs.shared                ? values(*runs.shared)
                                               : plain_),
          mesh_(plain_.size()),
          step_(plain_.size()) {
        for (const Level& level : runs.levels) {
            const std::vector<double> shorter = study.time.steady ? plain_ : values(level.shorter_step);
            for (int q = 0; q < count(plain_); ++q)
                step_[q].by_level.push_back(change(plain_[q], shorter[q]));
            if (level.finer_mesh.members.empty()) continue;
            const std::vector<double> finer = values(level.finer_mesh);
            for (int q = 0; q < count(plain_); ++q)
                mesh_[q].by_level.push_back(
                    change(step_follows_mesh(study.time) ? shorter[q] : plain_[q], finer[q]));
        }
    }

    std::vector<double> best_values() const {
        std::vector<double> best = plain_;
        for (int q = 0; q < count(best); ++q) best[q] += mesh_[q].last() + step_[q].last();
        return best;
    }

    QuantityError error(int q, double scale) const {
        const QuantityRules::Rule& rule = study_.quantities.rules[q];
        const bool corner = std::any_of(rule.columns.begin(), rule.columns.end(), [&](int column) {
            return ends_at_sharp_corner(sites_[column], study_.problem.mesh);
        });
        QuantityError e{member_, rule.name, as_run_[q]};
        e.sharing = scheme_of(study_.time).independent ? 0 : std::abs(change(plain_[q], as_run_[q]));
        e.mesh = study_.known_mesh_errors.empty() ? mesh_[q].error(corner ? corner_order : usual_order)
                                                  : study_.known_mesh_errors.at({member_, rule.name});
        e.step = step_[q].error(study_.time.order) + e.sharing;
        e.scale = scale;
        e.doubt = doubt(q, e);
        if (e.doubt == QuantityError::failed) e.mesh = e.step = std::nan("");
        return e;
    }

  private:
    // A quantity that has no value in either run, like the frequency of a steady flow, has not changed.
    static double change(double from, double to) {
        return std::isnan(from) && std::isnan(to) ? 0 : to - from;
    }

    const History& history(const TrialRun& trial) const { return trial.members.at(member_).history; }
    std::vector<double> values(const TrialRun& trial) const {
        return study_.quantities.values(history(trial), study_.quantities.window);
    }

    QuantityError::Doubt doubt(int q, const QuantityError& e) const {
        const QuantityRules::Rule& rule = study_.quantities.rules[q];
        if (runs_.levels.empty()) return QuantityError::failed;
        if (!std::isfinite(e.mesh + e.step)) return QuantityError::unconverged;
        if (std::isnan(e.value)) return QuantityError::none;
        for (const int column : rule.columns)
            if (meets_a_jump(column)) return QuantityError::singular;
        for (const int column : rule.columns)
            if (e.total() > study_.negligible && is_chaotic(column)) return QuantityError::chaotic;
        if (!mesh_[q].converge(e.scale, study_.negligible) || !step_[q].converge(e.scale, study_.negligible))
            return QuantityError::unconverged;
        return rule.needs_settling && halves_differ(q, e.scale) ? QuantityError::unsettled
                                                                : QuantityError::none;
    }

    bool meets_a_jump(int column) const {
        if (runs_.levels[0].finer_mesh.members.empty()) return false;
        const TrialRun::Column coarse = runs_.plain.members.at(member_).columns[column],
                               fine = runs_.levels[0].finer_mesh.members.at(member_).columns[column];
        return std::min(fine.kink, coarse.kink) > lasting_kink * std::max(fine.kink, coarse.kink) &&
               fine.kink > least_kink * fine.span;
    }

    bool is_chaotic(int column) const {
        return !study_.time.steady &&
               looks_chaotic(history(runs_.plain), history(runs_.levels[0].shorter_step), column,
                             study_.quantities.window);
    }

    bool halves_differ(int q, double scale) const {
        const auto [from, to] = study_.quantities.window;
        const double early = study_.quantities.values(history(runs_.plain), {from, (from + to) / 2})[q],
                     late = study_.quantities.values(history(runs_.plain), {(from + to) / 2, to})[q];
        return std::abs(late - early) > unsettled_change * scale;
    }

    const ErrorStudy& study_;
    const Runs& runs_;
    int member_;
    std::vector<HistoryColumn> sites_;
    std::vector<double> plain_, as_run_;  // by quantity
    std::vector<Changes> mesh_, step_;
};

// From the run on the split mesh, which resolves the flow better. The pieces of a triangle lie together.
std::vector<double> roughness_of(const Runs& runs, int member) {
    const std::vector<double>& plain = runs.plain.members.at(member).roughness;
    if (runs.levels.empty() || runs.levels[0].finer_mesh.members.empty()) return plain;
    const std::vector<double>& pieces = runs.levels[0].finer_mesh.members.at(member).roughness;
    std::vector<double> sums(plain.size());
    for (int piece = 0; piece < count(pieces); ++piece) sums[piece / 4] += pieces[piece];
    return sums;
}

}  // namespace

ErrorEstimate estimate_errors(const ErrorStudy& study) {
    ErrorEstimate estimate;
    const Runs runs = run_levels(study, estimate.warnings);
    std::vector<MemberEvidence> evidence;
    std::vector<std::vector<double>> best;
    best.reserve(study.members.size());
    for (const int member : study.members)
        best.push_back(evidence.emplace_back(study, runs, member).best_values());
    for (int m = 0; m < count(study.members); ++m) {
        const int member = study.members[m];
        const std::vector<double> scales = scales_of(study, runs.plain.members.at(member), best[m], best);
        for (int q = 0; q < count(scales); ++q) estimate.errors.push_back(evidence[m].error(q, scales[q]));
        estimate.roughness[member] = roughness_of(runs, member);
        estimate.flows[member] = runs.plain.members.at(member).last;
    }
    const std::vector<std::string> narrow = doubts_about_narrow_data(study.problem, study.time);
    estimate.warnings.insert(estimate.warnings.end(), narrow.begin(), narrow.end());
    estimate.misses_data = runs.plain.skips_data || !narrow.empty();
    if (estimate.misses_data)
        for (QuantityError& e : estimate.errors) e.doubt = std::max(e.doubt, QuantityError::unconverged);
    return estimate;
}

Group telling_members(const std::vector<std::vector<double>>& lists) {
    constexpr int most_extremes = 4;
    std::set<int> chosen;
    int between = -1;
    for (const std::vector<double>& values : lists) {
        Group order(values.size());
        std::iota(order.begin(), order.end(), 0);
        std::erase_if(order, [&](int member) { return !std::isfinite(values[member]); });
        std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return values[a] < values[b]; });
        if (order.empty() || values[order.front()] == values[order.back()]) continue;
        if (between < 0) between = order[order.size() / 2];
        for (const int member : {order.front(), order.back()})
            if (count(chosen) < most_extremes) chosen.insert(member);
    }
    chosen.insert(std::max(0, between));
    return {chosen.begin(), chosen.end()};
}

}  // namespace ensflow::detail
