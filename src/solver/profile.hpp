// Where the time of a run went, and how much work the solver did.
#pragma once

#include <array>
#include <cstdint>

namespace ensflow {

struct Profile {
    enum Phase : std::uint8_t {
        left_side,
        right_side,
        guess,
        factor,
        precondition,
        iterate,
        measure,
        output
    };
    static constexpr std::array<const char*, 8> phase_names = {
        "left_side", "right_side", "guess", "factor", "precondition", "iterate", "measure", "output"};

    std::array<double, phase_names.size()> seconds{};
    double loop_seconds = 0;                                               // all that the time loop does
    std::int64_t steps = 0, iterations = 0, rank = 0, factorisations = 0;  // sums over the steps

    // How often something had to be done again.
    enum Escalation : std::uint8_t { refactored, split, pseudo_time, shortened, rejected };
    static constexpr std::array<const char*, 5> escalation_names = {"refactored", "split", "pseudo_time",
                                                                    "shortened", "rejected"};
    std::array<std::int64_t, escalation_names.size()> escalations{};

    Profile& operator+=(const Profile& other) {
        for (std::size_t phase = 0; phase < seconds.size(); ++phase) seconds[phase] += other.seconds[phase];
        for (std::size_t kind = 0; kind < escalations.size(); ++kind)
            escalations[kind] += other.escalations[kind];
        loop_seconds += other.loop_seconds;
        steps += other.steps;
        iterations += other.iterations;
        rank += other.rank;
        factorisations += other.factorisations;
        return *this;
    }
};

}  // namespace ensflow
