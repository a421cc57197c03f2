// The tuned kernels against plain sums over basis functions and quadrature points.
#include "support/checks.hpp"

namespace ensflow {
namespace {

double factorial(int n) { return std::tgamma(n + 1); }

// Random velocities and pressures; with `walls`, the velocity is zero on the boundary.
Block random_state(const Space& space, int columns, bool walls) {
    Random random(columns);
    Block x(space.rows(), columns);
    for (int j = 0; j < columns; ++j) {
        for (int i = 0; i < space.rows(); ++i) x(i, j) = random.uniform() - 0.5;
        for (const Boundary& boundary : space.mesh.boundaries)
            for (const Edge& edge : boundary.edges)
                for (const int node : space.nodes_on(edge))
                    if (walls) x(space.velocity_row[node], j) = x(space.velocity_row[node] + 1, j) = 0;
    }
    return x;
}

std::vector<double> first_column(const Block& x) {
    std::vector<double> column(x.rows());
    for (int i = 0; i < x.rows(); ++i) column[i] = x(i, 0);
    return column;
}

Matrix assemble_plainly(const Space& space, const Flow& wind, double mass, double viscosity) {
    Matrix a(space.rows(), space.rows());
    for (const Cell& cell : space.cells) {
        for (const auto& [at, share] : degree_6_rule) {
            const double weight = share * cell.geometry.area;
            const std::array<double, 6> phi = p2_values(at);
            const std::array<Vector, 6> grad = p2_gradients(cell.geometry, at);
            const Sample<Vector> w = velocity_at(space.quadratic, wind, cell.triangle, at);
            for (int i = 0; i < 6; ++i) {
                for (int c = 0; c < 2; ++c) {
                    for (int k = 0; k < 6; ++k)
                        a(cell.velocity[i] + c, cell.velocity[k] + c) +=
                            weight * ((mass * phi[k] + dot(w.value, grad[k]) +
                                       (w.grad.x.x + w.grad.y.y) / 2 * phi[k]) *
                                          phi[i] +
                                      viscosity * dot(grad[i], grad[k]));
                    for (int k = 0; k < 3; ++k) {
                        const double divergence = weight * at[k] * (c == 0 ? grad[i].x : grad[i].y);
                        a(cell.velocity[i] + c, cell.pressure[k]) -= divergence;
                        a(cell.pressure[k], cell.velocity[i] + c) -= divergence;
                    }
                }
            }
        }
    }
    return a;
}

}  // namespace

TEST_CASE("the quadrature rules are exact to their degree, and no further") {
    const auto error = [](std::span<const QuadraturePoint> rule, int a, int b) {
        double sum = 0;
        for (const auto& [at, weight] : rule) sum += weight * std::pow(at[0], a) * std::pow(at[1], b);
        return relative_error(sum, 2 * factorial(a) * factorial(b) / factorial(a + b + 2));
    };
    for (int a = 0; a <= 6; ++a) {
        for (int b = 0; a + b <= 6; ++b) {
            CHECK((error(degree_5_rule, a, b) < 1e-14) == (a + b <= 5));
            CHECK(error(degree_6_rule, a, b) < 1e-13);
        }
    }
}

TEST_CASE("quadratics are reproduced, with their gradients, vorticity and norms") {
    const Space space(rectangle(3, 2, {{0, 0}, {1, 1}}, 0.4));
    Flow flow;
    for (const Point p : space.quadratic.nodes) {
        flow.u.push_back(p.x * p.y);
        flow.v.push_back(p.x * p.x);
        flow.p.push_back(p.y);
    }
    const Location where = locate(space.quadratic, {0.3, 0.8});
    const Sample<Vector> u = velocity_at(space.quadratic, flow, where.triangle, where.at);
    CHECK(largest_difference(std::array{u.value.x, u.value.y, u.grad.x.x, u.grad.y.x, u.grad.x.y},
                             std::array{0.24, 0.09, 0.8, 0.3, 0.6}) < 1e-14);
    CHECK(std::abs(value_at(space.quadratic, vorticity(space.quadratic, flow), where) - 0.3) < 1e-14);

    Block state(space.rows(), 1);
    space.set_flow(flow, state, 0);
    const SquaredNorms norms = squared_norms(space, state, std::vector<double>(space.velocity_rows()))[0];
    CHECK(largest_difference(std::array{norms.velocity, norms.vorticity, norms.fluctuation},
                             std::array{1.0 / 9 + 1.0 / 5, 1.0 / 3, 2.0}) < 1e-14);
    CHECK(squared_norms(space, state, first_column(state))[0].fluctuation == 0);
    CHECK_NOTHROW(locate(space.quadratic, {1, 0.123}));
    CHECK_SAYS(refusal([&] { locate(space.quadratic, {1.001, 0.5}); }), "outside");
}

TEST_CASE("the matrix-free operator equals a plainly assembled one") {
    const Space space(triangulate({Circle{{0, 0}, 1, "rim", 14}, {}, 0.5}));
    const Block x = random_state(space, 11, false);
    SampledVelocity wind;
    wind.sample(space, first_column(x));
    const std::array fixed = {0, 7};
    SharedOperator shared(space, fixed, false);
    shared.set({3, 0.2}, [&](Where at, const Trial& u) {
        return LeftIntegrand{3.0 * u.value + convection(wind[at], u), 0.2 * u.grad};
    });
    Block y;
    apply([&](ConstPanel in, Panel out) { shared.apply(in, out); }, x, y);

    Block late(x.rows(), x.columns()), r = late;  // x arrives only as the sweep asks for it
    for (int p = 0; p < x.panels(); ++p)
        shared.residual(x.panel(p), late.panel(p), r.panel(p), [&](int /*part*/, int first, int last) {
            for (int i = first; i < last; ++i) late.panel(p)[i] += x.panel(p)[i];
        });

    const Matrix a = assemble_plainly(space, space.flow(x, 0), 3, 0.2);
    for (int j = 0; j < x.columns(); ++j) {
        for (int i = 0; i < space.rows(); ++i) {
            double expected = 0;
            for (int k = 0; k < space.rows(); ++k) expected += a(i, k) * x(k, j);
            REQUIRE(std::abs(y(i, j) - (shared.is_fixed(i) ? x(i, j) : expected)) < 1e-13);
            REQUIRE(std::abs(r(i, j) - (shared.is_fixed(i) ? 0 : x(i, j) - expected)) < 1e-13);
        }
    }
}

TEST_CASE("b(w, v, v) = 0 for v zero on the boundary, whatever w is") {
    const Space space(triangulate(offset_cylinders(16, 8)));
    const Block w = random_state(space, 2, false);
    for (const bool walls : {true, false}) {
        const Block v = random_state(space, 2, walls);
        Block b(space.rows(), 2), wind = w;
        for (int i = 0; i < space.rows(); ++i) std::swap(wind(i, 0), wind(i, 1));
        add_integrals(
            space, 0, b,
            [](Where, const MemberVelocity& a, const MemberVelocity& u) {
                return RightIntegrand{convection(a, u), {}};
            },
            wind, v);
        double sum = 0;
        for (int i = 0; i < space.velocity_rows(); ++i) sum += b(i, 1) * v(i, 1);
        CHECK((std::abs(sum) < 1e-14) == walls);
    }
}

}  // namespace ensflow
