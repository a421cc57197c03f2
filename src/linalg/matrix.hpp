// Small dense matrices: the coefficients of block methods.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace ensflow {

class Matrix {
  public:
    Matrix() = default;
    Matrix(int rows, int columns) : rows_(rows), columns_(columns), entries_(at(rows, 0)) {}  // of zeros
    static Matrix identity(int size);

    int rows() const { return rows_; }
    int columns() const { return columns_; }
    double& operator()(int i, int j) { return entries_[at(i, j)]; }
    double operator()(int i, int j) const { return entries_[at(i, j)]; }
    std::span<double> row(int i) { return std::span(entries_).subspan(at(i, 0), columns_); }
    std::span<const double> row(int i) const { return std::span(entries_).subspan(at(i, 0), columns_); }

    Matrix row_range(int first, int last) const;
    Matrix select_columns(std::span<const int> chosen) const;
    void append_rows(const Matrix& below);

  private:
    std::size_t at(int i, int j) const { return static_cast<std::size_t>(i) * columns_ + j; }

    int rows_ = 0, columns_ = 0;
    std::vector<double> entries_;
};

Matrix operator*(const Matrix& a, const Matrix& b);
Matrix operator-(Matrix a);
Matrix transpose(const Matrix& a);
std::vector<double> column_norms(const Matrix& a);

// U⁻¹ B, reading only the upper triangle of U. A zero on the diagonal gives a zero row.
Matrix solve_upper(const Matrix& upper, Matrix b);

// G ≈ Rᵀ R for a positive semidefinite G, by Cholesky with pivoting. Columns that depend on the chosen
// ones to within `drop` of their own length are left out, so R has as many rows as G has rank.
struct GramFactor {
    Matrix factor;           // R, rank × n
    Matrix right_inverse;    // X, n × rank, with R X = I
    double least_pivot = 1;  // relative to its column's length: about 1 / the condition number of R
};
GramFactor factor_gram(const Matrix& gram, double drop);

}  // namespace ensflow
