// The strongest tone of signals whose tones are known.
#include "analysis/tone.hpp"

#include <numbers>

#include "support/checks.hpp"

namespace ensflow {
namespace {

double wave(double cycles, double t, double phase = 0) {
    return std::sin(2 * std::numbers::pi * (cycles * t + phase));
}

// Over the window from 0 to 1. The steps are up to three times as long in one place as in another.
double tone_of(const std::function<double(double)>& signal, int steps = 250) {
    detail::ToneFinder finder(0, 1, steps);
    Point last{0, signal(0)};
    for (int n = 1; n <= steps; ++n) {
        const double share = static_cast<double>(n) / steps, t = share + 0.04 * wave(2, share);
        const Point next{t, signal(t)};
        finder.add(last, next);
        last = next;
    }
    return finder.frequency();
}

// A tone of about ten cycles, with any of: a weaker one, harmonics, a mean that settles, and decay.
void check_random_tones(int trials) {
    Random random(3);
    const auto between = [&](double low, double high) { return std::lerp(low, high, random.uniform()); };
    const auto maybe = [&](double most) { return random.below(2) == 0 ? 0 : between(0, most); };
    for (int trial = 0; trial < trials; ++trial) {
        const double cycles = between(10, 12), phase = between(0, 1), rival = maybe(0.75),
                     other = cycles * (random.below(2) == 0 ? between(0.15, 0.65) : between(1.35, 1.7)),
                     harmonic = maybe(0.6), settling = maybe(20), rate = between(0.5, 8),
                     decay = rival > 0 ? 0 : maybe(3);
        CAPTURE(trial);
        const double found = tone_of([&](double t) {
            return 300 + settling * std::exp(-rate * t) + rival * wave(other, t) +
                   std::exp(-decay * t) * (wave(cycles, t, phase) + harmonic * wave(2 * cycles, t));
        });
        CHECK(relative_error(found, cycles) < 0.002);
    }
}

}  // namespace

TEST_CASE("the frequency is that of the strongest tone, within 0.2% over ten cycles") {
    CHECK(relative_error(tone_of([](double t) { return 2 + wave(10, t) + 0.7 * wave(2.5, t); }), 10) < 0.002);
    CHECK(relative_error(tone_of([](double t) { return 2 + 0.7 * wave(10, t) + wave(2.5, t); }), 2.5) < 0.01);
    CHECK(relative_error(tone_of([](double t) { return 1e-200 * (wave(10, t) + 0.8 * wave(5, t)); }), 10) <
          0.002);
    CHECK(relative_error(tone_of([](double t) { return 1000 * t + wave(10, t); }), 10) < 0.002);
    CHECK(relative_error(tone_of([](double t) { return std::pow(wave(2.5, t), 40); }, 500), 5) < 0.002);
    CHECK(relative_error(tone_of([](double t) { return wave(2.2, t) + 0.3 * wave(4.4, t); }), 2.2) < 0.002);
    check_random_tones(5);
}

TEST_CASE("the frequency is right for many random mixtures" * doctest::test_suite("validate")) {
    check_random_tones(200);
}

TEST_CASE("what does not oscillate has no frequency") {
    Random random(5);
    for (const double rate : {1.0, 10.0, 30.0, 100.0}) {
        CAPTURE(rate);
        CHECK(std::isnan(tone_of([&](double t) { return std::exp(-rate * t); })));
        CHECK(std::isnan(tone_of([&](double t) { return std::tanh(rate * (t - 0.45)); })));
        CHECK(std::isnan(tone_of([&](double t) { return std::exp(-std::pow(rate * (t - 0.55), 2)); })));
        CHECK(std::isnan(tone_of([&](double t) { return rate * t + random.uniform(); })));
    }
    CHECK(std::isnan(tone_of([](double) { return 3.0; })));
    CHECK(std::isnan(tone_of([](double t) { return 1 + 1e-9 * wave(10, t); })));
    CHECK(std::isnan(tone_of([sign = 1](double) mutable { return 1 + 0.1 * (sign = -sign); })));
}

TEST_CASE("a weak tone does not stand in for a strong one that is too fast for the steps") {
    CHECK(std::isnan(tone_of([](double t) { return wave(90, t) + 0.2 * wave(10, t); })));
}

}  // namespace ensflow
