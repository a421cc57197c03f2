// Arnoldi's process: an orthonormal basis V of v, T v, T² v, ..., and the small matrix H in
//
//     T V = V H + β v' eᵀ,      where v' is the next vector of the basis and e the last unit vector.
//
// If H y = θ y, then V y is an eigenvector of T but for a residual of β |eᵀ y|.
#pragma once

#include <functional>

#include "linalg/block.hpp"
#include "linalg/hessenberg.hpp"

namespace ensflow::detail {

using VectorMap = std::function<void(std::span<const double> x, std::span<double> y)>;  // y = T x

class Arnoldi {
  public:
    explicit Arnoldi(int size);  // starts from white noise, the same every time

    void step(const VectorMap& t);
    int steps() const { return static_cast<int>(columns_.size()); }

    Matrix hessenberg() const;
    double beta(int step) const { return columns_[step].back(); }        // after so many steps and one more
    std::vector<Complex> combination(std::span<const Complex> y) const;  // V y

  private:
    std::span<double> add_vector();
    double normalise_last();

    int size_;
    std::vector<AlignedVector<Pack>> basis_;    // padded with zeros to whole packs
    std::vector<std::vector<double>> columns_;  // of H, each with its β
};

}  // namespace ensflow::detail
