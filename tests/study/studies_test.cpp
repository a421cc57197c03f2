// Groups, sampling and statistics.
#include <numeric>

#include "support/checks.hpp"

namespace ensflow {
namespace {

double worst_deviation(const std::vector<double>& nu) {
    const double mean = std::accumulate(nu.begin(), nu.end(), 0.0) / count(nu);
    double worst = 0;
    for (const double value : nu) worst = std::max(worst, std::abs(value / mean - 1));
    return worst;
}

// By trying every way to cut the sorted list.
int fewest_groups(std::vector<double> nu, double limit, int max_size) {
    std::sort(nu.begin(), nu.end());
    int fewest = count(nu);
    for (unsigned cuts = 0; cuts < 1U << (nu.size() - 1); ++cuts) {
        int groups = 0;
        for (int first = 0, last = 1; last <= count(nu); ++last) {
            if (last < count(nu) && (cuts >> (last - 1) & 1) == 0) continue;
            groups +=
                last - first <= max_size && worst_deviation({nu.begin() + first, nu.begin() + last}) <= limit
                    ? 1
                    : 100;
            first = last;
        }
        fewest = std::min(fewest, groups);
    }
    return fewest;
}

}  // namespace

TEST_CASE("automatic groups are the fewest that keep the margin") {
    Random random(6);
    for (int trial = 0; trial < 200; ++trial) {
        std::vector<double> nu(1 + random.below(10));
        for (double& value : nu) value = std::pow(100.0, random.uniform() * random.uniform());
        const int order = 1 + trial % 2;
        const GroupSettings settings{.margin = 0.05 + 0.5 * random.uniform(),
                                     .max_size = 2 + random.below(9)};
        const double limit = (1 - settings.margin) / (order == 1 ? 1 : 3);
        const std::vector<Group> groups = form_groups(nu, order, settings);
        CHECK(count(groups) == fewest_groups(nu, limit, settings.max_size));
        std::vector<int> seen(nu.size());
        for (const Group& group : groups) {
            CHECK(worst_deviation(values_of(group, nu)) <= limit);
            CHECK(count(group) <= settings.max_size);
            for (const int member : group) ++seen[member];
        }
        CHECK(seen == std::vector(nu.size(), 1));
    }
}

TEST_CASE("fixed groups follow the viscosity") {
    const std::vector<double> nu = {4, 1, 3, 2};
    CHECK(form_groups(nu, 1, {GroupSettings::Kind::fixed, 2}) == std::vector<Group>{{1, 3}, {0, 2}});
    CHECK(form_groups(nu, 1, {GroupSettings::Kind::each}) == std::vector<Group>{{0}, {1}, {2}, {3}});
}

TEST_CASE("the generator gives SplitMix64's published sequence") {
    Random random(1234567);
    for (const std::uint64_t expected : {6457827717110365317U, 3203168211198807973U})
        CHECK(random.bits() == expected);
}

TEST_CASE("draws follow their laws, and a Latin hypercube fills every stratum") {
    constexpr int size = 4000;
    const auto normal = [](double z) { return std::erfc(-z / std::sqrt(2.0)) / 2; };
    const std::vector<std::pair<Law, std::function<double(double)>>> laws = {
        {{Law::Kind::uniform, 2, 5}, [](double x) { return (x - 2) / 3; }},
        {{Law::Kind::normal, 2, 0.5}, [&](double x) { return normal((x - 2) / 0.5); }},
        {{Law::Kind::lognormal, -3, 0.5}, [&](double x) { return normal((std::log(x) + 3) / 0.5); }}};
    for (const auto& [law, distribution] : laws) {
        for (const bool latin : {false, true}) {
            std::vector<double> values = draw(law, size, latin, 7);
            CHECK_FALSE(std::is_sorted(values.begin(), values.end()));
            std::sort(values.begin(), values.end());
            double worst = 0;
            for (int k = 0; k < size; ++k)
                worst = std::max(worst, std::abs(distribution(values[k]) - (k + 0.5) / size));
            CHECK(worst <= (latin ? 0.5001 / size : 1.63 / std::sqrt(size)));  // Kolmogorov's 1% bound
        }
    }
}

TEST_CASE("statistics respect weights") {
    const Summary even = summarize(std::array{3.0, 1.0, 2.0, 4.0}, std::array{1.0, 1.0, 1.0, 1.0});
    CHECK(largest_difference(std::array{even.mean, even.deviation, even.min, even.max},
                             std::array{2.5, std::sqrt(1.25), 1.0, 4.0}) < 1e-15);
    CHECK(largest_difference(even.quantiles, std::array{1.0, 1.5, 2.5, 3.5, 4.0}) < 1e-15);
    const Summary far = summarize(std::array{1e9, 1e9 + 1}, std::array{3.0, 1.0});
    CHECK(far.mean == 1e9 + 0.25);
    CHECK(relative_error(far.deviation, std::sqrt(3.0) / 4) < 1e-15);
    const Summary sparse = summarize(std::array{0.0, -1.0, 1.0}, std::array{-1.0, 1.0, 1.0});
    CHECK(relative_error(sparse.deviation, std::sqrt(2.0)) < 1e-15);
    CHECK(std::isnan(sparse.quantiles[2]));
}

TEST_CASE("moments gathered in lots equal those gathered at once") {
    Moments low, high;
    for (const double x : {1.0, 2.0}) low.add(std::array{x}, 1);
    for (const double x : {3.0, 6.0}) high.add(std::array{x}, 1);
    low.add(high);
    CHECK(low.mean()[0] == 3);
    CHECK(relative_error(low.deviation()[0], std::sqrt(3.5)) < 1e-15);
}

}  // namespace ensflow
