// The report, while the outputs add to it.
#pragma once

#include "io/plot/figure.hpp"
#include "io/plot/pictures.hpp"
#include "io/report/answers.hpp"
#include "io/results/history_charts.hpp"
#include "io/results/output.hpp"
#include "io/results/parameters.hpp"

namespace ensflow::detail {

struct Plot {
    std::string name, svg;
};

// Such values get a logarithmic axis.
inline bool spans_decades(const std::vector<double>& values) {
    const auto [low, high] = std::ranges::minmax(values);
    return low > 0 && high > 30 * low;
}

struct Page {
    // From top to bottom. The first pictures and tables stand side by side, and the last three are folded
    // away.
    enum Place : std::uint8_t { top, first, middle, fields, solver, settings, places };

    const RunInfo& info;
    const Outcome& outcome;
    const Frames& frames;
    ResultDirectory* directory;  // null if only the page's text is wanted
    const Answers answers = find_answers(info, outcome);

    std::array<std::string, places> html = {};
    std::string tables = {}, verdict = {}, accuracy = {};  // lines that the console gets too
    std::vector<std::string> warnings = {};

    void add_plots(Place place, const std::string& heading, const std::vector<Plot>& plots);  // and figures/
    void add_table(Place place, const TextTable& table);
    void write(const std::string& name,
               const std::function<void(const ResultDirectory::Sink&)>& produce) const {
        if (directory != nullptr) directory->stream(name, produce);
    }

    std::string compose();  // lets every output add its part, and returns the whole page
};

// In answer_plots.cpp: responses to each varied parameter, histograms, and Sobol indices.
void plot_answers(Page& page);

}  // namespace ensflow::detail
