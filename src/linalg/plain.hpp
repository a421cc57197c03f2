// The Krylov solvers for plain vectors and a stored matrix. The lessons use this; the time loop does not.
#pragma once

#include <map>
#include <vector>

namespace ensflow {

using Column = std::vector<double>;

struct SparseMatrix {
    explicit SparseMatrix(int size) : rows(size) {}

    double& operator()(int row, int column) { return rows[row][column]; }
    void make_identity_row(int row) { rows[row] = {{row, 1.0}}; }

    std::vector<std::map<int, double>> rows;
};

// Both solve A x = b for each b to a relative residual of 1e-13, preconditioned by an incomplete LU on the
// entries that A has. They throw RunError if they cannot.
std::vector<Column> solve_by_block_cg(const SparseMatrix& a, const std::vector<Column>& b);
std::vector<Column> solve_by_block_gmres(const SparseMatrix& a, const std::vector<Column>& b);

}  // namespace ensflow
