#include <numeric>
#include "linalg/float_rows.hpp"

#include "linalg/block_products.hpp"
#include "linalg/sparse_lu.hpp"
#include "support/checks.hpp"

namespace ensflow {
namespace {

Block random_block(int rows, int columns, Random& random) {
    Block x(rows, columns);
    for (int i = 0; i < rows; ++i)
        for (int j = 0; j < columns; ++j) x(i, j) = random.uniform() - 0.5;
    return x;
}

}  // namespace

TEST_CASE("orthonormalize gives X = Q R and drops dependent columns") {
    Random random(1);
    for (const int columns : {2, 7, 8, 9, 21}) {
        Block x = random_block(301, columns, random), scratch, product;
        for (int i = 0; i < x.rows(); ++i) x(i, columns - 1) = 3 * x(i, 0);
        Block q = x;
        const Matrix r = orthonormalize(q, scratch);
        REQUIRE(q.columns() == columns - 1);
        multiply(q, r, product);
        for (int j = 0; j < q.columns(); ++j) {
            for (int k = 0; k < q.columns(); ++k) {
                double sum = 0;
                for (int i = 0; i < x.rows(); ++i) sum += q(i, j) * q(i, k);
                CHECK(std::abs(sum - (j == k)) < 1e-13);
            }
        }
        for (int j = 0; j < columns; ++j) CHECK(std::abs(product(300, j) - x(300, j)) < 1e-13);
    }
}

TEST_CASE("nested dissection is a permutation whose parts nest") {
    const Space space(triangulate(offset_cylinders(24, 12)));
    std::vector<int> seen(space.cells.size());
    for (const Cell& cell : space.cells) ++seen[cell.triangle];
    CHECK(std::count(seen.begin(), seen.end(), 1) == count(seen));
    CHECK(space.parts.back().last - space.parts.back().first == count(seen));
    for (const Part& part : space.parts) {
        if (part.left < 0) continue;
        CHECK(space.parts[part.left].first == part.first);
        CHECK(space.parts[part.left].last == space.parts[part.right].first);
        CHECK(space.parts[part.right].last == part.last);
    }
}

TEST_CASE("the sparse LU inverts a random sum of element matrices to single precision") {
    Random random(2);
    for (const int cells : {1, 3, 11, 40}) {
        const Space space(rectangle(cells, cells + 1));
        const int nodes = count(space.quadratic.nodes);
        ElementPattern pattern{nodes, nodes, 6, {}, {}};
        for (int k = 0; k < 36; ++k) pattern.entries.push_back({k / 6, k % 6});
        std::vector<double> values;
        for (const Cell& cell : space.cells) {
            for (const int row : cell.velocity) pattern.indices.push_back(row / 2);
            for (int k = 0; k < 36; ++k) values.push_back(random.uniform() - 0.5 + (k % 7 == 0 ? 3 : 0));
        }
        const Block expected = random_block(nodes, 1 + random.below(40), random);
        Block b(nodes, expected.columns()), x;
        for (int k = 0; k < count(values); ++k)
            for (int j = 0; j < b.columns(); ++j)
                b(pattern.element(k / 36)[k % 36 / 6], j) +=
                    values[k] * expected(pattern.element(k / 36)[k % 6], j);

        SparseLu lu(pattern, space.parts, 1 + random.below(12));
        lu.factor(
            [&](int e, std::span<double> out) {
                std::copy_n(&values[36 * static_cast<std::size_t>(e)], 36, out.begin());
            },
            std::vector<double>(nodes, 0.5));
        lu.solve(b, x);
        int wrong = 0;
        for (int i = 0; i < nodes; ++i)
            for (int j = 0; j < b.columns(); ++j) wrong += std::abs(x(i, j) - expected(i, j)) < 1e-5 ? 0 : 1;
        CHECK(wrong == 0);

        // Each width of the packed rows has a kernel of its own.
        for (int columns = 1; columns <= float_lanes; ++columns) {
            std::vector<int> chosen(columns);
            for (int& j : chosen) j = random.below(b.columns());
            copy_columns(b, chosen, x);
            AlignedVector<FloatPack> packed(nodes);
            lu.solve_packed(x, {Pack{} + 2, Pack{} + 2}, packed);
            const float* z = numbers(packed.data());
            for (int i = 0; i < nodes; ++i, z += detail::row_width(columns))
                for (int j = 0; j < columns; ++j)
                    wrong += std::abs(z[j] - 2 * expected(i, chosen[j])) < 2e-5 ? 0 : 1;
        }
        CHECK(wrong == 0);
    }
}

}  // namespace ensflow
