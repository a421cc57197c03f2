#include "linalg/least_squares.hpp"

#include <algorithm>
#include <cmath>

namespace ensflow {

void HessenbergLeastSquares::Rotation::apply(Matrix& m) const {
    const std::span<double> upper = m.row(top), lower = m.row(bottom);
    for (std::size_t j = 0; j < upper.size(); ++j) {
        const double a = upper[j], b = lower[j];
        upper[j] = cosine * a + sine * b;
        lower[j] = cosine * b - sine * a;
    }
}

void HessenbergLeastSquares::append(Matrix columns) {
    right_.append_rows(Matrix(columns.rows() - right_.rows(), right_.columns()));
    for (const Rotation& rotation : rotations_) rotation.apply(columns);
    for (int j = 0; j < columns.columns(); ++j, ++unknowns_) {
        for (int i = unknowns_ + 1; i < columns.rows(); ++i) {
            const double a = columns(unknowns_, j), b = columns(i, j), radius = std::sqrt(a * a + b * b);
            if (b == 0 || radius == 0) continue;
            rotations_.push_back({unknowns_, i, a / radius, b / radius});
            rotations_.back().apply(columns);
            rotations_.back().apply(right_);
        }
    }
    triangle_.push_back(columns.row_range(0, unknowns_));
}

Matrix HessenbergLeastSquares::solution() const {
    Matrix upper(unknowns_, unknowns_);
    for (const Matrix& part : triangle_)
        for (int i = 0; i < part.rows(); ++i)
            std::copy_n(part.row(i).data(), part.columns(), &upper(i, part.rows() - part.columns()));
    return solve_upper(upper, right_.row_range(0, unknowns_));
}

Matrix HessenbergLeastSquares::residual() const { return right_.row_range(unknowns_, right_.rows()); }

}  // namespace ensflow
