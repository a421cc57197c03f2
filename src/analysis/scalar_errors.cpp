#include "analysis/scalar_errors.hpp"

namespace ensflow::detail {

// It is measured as the velocity (θ, 0).
Errors scalar_errors(const QuadraticMesh& mesh, const std::vector<double>& values,
                     std::span<const double> exact, std::span<const Vector> exact_gradient) {
    ExactSamples samples;
    for (int i = 0; i < count(exact); ++i) {
        samples.velocity.push_back({exact[i], 0});
        samples.dx.push_back({exact_gradient[i].x, 0});
        samples.dy.push_back({exact_gradient[i].y, 0});
    }
    return errors(mesh, {values, std::vector<double>(values.size()), {}}, samples, false);
}

Observer scalar_error_gauge(const Discretization& discretization, int s) {
    const CarriedScalar& scalar = discretization.problem.scalars[s];
    if (!scalar.exact || !scalar.exact_gradient) return {};
    const std::vector<Point> at = quadrature_points(discretization.space.quadratic, degree_6_rule);
    const auto add = [s, points = at.size(), value = scalar.exact.sampler_at(at),
                      gradient = scalar.exact_gradient.sampler_at(at)](const Ensemble& ensemble, double dt,
                                                                       std::vector<ErrorSums>& sums) {
        sums.resize(ensemble.size());
        parallel_for(ensemble.size(), [&](int j) {
            const Flow flow = ensemble.flow(j);
            std::vector<double> values(points);
            std::vector<Vector> gradients(points);
            value(ensemble.time(), ensemble.members()[j], values);
            gradient(ensemble.time(), ensemble.members()[j], gradients);
            sums[j].scalars.resize(flow.scalars.size());
            add_step_errors(sums[j].scalars[s],
                            scalar_errors(ensemble.space().quadratic, flow.scalars[s], values, gradients),
                            dt);
        });
    };
    return {.add_errors = add};
}

}  // namespace ensflow::detail
