#include "linalg/matrix.hpp"

#include <algorithm>
#include <cmath>

#include "base/limits.hpp"

namespace ensflow {
namespace {

void add_multiple(std::span<double> y, double a, std::span<const double> x) {
    for (std::size_t j = 0; j < y.size(); ++j) y[j] += a * x[j];
}

}  // namespace

Matrix Matrix::identity(int size) {
    Matrix one(size, size);
    for (int i = 0; i < size; ++i) one(i, i) = 1;
    return one;
}

Matrix Matrix::row_range(int first, int last) const {
    Matrix part(last - first, columns_);
    std::copy_n(entries_.data() + at(first, 0), part.entries_.size(), part.entries_.data());
    return part;
}

Matrix Matrix::select_columns(std::span<const int> chosen) const {
    Matrix part(rows_, count(chosen));
    for (int i = 0; i < rows_; ++i)
        for (int k = 0; k < count(chosen); ++k) part(i, k) = (*this)(i, chosen[k]);
    return part;
}

void Matrix::append_rows(const Matrix& below) {
    entries_.insert(entries_.end(), below.entries_.begin(), below.entries_.end());
    rows_ += below.rows_;
}

Matrix operator*(const Matrix& a, const Matrix& b) {
    Matrix product(a.rows(), b.columns());
    for (int i = 0; i < a.rows(); ++i)
        for (int k = 0; k < a.columns(); ++k) add_multiple(product.row(i), a(i, k), b.row(k));
    return product;
}

Matrix operator-(Matrix a) {
    for (int i = 0; i < a.rows(); ++i)
        for (double& entry : a.row(i)) entry = -entry;
    return a;
}

Matrix transpose(const Matrix& a) {
    Matrix flipped(a.columns(), a.rows());
    for (int i = 0; i < a.rows(); ++i)
        for (int j = 0; j < a.columns(); ++j) flipped(j, i) = a(i, j);
    return flipped;
}

std::vector<double> column_norms(const Matrix& a) {
    std::vector<double> norms(a.columns());
    for (int i = 0; i < a.rows(); ++i)
        for (int j = 0; j < a.columns(); ++j) norms[j] += a(i, j) * a(i, j);
    for (double& norm : norms) norm = std::sqrt(norm);
    return norms;
}

Matrix solve_upper(const Matrix& upper, Matrix b) {
    for (int i = b.rows() - 1; i >= 0; --i) {
        for (int k = i + 1; k < b.rows(); ++k) add_multiple(b.row(i), -upper(i, k), b.row(k));
        const double inverse = upper(i, i) == 0 ? 0 : 1 / upper(i, i);
        for (double& entry : b.row(i)) entry *= inverse;
    }
    return b;
}

GramFactor factor_gram(const Matrix& gram, double drop) {
    const int n = gram.rows();
    Matrix rest = gram;  // the Schur complement of the chosen columns
    GramFactor result{Matrix(0, n), {}};
    std::vector<int> chosen;
    while (count(chosen) < n) {
        int pivot = -1;
        double largest = drop * drop;
        for (int j = 0; j < n; ++j) {
            if (!(rest(j, j) > largest * gram(j, j)) || gram(j, j) <= 0) continue;
            largest = rest(j, j) / gram(j, j);
            pivot = j;
        }
        if (pivot < 0) break;
        Matrix row = rest.row_range(pivot, pivot + 1);
        const double root = std::sqrt(rest(pivot, pivot));
        for (double& entry : row.row(0)) entry /= root;
        for (const int j : chosen) row(0, j) = 0;
        for (int i = 0; i < n; ++i) add_multiple(rest.row(i), -row(0, i), row.row(0));
        rest(pivot, pivot) = 0;
        chosen.push_back(pivot);
        result.factor.append_rows(row);
        result.least_pivot = std::sqrt(largest);
    }
    result.right_inverse = Matrix::identity(n).select_columns(chosen) *
                           solve_upper(result.factor.select_columns(chosen), Matrix::identity(count(chosen)));
    return result;
}

}  // namespace ensflow
