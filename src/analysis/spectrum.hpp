// Fourier's analysis of values on equal cells. Frequencies are in cycles over the whole row of cells, and
// each cell counts by Hann's weight, sin²(π s) at the share s of the way, so that one tone hardly leaks into
// another.
#pragma once

#include <vector>

namespace ensflow::detail {

// The weighted least-squares fit by a polynomial of some degree, plus a sinusoid for each of some
// frequencies.
class ToneFit {
  public:
    ToneFit(const std::vector<double>& values, int degree, std::vector<double> cycles);

    double amplitude() const;                        // of the first sinusoid
    double explained() const { return explained_; }  // the weighted sum of the fit's squares
    std::vector<double> residual(std::vector<double> values) const;
    std::vector<double> without_sinusoids(std::vector<double> values) const;

  private:
    void basis_at(double share, std::vector<double>& basis) const;
    std::vector<double> subtract(std::vector<double> values, int first_term) const;

    int degree_;
    std::vector<double> cycles_, coefficients_;
    double explained_ = 0;
};

// The amplitudes at 0, 1/4, 2/4, ... cycles. The number of values is a power of 2.
class Spectrum {
  public:
    explicit Spectrum(const std::vector<double>& values);

    double at(double cycles) const;

    // The frequencies of the highest local maxima within a range, the highest first.
    std::vector<double> peaks(double from, double to, int most) const;

    static constexpr int per_cycle = 4;

  private:
    std::vector<double> amplitudes_;
};

}  // namespace ensflow::detail
