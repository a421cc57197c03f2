// A ViscosityLaw as a Formula. The law takes plain numbers, so its slopes are found by differences.
#include "physics/features.hpp"

namespace ensflow::detail {
namespace {

constexpr double relative_nudge = 1e-7;  // near the root of the rounding error

// The arguments of the formula: the data, and then the inputs.
enum Argument : std::uint8_t { x_of, y_of, member_of, u_x, u_y, v_x, v_y, first_scalar_of };

// For the entries `own` of the arguments, which belong to one member.
void evaluate_law(const ViscosityLaw& law, std::span<const int> own, std::ptrdiff_t n,
                  std::span<const double* const> a, double* values, double* slopes) {
    std::vector<Point> points;
    std::vector<std::vector<double>> state(1 + a.size() - first_scalar_of);
    for (const int i : own) {
        points.push_back({a[x_of][i], a[y_of][i]});
        const double across = a[u_y][i] + a[v_x][i];
        state[0].push_back(
            std::sqrt(2 * a[u_x][i] * a[u_x][i] + 2 * a[v_y][i] * a[v_y][i] + across * across));
        for (int s = 1; s < count(state); ++s) state[s].push_back(a[first_scalar_of + s - 1][i]);
    }
    const ViscosityLaw::Sampler sampler = law.sampler_at(std::move(points));
    const int member = static_cast<int>(a[member_of][own[0]]);
    std::vector<double> plain(own.size()), nudged(own.size());
    sampler(member, state, plain);
    for (int k = 0; k < count(own); ++k) values[own[k]] = plain[k];

    // The shear is nudged by a share of its own value, since a power law is steep near 0. A scalar is nudged
    // by a share of its largest.
    for (int s = 0; s < count(state) && slopes != nullptr; ++s) {
        const std::vector<double> before = state[s];
        double largest = 0;
        for (const double value : before) largest = std::max(largest, std::abs(value));
        for (double& value : state[s]) value += relative_nudge * (s == 0 ? value : largest);
        sampler(member, state, nudged);
        for (int k = 0; k < count(own); ++k) {
            const int i = own[k];
            const auto set = [&](int argument, double factor) {
                const double slope = factor * (nudged[k] - plain[k]) / (state[s][k] - before[k]);
                slopes[(argument - u_x) * n + i] = std::isfinite(slope) ? slope : 0;
            };
            if (s > 0) set(first_scalar_of + s - 1, 1);
            for (int part = u_x; s == 0 && part <= v_y; ++part)
                set(part, (part == u_x || part == v_y ? 2 * a[part][i] : a[u_y][i] + a[v_x][i]) / before[k]);
        }
        state[s] = before;
    }
}

}  // namespace

Formula formula_of(const ViscosityLaw& law, int scalars) {
    using Input = Formula::Input;
    Formula formula{
        {[](Point p, double, int) { return p.x; }, [](Point p, double, int) { return p.y; },
         [](Point, double, int member) { return 1.0 * member; }},
        {{Input::u, Input::dx}, {Input::u, Input::dy}, {Input::v, Input::dx}, {Input::v, Input::dy}}};
    for (ScalarField& field : formula.data) field.varies_in_time = false;
    formula.data[x_of].varies_by_member = formula.data[y_of].varies_by_member = false;
    for (int s = 0; s < scalars; ++s) formula.inputs.push_back({Input::first_scalar + s, Input::value});
    formula.evaluate = [law](int n, std::span<const double* const> arguments, double* values,
                             double* slopes) {
        std::map<double, std::vector<int>> by_member;
        for (int i = 0; i < n; ++i) by_member[arguments[member_of][i]].push_back(i);
        for (const auto& [member, own] : by_member) evaluate_law(law, own, n, arguments, values, slopes);
    };
    formula.name = law.name;
    return formula;
}

}  // namespace ensflow::detail
