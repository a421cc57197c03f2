// A tone shows itself in one of two ways. Over many cycles it is a sharp peak of the spectrum, even on a mean
// that moves by far more. Over a few, it takes the signal to and fro about its mean at a regular rate. Both
// are looked for, and the stronger wins. Frequencies here are in cycles over the window.
#include "analysis/tone.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "analysis/spectrum.hpp"
#include "base/limits.hpp"

namespace ensflow::detail {
namespace {

constexpr int fewest_cells = 256, most_cells = 1 << 20;
constexpr double fewest_steps_in_cycle = 4;  // what is faster is the scheme's noise
constexpr double faintest_tone = 1e-6;       // of the signal's size; what is fainter is the solver's noise
constexpr double least_ripple = 1e-4;        // of the signal's range; what is fainter may come from the steps
constexpr double time_scales_in_window = 4;  // of a mean that settles

// A polynomial of this degree stands for the moving mean. What it leaves of a ramp or a step peaks at up to 3
// cycles, so only a peak from `many_cycles` on is evidence of a tone.
constexpr int trend_degree = 4;
constexpr double many_cycles = 4;
constexpr double peak_width = 2;  // to each side, with Hann's weight

// A tone's peak stands far above the median of its surroundings. Those of noise reach about 4 times that.
bool is_sharp(const Spectrum& spectrum, double cycles, double fastest) {
    constexpr double sharpness = 10, reach = 8;
    std::vector<double> around;
    for (int k = 0; peak_width + k * 0.5 <= reach; ++k)
        for (const double other : {cycles - peak_width - k * 0.5, cycles + peak_width + k * 0.5})
            if (other >= many_cycles && other <= 2 * fastest) around.push_back(spectrum.at(other));
    std::sort(around.begin(), around.end());
    return !around.empty() && spectrum.at(cycles) > sharpness * around[around.size() / 2];
}

// What a smooth mean leaves beside its polynomial has peaks too. But these change with the degree, and a
// tone's does not.
bool survives_finer_trends(const std::vector<double>& y, double cycles, double amplitude) {
    constexpr double most_change = 0.2;
    for (const int degree : {trend_degree + 2, trend_degree + 4})
        if (std::abs(ToneFit(y, degree, {cycles}).amplitude() / amplitude - 1) > most_change) return false;
    return true;
}

// The correlation of a signal, whose mean is 0, with itself so many cells later.
double correlation_at(const std::vector<double>& y, int lag) {
    const auto end = y.end() - lag, later = y.begin() + lag;
    return std::inner_product(y.begin(), end, later, 0.0) /
           std::sqrt(std::inner_product(y.begin(), end, y.begin(), 0.0) *
                     std::inner_product(later, y.end(), later, 0.0));
}

// The places, as shares of the window, where the signal rises through its mean (or falls, with the sign -1).
// A crossing counts if the signal has come from well below, and goes on to well above.
std::vector<double> mean_crossings(std::vector<double> y, double sign) {
    constexpr double well = 0.3;  // of the way to the extreme
    const double mean = std::accumulate(y.begin(), y.end(), 0.0) / count(y);
    for (double& value : y) value = sign * (value - mean);
    const double low = *std::min_element(y.begin(), y.end()), high = *std::max_element(y.begin(), y.end());
    std::vector<double> places;
    bool from_below = false;
    double latest = 0;
    for (int i = 1; i < count(y); ++i) {
        from_below = from_below || y[i - 1] < well * low;
        if (y[i - 1] < 0 && y[i] >= 0) latest = (i + y[i - 1] / (y[i - 1] - y[i])) / count(y);
        if (!from_below || y[i] < well * high) continue;
        from_below = false;
        places.push_back(latest);
    }
    return places;
}

// The rate of the crossings, if it is regular, the signal repeats itself at that rate, and the spectrum has
// its top there. Noise may cross regularly by chance, and two tones together at a rate that is neither's.
std::optional<double> crossing_rate(const std::vector<double>& y) {
    constexpr double irregular = 1.5;          // the longest cycle over the shortest
    constexpr double least_correlation = 0.8;  // of one cycle with the next
    constexpr double near_top = 0.7;           // of the highest amplitude
    std::vector<double> places = mean_crossings(y, 1);
    if (places.size() < 2) places = mean_crossings(y, -1);
    if (places.size() < 2) return std::nullopt;
    std::vector<double> lengths(places.size());
    std::adjacent_difference(places.begin(), places.end(), lengths.begin());
    const auto [shortest, longest] = std::minmax_element(lengths.begin() + 1, lengths.end());
    if (*longest > irregular * *shortest) return std::nullopt;

    const double rate = (count(places) - 1) / (places.back() - places.front());
    const std::vector<double> swing = ToneFit(y, 0, {}).residual(y);
    if (correlation_at(swing, static_cast<int>(std::lround(count(y) / rate))) < least_correlation)
        return std::nullopt;
    const Spectrum spectrum(swing);
    for (const double top : spectrum.peaks(0, count(y), 1))
        if (spectrum.at(rate) < near_top * spectrum.at(top)) return std::nullopt;
    return rate;
}

// The frequency near `guess` whose sinusoid fits best, beside the trend and the other strong peaks.
double best_fitting(std::vector<double> y, double guess, const Spectrum& spectrum,
                    const std::vector<double>& peaks) {
    constexpr double cells_in_cycle = 32;  // more would only cost time
    constexpr double strong = 0.05;        // of the tone: its own side lobes are half of this
    constexpr int most_tones = 4, rounds = 28;
    while (count(y) > fewest_cells && count(y) > 2 * cells_in_cycle * guess) {
        for (std::size_t i = 0; i < y.size() / 2; ++i) y[i] = (y[2 * i] + y[2 * i + 1]) / 2;
        y.resize(y.size() / 2);
    }
    std::vector<double> tones = {guess};
    for (const double peak : peaks)
        if (count(tones) < most_tones && std::abs(peak - guess) > peak_width &&
            peak < count(y) / fewest_steps_in_cycle && spectrum.at(peak) > strong * spectrum.at(guess))
            tones.push_back(peak);
    const int degree =
        std::min(2 * trend_degree, static_cast<int>(guess) - 2);  // which cannot mimic the tone
    const auto explained = [&](double cycles) {
        tones[0] = cycles;
        return ToneFit(y, degree, tones).explained();
    };

    // A golden-section search: each round keeps 62% of the bracket, and one of its two inner points.
    const double golden = (std::sqrt(5.0) - 1) / 2;
    double near = guess - 0.5, far = guess + 0.5, best = std::lerp(far, near, golden), most = explained(best);
    for (int round = 0; round < rounds; ++round) {
        const double other = std::lerp(near, far, golden), value = explained(other);
        if (value > most) {
            near = std::exchange(best, other);
            most = value;
        } else {
            far = std::exchange(near, other);
        }
    }
    return best;
}

std::optional<double> strongest_tone(const std::vector<double>& y, double fastest, double faintest) {
    constexpr int most_peaks = 8;
    constexpr double clearly =
        1.02;  // a later candidate that is no stronger than this is the same tone again
    const Spectrum spectrum(ToneFit(y, trend_degree, {}).residual(y));
    const std::vector<double> peaks = spectrum.peaks(many_cycles, fastest, most_peaks);
    std::vector<double> tones = peaks;
    std::erase_if(tones, [&](double peak) { return !survives_finer_trends(y, peak, spectrum.at(peak)); });
    // One sharp peak shows that the signal oscillates. The strongest may itself be blurred by its neighbours.
    const bool sharp = std::any_of(tones.begin(), tones.end(),
                                   [&](double peak) { return is_sharp(spectrum, peak, fastest); });

    std::vector<std::optional<double>> candidates = {crossing_rate(y)};
    if (sharp) {
        candidates.emplace_back(tones[0]);
        candidates.push_back(
            crossing_rate(ToneFit(y, trend_degree, {tones[0]}).without_sinusoids(y)));  // a slower one
    }
    std::optional<double> strongest;
    double most = faintest;
    for (const std::optional<double>& cycles : candidates) {
        if (!cycles || *cycles > fastest) continue;
        const double amplitude = ToneFit(y, *cycles < many_cycles ? 0 : trend_degree, {*cycles}).amplitude();
        if (!(amplitude > most)) continue;
        strongest = cycles;
        most = clearly * amplitude;
    }
    for (const double peak : spectrum.peaks(fastest, count(y), 1))
        if (spectrum.at(peak) > most) return std::nullopt;  // the strongest tone is too fast for the steps
    // Over a few cycles, a fit would take harmonics for part of the tone, and the crossings are more exact.
    if (!strongest || *strongest < many_cycles) return strongest;
    return best_fitting(y, *strongest, spectrum, peaks);
}

}  // namespace

ToneFinder::ToneFinder(double from, double to, int steps)
    : from_(from),
      to_(to),
      steps_(steps),
      means_(std::bit_ceil<unsigned>(std::clamp(2 * steps, fewest_cells, most_cells))) {}

void ToneFinder::add(Point a, Point b) {
    if (b.x <= from_ || a.x >= to_ || steps_ == 0) return;
    const double start = (a.x - from_) / (to_ - from_) * cells(),
                 end = (b.x - from_) / (to_ - from_) * cells();
    for (int cell = static_cast<int>(std::max(0.0, start)); cell < cells() && cell < end; ++cell) {
        const double left = std::max<double>(cell, start), right = std::min<double>(cell + 1, end);
        means_[cell] += (right - left) * std::lerp(a.y, b.y, ((left + right) / 2 - start) / (end - start));
    }
}

double ToneFinder::frequency() const {
    if (!std::all_of(means_.begin(), means_.end(), [](double mean) { return std::isfinite(mean); }))
        return std::nan("");
    const auto [low, high] = std::minmax_element(means_.begin(), means_.end());
    const double size = std::max(-*low, *high);
    if (!(*high - *low > faintest_tone * size)) return std::nan("");
    std::vector<double> y = means_;  // brought to about 1, so that its squares neither vanish nor cancel
    for (double& value : y) value = (value - *low) / (*high - *low);

    // Straight pieces miss a smooth curve by about (step / its time scale)², which ripples as the steps vary.
    const double ripple = std::max(least_ripple, std::pow(time_scales_in_window / steps_, 2));
    const double faintest = std::max(ripple, faintest_tone / 2 * size / (*high - *low));
    const std::optional<double> cycles =
        strongest_tone(y, std::min(steps_, cells()) / fewest_steps_in_cycle, faintest);
    return cycles ? *cycles / (to_ - from_) : std::nan("");
}

}  // namespace ensflow::detail
