// The solvers are never trusted: every column's residual is recomputed here, from a plain tridiagonal matrix.
#include <atomic>

#include "linalg/block_cg.hpp"
#include "linalg/block_gmres.hpp"
#include "support/checks.hpp"

namespace ensflow {
namespace {

constexpr int rows = 400;

struct Tridiagonal {
    double skew;

    double diagonal(int i) const { return 2.1 + skew + 0.01 * (i % 7); }
    double times(const Block& x, int i, int j) const {
        return diagonal(i) * x(i, j) - (i > 0 ? (1 + skew) * x(i - 1, j) : 0) -
               (i + 1 < rows ? (1 - skew) * x(i + 1, j) : 0);
    }
    void operator()(ConstPanel x, Panel y) const {
        for (int i = 0; i < rows; ++i)
            y[i] = diagonal(i) * x[i] - (i > 0 ? (1 + skew) * x[i - 1] : Pack{}) -
                   (i + 1 < rows ? (1 - skew) * x[i + 1] : Pack{});
    }
};

enum Kind : std::uint8_t { unrelated, equal, nearly_equal, some_zero, some_solved, scaled, low_rank, kinds };

struct System {
    Block b, x;
};

System make_system(const Tridiagonal& a, int columns, Kind kind) {
    Random random(100 * columns + kind);
    Block solution(rows, columns);
    System s{solution, solution};
    for (int j = 0; j < columns; ++j) {
        for (int i = 0; i < rows; ++i) {
            double value = random.uniform() - 0.5;
            if (kind == equal && j > 0) value = solution(i, 0);
            if (kind == nearly_equal && j > 0) value = solution(i, 0) + std::pow(10.0, -4 - j % 10) * value;
            if (kind == some_zero && j % 2 == 0) value = 0;
            if (kind == scaled) value *= std::pow(10.0, 50 * (j % 7) - 150);
            if (kind == low_rank && j > 2) value = j * solution(i, 0) - solution(i, 1) + solution(i, 2) / j;
            solution(i, j) = value;
            s.x(i, j) = kind == some_solved && j % 2 == 0 ? value : static_cast<double>(kind == some_zero);
        }
        for (int i = 0; i < rows; ++i) s.b(i, j) = a.times(solution, i, j);
    }
    return s;
}

void check_residuals(const Tridiagonal& a, const System& s, double tolerance) {
    for (int j = 0; j < s.b.columns(); ++j) {
        double residual = 0, size = 0;
        for (int i = 0; i < rows; ++i) {
            residual = std::hypot(residual, s.b(i, j) - a.times(s.x, i, j));
            size = std::hypot(size, s.b(i, j));
        }
        CHECK(residual <= tolerance * size);
    }
}

void identity(const Block& r, Block& z) { z = r; }

template <class Solver>
void check_all_kinds(const Tridiagonal& a) {
    Solver solver;  // its workspace is reused throughout
    for (const int columns : {1, 3, 7, 8, 9, 65}) {
        for (int kind = 0; kind < kinds; ++kind) {
            CAPTURE(columns);
            CAPTURE(kind);
            System s = make_system(a, columns, static_cast<Kind>(kind));
            REQUIRE(solver.solve(a, identity, s.b, s.x, {.tolerance = 1e-10}).converged());
            check_residuals(a, s, 1e-10);
        }
    }
}

template <class Solver>
int iterations_for(const Tridiagonal& a, int columns) {
    System s = make_system(a, columns, unrelated);
    return Solver().solve(a, identity, s.b, s.x, {.tolerance = 1e-10, .max_basis = 10'000}).iterations;
}

}  // namespace

TEST_CASE("block GMRES solves every column of awkward blocks") { check_all_kinds<BlockGmres>({0.3}); }

TEST_CASE("block CG solves every column of awkward blocks") { check_all_kinds<BlockCg>({0}); }

// One Krylov space for 16 columns fills all 400 dimensions in 25 iterations; separate ones would not.
TEST_CASE_TEMPLATE("the columns share one Krylov space", Solver, BlockGmres, BlockCg) {
    CHECK(iterations_for<Solver>({0}, 1) > 50);
    CHECK(iterations_for<Solver>({0}, 16) <= 30);
}

TEST_CASE("block GMRES with a near inverse solves the same blocks") {
    const Tridiagonal a{0.3};
    const Preconditioner sweeps = [&](const Block& r, Block& z) {  // Gauss-Seidel
        z.set_zero(rows, r.columns());
        for (int j = 0; j < r.columns(); ++j)
            for (int k = 0; k < 20 * rows; ++k)
                z(k % rows, j) += (r(k % rows, j) - a.times(z, k % rows, j)) / a.diagonal(k % rows);
    };
    for (int kind = 0; kind < kinds; ++kind) {
        System s = make_system(a, 65, static_cast<Kind>(kind));
        REQUIRE(
            BlockGmres().solve(a, sweeps, s.b, s.x, {.tolerance = 1e-10, .near_inverse = true}).converged());
        check_residuals(a, s, 1e-10);
    }
}

TEST_CASE("block GMRES works on the numerical rank only") {
    const Tridiagonal a{0.3};
    for (const auto& [kind, rank] : {std::pair{equal, 1}, std::pair{low_rank, 3}}) {
        System s = make_system(a, 65, kind);
        CHECK(BlockGmres().solve(a, identity, s.b, s.x, {}).rank == rank);
    }
}

// Only a block of over 16 MB is started by an estimate.
TEST_CASE("an estimate of the residuals, good or misleading, leaves block GMRES right") {
    const Tridiagonal a{0.3};
    const System start = make_system(a, 5200, low_rank);
    for (const int seen : {rows, 2, 0}) {
        CAPTURE(seen);
        System s = start;
        std::atomic<int> calls = 0;
        const auto estimate = [&](ConstPanel b, ConstPanel x, Panel ax, Panel sketch) {
            ++calls;
            a(x, ax);
            const Pack size = norms(b, {}), scale = size > 0 ? 1 / size : Pack{};
            sketch_difference(b.first(seen), ax.first(seen), {}, scale, 0, sketch);
            return scale;
        };
        const SolveResult result =
            BlockGmres().solve(a, identity, s.b, s.x, {.tolerance = 1e-10, .estimate = estimate});
        CHECK(result.converged());
        CHECK(calls == s.b.panels());
        CHECK(result.rank == (seen == 2 ? 2 : 3));
        check_residuals(a, s, 1e-10);
    }
}

// For a cyclic shift of n entries and b = e_0, GMRES gains nothing before its n-th iteration.
TEST_CASE("block GMRES lengthens a basis that is too short to make progress") {
    constexpr int n = 12;
    const Operator shift = [](ConstPanel x, Panel y) {
        for (int i = 0; i < n; ++i) y[(i + 1) % n] = x[i];
    };
    Block b(n, 1), x(n, 1);
    b(0, 0) = 1;
    REQUIRE(BlockGmres().solve(shift, identity, b, x, {.max_basis = 6 * lanes}).converged());
    CHECK(x(n - 1, 0) == doctest::Approx(1));
}

TEST_CASE_TEMPLATE("a failure to converge is reported", Solver, BlockGmres, BlockCg) {
    const Tridiagonal a{0};
    System s = make_system(a, 3, unrelated);
    CHECK(Solver().solve(a, identity, s.b, s.x, {.max_iterations = 2}).stop == Stop::iteration_limit);
    CHECK_FALSE(Solver().solve(a, identity, s.b, s.x, {.tolerance = 1e-30}).converged());
    s.b(5, 1) = std::nan("");
    const SolveResult result = Solver().solve(a, identity, s.b, s.x, {});
    CHECK(result.stop == Stop::not_finite);
    CHECK(result.worst_column == 1);
}

}  // namespace ensflow
