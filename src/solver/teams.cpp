#include "solver/teams.hpp"

#include "base/limits.hpp"

namespace ensflow::detail {
namespace {

// These were measured on the benchmark flows. Costs count in iterations of one full panel.
constexpr double least_iterations = 2, iterations_per_digit = 0.8;  // of a member alone
constexpr double least_in_company = 5;     // a cut seldom brings several unlike members below this
constexpr double upkeep_of_team = 0.6;     // for its factors, in each step
constexpr double excess_worth_a_cut = 20;  // about what a few factorisations cost
constexpr int compared_rows = 1000;        // enough to tell like flows from unlike ones

// Every iteration reads the whole factors, however few members it serves.
double cost_of_iteration(int members) {
    constexpr double of_factors = 0.25, of_member_alone = 0.18, of_empty_panel = 0.65, of_further_panel = 0.6;
    if (members <= few_members) return of_factors + of_member_alone * members;
    if (members <= lanes) return of_empty_panel + (1 - of_empty_panel) * members / lanes;
    return 1 + of_further_panel * (packs_for(members) - 1);
}

// How unlike each of the columns is to one of them: the relative gap of the flows, and that of log ν.
std::vector<double> distances_from(int from, std::span<const int> columns, const Block& x, int velocity_rows,
                                   std::span<const double> nu) {
    const int stride = 1 + 2 * (velocity_rows / (2 * compared_rows));  // odd, so that it meets both u and v
    std::vector<double> distances;
    for (const int j : columns) {
        double gap = 0, size = 0;
        for (int i = 0; i < velocity_rows; i += stride) {
            gap += (x(i, j) - x(i, from)) * (x(i, j) - x(i, from));
            size += x(i, j) * x(i, j) + x(i, from) * x(i, from);
        }
        distances.push_back((size > 0 ? std::sqrt(gap / size) : 0) +
                            std::abs(std::log(nu[j] / nu[from])) / 2);
    }
    return distances;
}

}  // namespace

// At twice the operator's viscosity a plain correction overshoots by as much as it mends. Anderson's
// acceleration copes with somewhat more.
bool is_too_viscous(const Team& team, std::span<const double> nu) {
    constexpr double largest_ratio = 2.5;
    double sum = 0, most = 0;
    for (const int j : team.columns) {
        sum += nu[j];
        most = std::max(most, nu[j]);
    }
    return most > largest_ratio * sum / count(team.columns);
}

// A team iterates until its slowest member is done. Its halves would each need fewer iterations.
bool is_worth_cutting(Team& team, std::span<const Progress> progress) {
    const int members = count(team.columns);
    if (members == 1) return false;
    double alone = least_iterations, together = 0;
    for (const int j : team.columns) {
        alone = std::max(alone, iterations_per_digit * std::log10(progress[j].first / progress[j].tolerance));
        together = std::max<double>(together, progress[j].iterations);
    }
    const double in_halves = members == 2 ? alone : std::max(least_in_company, std::sqrt(alone * together));
    const double cost_of_halves =
        in_halves * (cost_of_iteration(members / 2) + cost_of_iteration(members - members / 2)) +
        upkeep_of_team;
    team.excess = std::max(0.0, team.excess + together * cost_of_iteration(members) - cost_of_halves);
    return team.excess > excess_worth_a_cut;
}

// Two members that are far apart lead the teams, and each of the others goes with the nearer of them.
std::array<Team, 2> halves(const Team& team, const Block& x, int velocity_rows, std::span<const double> nu) {
    const std::vector<int>& columns = team.columns;
    const auto distances = [&](int from) { return distances_from(from, columns, x, velocity_rows, nu); };
    const auto farthest = [&](const std::vector<double>& d) {
        return columns[std::max_element(d.begin(), d.end()) - d.begin()];
    };
    const std::vector<double> to_first = distances(farthest(distances(columns[0]))),
                              to_second = distances(farthest(to_first));
    std::array<Team, 2> parts;
    for (int k = 0; k < count(columns); ++k)
        parts[to_first[k] <= to_second[k] ? 0 : 1].columns.push_back(columns[k]);
    if (parts[0].columns.empty() || parts[1].columns.empty()) {  // all are alike
        const auto middle = columns.begin() + count(columns) / 2;
        parts[0].columns.assign(columns.begin(), middle);
        parts[1].columns.assign(middle, columns.end());
    }
    return parts;
}

}  // namespace ensflow::detail
