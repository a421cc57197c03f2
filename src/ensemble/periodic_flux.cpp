#include "ensemble/periodic_flux.hpp"

#include "ensemble/implicit_solve.hpp"

namespace ensflow::detail {
namespace {

// What is in Method::kept, where it is checkpointed, and taken back with a rejected step.
constexpr const char* kept_drives = "periodic flux: drives";
constexpr const char* kept_time = "periodic flux: time of the last solve";
constexpr const char* kept_slopes = "periodic flux: slopes, over those of a plain channel";
constexpr const char* kept_at_centre = "periodic flux: drives at the last centre, and its time";

std::vector<double>& kept_for_members(Ensemble& ensemble, const char* name, double at_first) {
    std::vector<double>& values = ensemble.method.kept[name];
    values.resize(ensemble.size(), at_first);
    return values;
}

}  // namespace

// All that does not depend on the members.
struct PeriodicFlux {
    PeriodicFlux(const Discretization& d, const BoundaryCondition& pair);

    double rate(const Block& x, int j) const {  // Q
        double sum = 0;
        for (const auto& [row, normal] : normals) sum += dot(normal, Vector{x(row, j), x(row + 1, j)});
        return sum;
    }

    double wanted(double t, int member) const {
        double value = 0;
        given(t, member, {&value, 1});
        return value;
    }

    ScalarField::Sampler given;
    std::vector<std::pair<int, Vector>> normals;  // ∫ φ n ds over the second side, by row
    double period = 0, width = 0;                 // of the plain channel that has the same area
    Block load, free_load;                        // (e, v); and with only what no boundary holds
    Block response;                               // to that, in the last linear solve: the guess for the next
};

PeriodicFlux::PeriodicFlux(const Discretization& d, const BoundaryCondition& pair) {
    const Space& space = d.space;
    const std::vector<Edge> second = edges_named(space.mesh, pair.names[1]);
    const Vector shift = shift_between(space.mesh, pair);
    given = pair.flux.sampler_at({space.mesh.vertices[second[0][0]]});
    period = length(shift);
    width = space.measures.area / period;
    for (const Edge& edge : second) {
        const std::array<Vector, 3> shares = node_normals(space, edge);
        for (int k = 0; k < 3; ++k)
            normals.emplace_back(space.velocity_row[space.nodes_on(edge)[k]], shares[k]);
    }
    const std::vector<Vector> force(rule_size * space.cells.size(), shift / period);
    std::vector<double> rows(space.rows());
    add_load(space, force, rows);
    d.forcing.balance().add_load(force, rows);
    load.set_zero(space.rows(), 1);
    response = load;
    for (int i = 0; i < space.velocity_rows(); ++i) load(i, 0) = rows[i];
    free_load = load;
    for (const int row : d.shared.fixed_rows()) free_load(row, 0) = 0;
    d.shared.slip.project(free_load);
}

namespace {

// Null if the problem has no such flux.
PeriodicFlux* periodic_flux_of(const Ensemble& ensemble) {
    Discretization& d = ensemble.discretization();
    if (const BoundaryCondition* pair = d.periodic_flux ? nullptr : pair_with_flux(d.problem))
        d.periodic_flux = std::make_shared<PeriodicFlux>(d, *pair);
    return d.periodic_flux.get();
}

// Adds factors[j] times the one column to column j of the block.
void add_multiples(const Block& column, const std::vector<double>& factors, Block& block) {
    const PerMember factor(factors);
    for_each_panel(block.panels(), [&](int p) {
        const Panel rows = block.panel(p);
        Pack own = factor[{0, p}];
        for (int lane = block.columns_in(p); lane < lanes; ++lane) own[lane] = 0;
        for (int i = 0; i < count(rows); ++i) rows[i] += column(i, 0) * own;
    });
}

// Changes the drives, and the loads of the forces with them.
void change_drives(Ensemble& ensemble, const PeriodicFlux& flux, const std::vector<double>& changes,
                   Forces& loads) {
    std::vector<double>& drive = kept_for_members(ensemble, kept_drives, 0);
    for (int j = 0; j < ensemble.size(); ++j) drive[j] += changes[j];
    for (int k = 0; k < count(loads); ++k) {
        const Vector unit = ensemble.discretization().forces[k].sum(flux.load)[0];
        for (int j = 0; j < ensemble.size(); ++j) loads[k][j] = loads[k][j] + changes[j] * unit;
    }
}

// dQ/dG in a plain channel, where inertia and the walls resist. The secant method starts from it.
double plain_slope(const Ensemble& ensemble, const PeriodicFlux& flux, double t, int j) {
    const double inertia =
        ensemble.method.steady ? 0 : ensemble.levels().slope_weights(t, ensemble.method.order)[0];
    return flux.width / (inertia + 12 * ensemble.viscosities()[j] / (flux.width * flux.width));
}

// One member's search for the drive at which the flow rate misses the given one by nothing.
class DriveSearch {
  public:
    DriveSearch(double first_slope, double tolerance) : slope_(first_slope), tolerance_(tolerance) {}

    struct Sizes {
        double rate, drive;  // of the flow's largest speed across the whole width; of the drive so far
        double pressure;     // the largest, over the period
    };

    // The change of the drive to try next, or 0 if the search is over.
    double next_change(double miss, const Sizes& sizes) {
        if (change_ != 0) learn_slope(miss, sizes.rate);
        if (change_ != 0 && std::abs(miss) > std::abs(miss_) / 2) ++setbacks_;
        const bool stalled = setbacks_ >= most_setbacks;
        miss_ = miss;
        change_ = miss / slope_;
        const bool accurate = std::abs(miss) <= tolerance_ * sizes.rate &&
                              std::abs(change_) <= drive_allowance * tolerance_ * sizes.drive;
        const bool noise =
            std::abs(miss) <= (stalled ? std::max(solve_noise, tolerance_) : rounding) * sizes.rate ||
            std::abs(change_) <= rounding * sizes.pressure;
        if (accurate || noise) change_ = 0;
        return change_;
    }

    double slope() const { return slope_; }

  private:
    // In a short step a small miss stands for a large change of the drive, so the drive is tested too.
    static constexpr double drive_allowance = 100;  // times the tolerance
    static constexpr double rounding = 1e-13;

    // After so many tries that do not halve the miss, it has stopped shrinking. If it is then below
    // solve_noise, it is the solves' own.
    static constexpr int most_setbacks = 2;
    static constexpr double solve_noise = 1e-6;

    // Below this miss, that noise may spoil a secant, so it is trusted less.
    static constexpr double far_miss = 1e-3;

    void learn_slope(double miss, double rate_size) {
        const double secant = (miss_ - miss) / change_;
        if (!(secant > 0)) return;
        slope_ = std::abs(miss_) > far_miss * rate_size ? secant : std::clamp(secant, slope_ / 2, 2 * slope_);
    }

    double slope_, tolerance_;
    double miss_ = 0, change_ = 0;  // the last
    int setbacks_ = 0;
};

double largest_in_rows(const Block& x, int j, int first, int last) {
    double largest = 0;
    for (int i = first; i < last; ++i) largest = std::max(largest, std::abs(x(i, j)));
    return largest;
}

}  // namespace

const BoundaryCondition* pair_with_flux(const Problem& problem) {
    for (const BoundaryCondition& condition : problem.boundaries)
        if (condition.kind == BoundaryCondition::Kind::periodic && condition.flux) return &condition;
    return nullptr;
}

Vector shift_between(const Mesh& mesh, const BoundaryCondition& pair) {
    return bounding_box(mesh, edges_named(mesh, pair.names[1])).low -
           bounding_box(mesh, edges_named(mesh, pair.names[0])).low;
}

FluxRows flux_rows(const Discretization& d) {
    const BoundaryCondition* pair = pair_with_flux(d.problem);
    if (pair == nullptr) return {};
    const PeriodicFlux flux(d, *pair);
    const std::vector<double> zeros(d.space.velocity_rows());
    FluxRows rows{zeros, zeros};
    for (const auto& [row, normal] : flux.normals) {
        rows.rate[row] += normal.x;
        rows.rate[row + 1] += normal.y;
    }
    for (int i = 0; i < count(zeros); ++i) rows.load[i] = flux.free_load(i, 0);
    return rows;
}

std::vector<double> drives(const Ensemble& ensemble) {
    const auto& kept = ensemble.method.kept;
    const TimeLevels& levels = ensemble.levels();
    if (pair_with_flux(ensemble.discretization().problem) != nullptr && levels.size() > 1 &&
        !(kept.contains(kept_time) && kept.at(kept_time)[0] > levels.time(1)))
        throw InputError(
            "the scheme has solved for the flow by its own means, which leave out the flux through the "
            "periodic sides: use solve() or solve_implicit(), or their trials");
    return kept.contains(kept_drives) ? kept.at(kept_drives) : std::vector<double>(ensemble.size());
}

BoundaryData::Size size_of_boundary_data(const Ensemble& ensemble, int j) {
    BoundaryData::Size size = ensemble.last_step().boundary_sizes[j];
    if (const PeriodicFlux* flux = periodic_flux_of(ensemble))
        size.flux += 2 * std::abs(flux->wanted(ensemble.time(), ensemble.members()[j]));
    return size;
}

void add_drive(Ensemble& ensemble, Block& loads) {
    if (const PeriodicFlux* flux = periodic_flux_of(ensemble))
        add_multiples(flux->load, kept_for_members(ensemble, kept_drives, 0), loads);
}

void correct_to_flux(Ensemble& ensemble, double t, Block& x, Forces& loads) {
    PeriodicFlux* flux = periodic_flux_of(ensemble);
    if (flux == nullptr) return;
    const SolveResult result =
        ensemble.discretization().solver.solve(flux->free_load, flux->response, ensemble.profile);
    ensemble.profile.iterations += result.iterations;
    const double slope = flux->rate(flux->response, 0);
    if (!result.converged() || !(slope > 0))
        throw RunError("no convergence at t = ", t,
                       ": no drive was found for the flux through the periodic sides");
    std::vector<double> changes(ensemble.size());
    for (int j = 0; j < ensemble.size(); ++j)
        changes[j] = (flux->wanted(t, ensemble.members()[j]) - flux->rate(x, j)) / slope;
    add_multiples(flux->response, changes, x);
    change_drives(ensemble, *flux, changes, loads);
    ensemble.method.kept[kept_time] = {t};
}

int solve_at_flux(Ensemble& ensemble, double t, Block& x, Forces& forces, const std::function<int()>& solve) {
    constexpr int most_solves = 50;  // several times what a steep viscosity law takes
    const PeriodicFlux* flux = periodic_flux_of(ensemble);
    if (flux == nullptr) return solve();
    Discretization& d = ensemble.discretization();
    const std::vector<double>& drive = kept_for_members(ensemble, kept_drives, 0);
    std::vector<double>& slopes = kept_for_members(ensemble, kept_slopes, 1);
    std::vector<DriveSearch> searches;
    searches.reserve(ensemble.size());
    for (int j = 0; j < ensemble.size(); ++j)
        searches.emplace_back(slopes[j] * plain_slope(ensemble, *flux, t, j), d.solver.settings().tolerance);

    Forces loads = forces;
    const std::vector<std::string> warnings = ensemble.warnings;
    std::vector<double> changes(ensemble.size());
    std::vector<bool> searching(ensemble.size(), true);
    for (int solves = 1, iterations = 0;; ++solves) {
        forces = loads;
        ensemble.warnings = warnings;  // those of the last solve are enough
        iterations += solve();
        std::vector<int> unsettled;
        for (int j = 0; j < ensemble.size(); ++j) {
            const int velocities = d.space.velocity_rows(), member = ensemble.members()[j];
            const DriveSearch::Sizes sizes{flux->width * largest_in_rows(x, j, 0, velocities),
                                           std::abs(drive[j]),
                                           largest_in_rows(x, j, velocities, x.rows()) / flux->period};
            changes[j] =
                searching[j] ? searches[j].next_change(flux->wanted(t, member) - flux->rate(x, j), sizes) : 0;
            searching[j] = changes[j] != 0;
            if (searching[j]) unsettled.push_back(member);
            slopes[j] = searches[j].slope() / plain_slope(ensemble, *flux, t, j);
        }
        ensemble.method.kept[kept_time] = {t};
        if (unsettled.empty()) return iterations;
        if (solves == most_solves)
            throw NotConverged(
                text(ensemble.method.steady ? "no steady flow was found" : text("no convergence at t = ", t),
                     " for member ", unsettled[0] + 1,
                     ": no drive gives its flux through the periodic sides"),
                unsettled);
        add_multiples(flux->free_load, changes, d.rhs);
        change_drives(ensemble, *flux, changes, loads);
    }
}

// Along the line through the drives of this step and the one before. That of a run's first step is not used,
// since it may hold the impulse of a sudden start.
void move_drive_to_end(Ensemble& ensemble, StepTimes times) {
    if (periodic_flux_of(ensemble) == nullptr) return;
    std::vector<double>& drive = kept_for_members(ensemble, kept_drives, 0);
    std::vector<double> before = drive;
    before.push_back(times.centre);
    std::swap(before, ensemble.method.kept[kept_at_centre]);
    const TimeLevels& levels = ensemble.levels();
    if (before.empty() || levels.size() < 2 || levels.time(1) == 0) return;
    for (int j = 0; j < ensemble.size(); ++j)
        drive[j] += (times.end - times.centre) / (times.centre - before.back()) * (drive[j] - before[j]);
}

}  // namespace ensflow::detail
