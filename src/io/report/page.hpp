// The text of report.html, and the plots in it.
#pragma once

#include "io/report/answer_plots.hpp"
#include "io/report/profiles.hpp"
#include "io/results/frames.hpp"
#include "io/results/study_tables.hpp"

namespace ensflow::detail {

struct Page {
    std::string html;
    std::vector<Plot> plots;
    std::string verdict = {};  // lines on stability and spread, which the console gets too

    void add_plots(const std::string& heading, const std::vector<Plot>& more);
    void add_table(const TextTable& table);
};

Page make_page(const RunInfo& info, const Outcome& outcome, const Frames& frames, const Answers& answers,
               const AllProfiles& profiles);

}  // namespace ensflow::detail
