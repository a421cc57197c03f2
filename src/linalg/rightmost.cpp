#include "linalg/rightmost.hpp"

#include "base/limits.hpp"

namespace ensflow::detail {
namespace {

constexpr double converged_residual = 2e-7;  // relative to θ
constexpr double margin_over_noise = 100;    // by which |p| must exceed √n
constexpr double resolution = 1e-3;          // p is not asked about what is this near a converged θ
constexpr int even_test_points = 32;

// A constraint has θ = 0, that is λ = ∞, and rounding moves that by less than this share of 1 / σ.
constexpr double zero_by_rounding = 1e-5;

// The small eigenproblem is solved after so many steps, and again whenever the basis has grown by a share.
constexpr int first_look = 30;
constexpr double growth_between_looks = 1.12;

// Within the reach, residuals are found for the values that are wanted and for so many more.
constexpr int spare_residuals = 20;

struct RitzValue {
    Complex theta, lambda;
    std::vector<Complex> y = {};
    bool converged = false;
};

bool is_within_reach(const RitzValue& value, const RightmostSearch& search) {
    return std::max(value.lambda.imag(), value.lambda.real() - search.shift) <= search.reach;
}

// One of each conjugate pair, rightmost first.
std::vector<RitzValue> ritz_values(const Arnoldi& arnoldi, const RightmostSearch& search) {
    const Matrix h = arnoldi.hessenberg();
    std::vector<RitzValue> values;
    for (const Complex theta : hessenberg_eigenvalues(h)) {
        const bool finite = std::abs(theta) * search.shift > zero_by_rounding;
        if (theta.imag() >= 0) values.push_back({theta, finite ? search.shift - 1.0 / theta : -HUGE_VAL});
    }
    std::stable_sort(values.begin(), values.end(), [](const RitzValue& a, const RitzValue& b) {
        return a.lambda.real() > b.lambda.real();
    });
    int examined = 0;
    for (RitzValue& value : values) {
        if (examined == search.wanted + spare_residuals || std::isinf(value.lambda.real())) break;
        examined += is_within_reach(value, search) ? 1 : 0;
        value.y = hessenberg_eigenvector(h, value.theta);
        const double residual = arnoldi.beta(arnoldi.steps() - 1) * std::abs(value.y.back());
        value.converged = residual <= converged_residual * std::abs(value.theta);
    }
    return values;
}

// Is |p| large all along the line with this real part? It is least beside its zeros, so it is tried there
// too.
bool is_clear(const Arnoldi& arnoldi, const std::vector<RitzValue>& values, int size,
              const RightmostSearch& search, double line) {
    double needed = std::log(margin_over_noise * std::sqrt(size));
    for (int k = 0; k < arnoldi.steps(); ++k) needed += std::log(arnoldi.beta(k));
    std::vector<double> heights;
    for (const RitzValue& value : values)
        if (value.lambda.imag() < search.reach) heights.push_back(value.lambda.imag());
    for (int k = 0; k <= even_test_points; ++k) heights.push_back(search.reach * k / even_test_points);
    return std::all_of(heights.begin(), heights.end(), [&](double height) {
        const Complex z = 1.0 / (search.shift - Complex(line, height));
        double logarithm = 0;
        for (const RitzValue& value : values) {
            const double least = value.converged ? std::norm(resolution * value.theta) : 0;
            logarithm += std::log(std::max(least, std::norm(z - value.theta))) / 2;
            if (value.theta.imag() > 0)
                logarithm += std::log(std::max(least, std::norm(z - std::conj(value.theta)))) / 2;
        }
        return logarithm >= needed;
    });
}

}  // namespace

Rightmost find_rightmost(const VectorMap& t, int size, const RightmostSearch& search) {
    const int most_steps = std::min(search.most_steps, size);
    Arnoldi arnoldi(size);
    for (int look = first_look;; look = static_cast<int>(growth_between_looks * look)) {
        while (arnoldi.steps() < std::min(look, most_steps)) arnoldi.step(t);
        const std::vector<RitzValue> values = ritz_values(arnoldi, search);
        if (values.empty()) return {};

        // A value that has not converged is taken seriously within the reach, and holds up those to its left.
        std::vector<const RitzValue*> chosen;
        double pending = -HUGE_VAL;
        for (const RitzValue& value : values) {
            if (count(chosen) == search.wanted || value.lambda.real() <= search.floor) break;
            if (value.converged)
                chosen.push_back(&value);
            else if (is_within_reach(value, search))
                pending = std::max(pending, value.lambda.real());
        }
        const auto is_complete_to = [&](double line) {
            return line > pending && is_clear(arnoldi, values, size, search, line);
        };
        const double line = count(chosen) == search.wanted ? chosen.back()->lambda.real() : search.floor;
        Rightmost result{{}, is_complete_to(line) ? line : HUGE_VAL};
        if (result.complete_to > line && arnoldi.steps() < most_steps) continue;

        for (int k = count(chosen) - 1; k >= 0 && result.complete_to == HUGE_VAL; --k)
            if (is_complete_to(chosen[k]->lambda.real())) result.complete_to = chosen[k]->lambda.real();
        result.pairs.reserve(chosen.size());
        for (const RitzValue* value : chosen)
            result.pairs.push_back({value->lambda, arnoldi.combination(value->y)});
        return result;
    }
}

}  // namespace ensflow::detail
