#include "linalg/rightmost.hpp"

#include "support/checks.hpp"

namespace ensflow::detail {
namespace {

// T for a matrix of 2 × 2 blocks with these eigenvalues and their conjugates.
VectorMap shift_invert_of(const std::vector<Complex>& spectrum, double shift) {
    return [spectrum, shift](std::span<const double> x, std::span<double> y) {
        for (int k = 0, i = 0; k < count(spectrum); ++k, i += 2) {
            const Complex image = Complex(x[i], x[i + 1]) / (shift - spectrum[k]);
            y[i] = image.real();
            y[i + 1] = image.imag();
        }
    };
}

}  // namespace

TEST_CASE("the eigenvalues of random Hessenberg matrices have the right traces and eigenvectors") {
    Random random(21);
    for (int n = 1; n <= 24; ++n) {
        Matrix h(n, n);
        const double scale = std::pow(10, 12 * random.uniform() - 6);
        for (int i = 0; i < n; ++i)
            for (int j = std::max(0, i - 1); j < n; ++j) h(i, j) = scale * (random.uniform() - 0.5);
        const std::vector<Complex> values = hessenberg_eigenvalues(h);
        REQUIRE(count(values) == n);
        Matrix power = h;
        for (int k = 1; k <= 3; ++k, power = power * h) {
            Complex gap = 0;
            for (int i = 0; i < n; ++i) gap += power(i, i) - std::pow(values[i], k);
            CHECK(std::abs(gap) < 1e-11 * std::pow(scale, k));
        }
        double residual = 0;
        for (const Complex value : values) {
            const std::vector<Complex> y = hessenberg_eigenvector(h, value);
            for (int i = 0; i < n; ++i) {
                Complex row = -value * y[i];
                for (int j = 0; j < n; ++j) row += h(i, j) * y[j];
                residual = std::max(residual, std::abs(row));
            }
        }
        CHECK(residual < 1e-9 * scale);
    }
}

TEST_CASE("a cyclic shift, on which the usual QR step stands still, has the roots of unity") {
    Matrix h(6, 6);
    for (int i = 0; i < 6; ++i) h((i + 1) % 6, i) = 1;
    const std::vector<Complex> values = hessenberg_eigenvalues(h);
    REQUIRE(values.size() == 6);
    for (const Complex value : values) CHECK(std::abs(std::pow(value, 6) - 1.0) < 1e-12);
    h(2, 2) = std::nan("");
    CHECK(hessenberg_eigenvalues(h).empty());
}

TEST_CASE("a fast mode that barely grows is found behind slow ones that converge long before it") {
    Random random(3);
    for (int trial = 0; trial < 5; ++trial) {
        const Complex hidden(0.01, 6 + 3 * random.uniform());
        std::vector<Complex> spectrum = {{-0.02, 0.1}, {-0.3, 0.2}, hidden};
        for (int k = 0; k < 300; ++k)
            spectrum.emplace_back(-0.5 - 20 * random.uniform(), 12 * random.uniform());
        const VectorMap t = shift_invert_of(spectrum, 1);
        const Rightmost found =
            find_rightmost(t, 2 * count(spectrum), {.shift = 1, .reach = 10, .wanted = 2});
        REQUIRE(found.pairs.size() == 2);
        CHECK(std::abs(std::conj(found.pairs[0].value) - hidden) * std::abs(found.pairs[0].value - hidden) <
              1e-5);
        CHECK(found.pairs[1].value.real() == doctest::Approx(-0.02));
        CHECK(found.complete_to == found.pairs[1].value.real());

        // A short basis has the slow mode, but must not claim that nothing lies to its right.
        const Rightmost early =
            find_rightmost(t, 2 * count(spectrum), {.shift = 1, .reach = 10, .wanted = 1, .most_steps = 40});
        REQUIRE(early.pairs.size() == 1);
        CHECK(early.pairs[0].value.real() == doctest::Approx(-0.02));
        CHECK(early.complete_to == HUGE_VAL);
    }
}

}  // namespace ensflow::detail
