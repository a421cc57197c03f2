// Tables and plots of a convergence study, of several schemes, and of a comparison with independent runs.
#pragma once

#include "analysis/comparison.hpp"
#include "analysis/convergence.hpp"
#include "io/plot/chart.hpp"

namespace ensflow {

using TextTable = std::vector<std::vector<std::string>>;  // the first row is the header
std::string aligned(const TextTable& table);

std::string convergence_text(const Convergence& study);
std::string convergence_csv(const Convergence& study);
std::string convergence_latex(const Convergence& study);
Chart convergence_chart(const Convergence& study, const std::string& title);

std::string comparison_text(const Comparison& comparison, std::span<const double> viscosities);
std::string comparison_csv(const Comparison& comparison, std::span<const double> viscosities);
Chart comparison_chart(const Comparison& comparison, std::span<const double> viscosities);

namespace detail {
struct SchemeStudy {
    std::vector<TimeSettings> schemes;
    std::vector<Convergence> results;
};
std::string schemes_text(const SchemeStudy& study);
std::string schemes_csv(const SchemeStudy& study);
Chart schemes_chart(const SchemeStudy& study, const std::string& title, bool by_cost);
}  // namespace detail

}  // namespace ensflow
