// A few members have their triangles in the lanes, and must get what a full panel gives them.
#include <numeric>

#include "ensemble/flow_equations.hpp"
#include "support/checks.hpp"

namespace ensflow {

TEST_CASE(
    "members one by one get the residual of the whole panel, also from terms that depend on the place") {
    Mesh mesh = triangulate(offset_cylinders(17, 9));
    mesh.curved = true;
    const Space space(mesh);
    Random random(5);
    Block x(space.rows(), lanes), b = x;
    for (int i = 0; i < x.rows(); ++i)
        for (int j = 0; j < lanes; ++j) {
            x(i, j) = random.uniform();
            b(i, j) = random.uniform();
        }
    std::vector<int> all(lanes);
    std::iota(all.begin(), all.end(), 0);
    std::vector<double> nu(lanes);
    for (double& value : nu) value = random.uniform();
    const PerMember drag(nu);
    const auto terms = [&](Where at, const Each& own_nu, const MemberVelocity& u) {
        const Point p = position(space, at);
        return RightIntegrand{p.x * drag[at] * u.value + convection(u, u), (2 + p.y) * own_nu * u.grad};
    };
    const auto residual_of = [&](const std::vector<int>& columns) {
        Block r(space.rows(), lanes);
        detail::sweep_residual(space, detail::cell_residual(space, terms), columns,
                               detail::lane_members(columns, nu), x.panel(0), b.panel(0), r.panel(0));
        return r;
    };

    const Block expected = residual_of(all);
    for (int wanted = 1; wanted <= detail::few_members; ++wanted) {
        std::vector<int> columns(lanes, -1);
        std::copy(all.end() - wanted, all.end(), columns.end() - wanted);
        const Block r = residual_of(columns);
        int wrong = 0;
        for (int i = 0; i < r.rows(); ++i)
            for (int j = lanes - wanted; j < lanes; ++j)
                wrong += std::abs(r(i, j) - expected(i, j)) < 1e-12 ? 0 : 1;
        CHECK(wrong == 0);
    }
}

}  // namespace ensflow
