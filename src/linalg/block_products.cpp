#include "linalg/block_products.hpp"

#include <array>
#include <utility>

#include "base/limits.hpp"

namespace ensflow {
namespace {

// Rows are taken in chunks, so that each chunk comes from memory once however many panels it meets.
constexpr int chunk = 128;

// One panel by one panel: lanes × lanes numbers, which fit in registers.
using Tile = std::array<Pack, lanes>;

// tile += xᵀ y
void add_inner(const Pack* x, const Pack* y, int rows, Tile& tile) {
    Tile sum = tile;
    for (int i = 0; i < rows; ++i)
        for (int k = 0; k < lanes; ++k) sum[k] += numbers(x + i)[k] * y[i];
    tile = sum;
}

// y = x tile, or y += x tile
template <bool Add>
void times_tile(const Pack* x, const Tile& tile, int rows, Pack* y) {
    const Tile c = tile;
    for (int i = 0; i < rows; ++i) {
        Pack even = Add ? y[i] : Pack{}, odd = numbers(x + i)[1] * c[1];  // two chains hide the latency
        for (int k = 0; k < lanes; k += 2) even += numbers(x + i)[k] * c[k];
        for (int k = 3; k < lanes; k += 2) odd += numbers(x + i)[k] * c[k];
        y[i] = even + odd;
    }
}

Tile tile_of(const Matrix& c, int first_row, int first_column) {
    Tile tile{};
    for (int k = 0; k < std::min(lanes, c.rows() - first_row); ++k)
        for (int lane = 0; lane < std::min(lanes, c.columns() - first_column); ++lane)
            tile[k][lane] = c(first_row + k, first_column + lane);
    return tile;
}

// The product X C(:, first...) for `panels` panels of `x.rows()` Packs each, starting at y.
void product(const Block& x, const Matrix& c, int first, bool add, Pack* y, int panels) {
    AlignedVector<Tile> tiles;
    tiles.reserve(static_cast<std::size_t>(panels) * x.panels());
    for (int q = 0; q < panels; ++q)
        for (int p = 0; p < x.panels(); ++p) tiles.push_back(tile_of(c, p * lanes, first + q * lanes));
    parallel_ranges(x.rows(), [&](int, int begin, int end) {
        for (int i = begin; i < end; i += chunk) {
            for (int q = 0; q < panels; ++q) {
                Pack* target = y + static_cast<std::size_t>(q) * x.rows() + i;
                for (int p = 0; p < x.panels(); ++p) {
                    const auto kernel = add || p > 0 ? times_tile<true> : times_tile<false>;
                    kernel(&x.panel(p)[i], tiles[q * x.panels() + p], std::min(chunk, end - i), target);
                }
            }
        }
    });
}

}  // namespace

Matrix inner(const Block& x, const Block& y, std::span<const double> weights) {
    const bool symmetric = &x == &y;  // then only the upper tiles are computed
    const int tiles = x.panels() * y.panels();
    AlignedVector<Tile> sums(static_cast<std::size_t>(free_threads()) * tiles);
    parallel_ranges(x.rows(), [&](int part, int begin, int end) {
        std::array<Pack, chunk> weighted;
        for (int i = begin; i < end; i += chunk) {
            const int rows = std::min(chunk, end - i);
            for (int q = 0; q < y.panels(); ++q) {
                const Pack* right = &y.panel(q)[i];
                if (!weights.empty()) {
                    for (int k = 0; k < rows; ++k) weighted[k] = weights[i + k] * weights[i + k] * right[k];
                    right = weighted.data();
                }
                for (int p = 0; p < (symmetric ? q + 1 : x.panels()); ++p)
                    add_inner(&x.panel(p)[i], right, rows, sums[part * tiles + q * x.panels() + p]);
            }
        }
    });
    Matrix result(x.columns(), y.columns());
    for (int i = 0; i < x.columns(); ++i) {
        for (int j = symmetric ? i : 0; j < y.columns(); ++j) {
            for (int tile = j / lanes * x.panels() + i / lanes; tile < count(sums); tile += tiles)
                result(i, j) += sums[tile][i % lanes][j % lanes];
            if (symmetric) result(j, i) = result(i, j);
        }
    }
    return result;
}

void multiply(const Block& x, const Matrix& c, Block& y) {
    if (x.columns() == 0) return y.set_zero(x.rows(), c.columns());
    y.reshape(x.rows(), c.columns());
    product(x, c, 0, false, y.panel(0).data(), y.panels());
}

void add_product(const Block& x, const Matrix& c, Block& y) {
    product(x, c, 0, true, y.panel(0).data(), y.panels());
}

void add_product(const Block& x, const Matrix& c, int first, Panel y) {
    product(x, c, first, true, y.data(), 1);
}

Matrix orthonormalize(Block& x, Block& scratch, std::span<const double> weights) {
    Matrix r = Matrix::identity(x.columns());
    for (int pass = 0; pass < 3; ++pass) {
        const GramFactor gram = factor_gram(inner(x, x, weights), 1e-7);
        multiply(x, gram.right_inverse, scratch);
        std::swap(x, scratch);
        r = gram.factor * r;
        if (gram.least_pivot > 1e-3) break;  // Qᵀ Q - I is about 1e-16 / least_pivot²
    }
    return r;
}

}  // namespace ensflow
