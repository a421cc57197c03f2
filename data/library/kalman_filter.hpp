// An ensemble Kalman filter, tried on a twin experiment. One member is hidden, and only a few noisy probes of
// its velocity are seen. The filter pulls the other members towards them, and so recovers the whole hidden
// flow.
#pragma once

#include <ensflow.hpp>
#include <numbers>
#include <numeric>

#include "base/random.hpp"

namespace kalman {

using namespace ensflow;

constexpr int members = 24, hidden = members;  // the hidden one comes after the others
constexpr double noise = 0.01;                 // the standard deviation of a measurement

inline double gaussian(Random& random) {
    const double radius = std::sqrt(-2 * std::log(random.uniform()));
    return radius * std::cos(2 * std::numbers::pi * random.uniform());
}

// A box with slip walls. Each member starts with its own random share of nine patterns of vortices.
inline Problem box_of_vortices(Random& random) {
    constexpr double pi = std::numbers::pi;
    std::vector<double> shares(9 * (members + 1));
    for (double& share : shares) share = 0.2 * gaussian(random);
    Problem problem;
    problem.mesh = rectangle(10, 10);
    problem.viscosity.assign(members + 1, 0.002);
    problem.boundaries = {
        {.names = {"left", "right", "bottom", "top"}, .kind = BoundaryCondition::Kind::slip}};
    problem.initial = [shares](Point p, double /*t*/, int member) {
        Vector u{};
        for (int pattern = 0; pattern < 9; ++pattern) {
            const int k = 1 + pattern / 3, l = 1 + pattern % 3;
            u = u + shares[9 * member + pattern] / (k * k + l * l) *
                        Vector{l * std::sin(k * pi * p.x) * std::cos(l * pi * p.y),
                               -k * std::cos(k * pi * p.x) * std::sin(l * pi * p.y)};
        }
        return u;
    };
    return problem;
}

// Takes in one measurement, given what each member predicts for it. This is the square-root form of the
// filter, which needs no matrix: every value moves by its covariance with the prediction. The change is a
// combination of the members' differences, so it keeps the boundary values and the divergence.
inline void assimilate(std::vector<Flow>& flows, const std::vector<double>& predicted, double measured) {
    const double expected = mean(predicted);
    double variance = 0;
    for (const double own : predicted) variance += (own - expected) * (own - expected) / (members - 1);
    const double total = variance + noise * noise, shrink = 1 / (1 + noise / std::sqrt(total));
    for (const auto field : {&Flow::u, &Flow::v, &Flow::p}) {
        for (std::size_t node = 0; node < flows[0].u.size(); ++node) {
            double gain = 0;
            for (int j = 0; j < members; ++j)
                gain += (flows[j].*field)[node] * (predicted[j] - expected) / (members - 1) / total;
            for (int j = 0; j < members; ++j)
                (flows[j].*field)[node] += gain * (measured - expected - shrink * (predicted[j] - expected));
        }
    }
}

// How far the members' mean velocity is from the hidden one, relative to that.
inline double error_of(const std::vector<Flow>& flows, const Flow& truth) {
    double gap = 0, size = 0;
    for (std::size_t node = 0; node < truth.u.size(); ++node) {
        const Vector wanted{truth.u[node], truth.v[node]};
        Vector off = -wanted;
        for (const Flow& flow : flows) off = off + Vector{flow.u[node], flow.v[node]} / members;
        gap += dot(off, off);
        size += dot(wanted, wanted);
    }
    return std::sqrt(gap / size);
}

struct Errors {
    double time, free, filtered;
};

inline std::vector<Errors> twin_experiment(int cycles, std::uint64_t seed) {
    Random random(seed);
    Discretization d(box_of_vortices(random));
    const QuadraticMesh& mesh = d.space.quadratic;
    std::vector<int> seen(members);
    std::iota(seen.begin(), seen.end(), 0);

    // Takes the members from where they are, or from the start, to the time of the next measurements.
    const auto forecast = [&](const std::vector<int>& which, std::vector<Snapshot>& state) {
        Ensemble ensemble(d, which, state);
        for (int n = 0; n < 5; ++n) step(ensemble, 0.04);
        state = {{ensemble.time(), {}}};
        for (int j = 0; j < ensemble.size(); ++j) state[0].flows.push_back(ensemble.flow(j));
    };

    std::vector<Snapshot> truth, free, filtered;
    std::vector<Errors> errors(cycles);
    for (Errors& now : errors) {
        forecast({hidden}, truth);
        forecast(seen, free);
        forecast(seen, filtered);
        const Flow& wanted = truth[0].flows[0];
        std::vector<Flow>& flows = filtered[0].flows;
        for (const Point probe : {Point{0.2, 0.3}, {0.7, 0.15}, {0.85, 0.6}, {0.55, 0.55}, {0.3, 0.8}}) {
            const Location where = locate(mesh, probe);
            for (const auto field : {&Flow::u, &Flow::v}) {
                std::vector<double> predicted(members);
                for (int j = 0; j < members; ++j) predicted[j] = value_at(mesh, flows[j].*field, where);
                assimilate(flows, predicted, value_at(mesh, wanted.*field, where) + noise * gaussian(random));
            }
        }
        now = {truth[0].time, error_of(free[0].flows, wanted), error_of(flows, wanted)};
    }
    return errors;
}

}  // namespace kalman
