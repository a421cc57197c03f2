#include "linalg/plain.hpp"

#include "base/error.hpp"
#include "base/limits.hpp"
#include "linalg/block_cg.hpp"
#include "linalg/block_gmres.hpp"

namespace ensflow {
namespace {

using PlainRows = std::vector<std::vector<std::pair<int, double>>>;

PlainRows flattened(const SparseMatrix& a) {
    PlainRows rows;
    for (const std::map<int, double>& row : a.rows) rows.emplace_back(row.begin(), row.end());
    return rows;
}

// A zero diagonal entry is filled in by the rows before it, so constraints must come last.
PlainRows incomplete_lu(SparseMatrix a) {
    for (int i = 0; i < count(a.rows); ++i) {
        std::map<int, double>& row = a.rows[i];
        row.try_emplace(i, 0);
        for (auto entry = row.begin(); entry->first < i; ++entry) {
            const auto pivot = a.rows[entry->first].find(entry->first);
            entry->second /= pivot->second;
            for (auto above = std::next(pivot); above != a.rows[entry->first].end(); ++above)
                if (const auto own = row.find(above->first); own != row.end())
                    own->second -= entry->second * above->second;
        }
    }
    return flattened(a);
}

void substitute(const PlainRows& lu, ConstPanel r, Panel z) {
    for (int i = 0; i < count(lu); ++i) {
        z[i] = r[i];
        for (auto entry = lu[i].begin(); entry->first < i; ++entry) z[i] -= entry->second * z[entry->first];
    }
    for (int i = count(lu) - 1; i >= 0; --i) {
        auto entry = lu[i].rbegin();
        for (; entry->first > i; ++entry) z[i] -= entry->second * z[entry->first];
        z[i] /= entry->second;
    }
}

template <class Krylov>
std::vector<Column> solve_plainly(const SparseMatrix& a, std::vector<Column> columns) {
    const PlainRows rows = flattened(a), lu = incomplete_lu(a);
    Block b(count(rows), count(columns)), x = b;
    for (int j = 0; j < b.columns(); ++j)
        for (int i = 0; i < b.rows(); ++i) b(i, j) = columns[j].at(i);
    const Operator product = [&](ConstPanel in, Panel out) {
        for (int i = 0; i < count(rows); ++i) {
            out[i] = Pack{};
            for (const auto& [column, value] : rows[i]) out[i] += value * in[column];
        }
    };
    const Preconditioner m = [&](const Block& r, Block& z) {
        apply([&](ConstPanel in, Panel out) { substitute(lu, in, out); }, r, z);
    };
    const SolveResult result = Krylov().solve(
        product, m, b, x, {.tolerance = 1e-13, .max_iterations = 5000, .max_basis = 300 * lanes});
    if (!result.converged())
        throw RunError("the solver ", describe(result.stop), " at a residual of ", result.worst_residual);
    for (int j = 0; j < b.columns(); ++j)
        for (int i = 0; i < b.rows(); ++i) columns[j][i] = x(i, j);
    return columns;
}

}  // namespace

std::vector<Column> solve_by_block_cg(const SparseMatrix& a, const std::vector<Column>& b) {
    return solve_plainly<BlockCg>(a, b);
}
std::vector<Column> solve_by_block_gmres(const SparseMatrix& a, const std::vector<Column>& b) {
    return solve_plainly<BlockGmres>(a, b);
}

}  // namespace ensflow
