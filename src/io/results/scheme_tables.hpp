// Several schemes on one case: the error of the worst member, against the step and against the time spent.
#pragma once

#include "io/results/study_tables.hpp"

namespace ensflow::detail {

struct SchemeStudy {
    std::vector<TimeSettings> schemes;
    std::vector<Convergence> results;
};

std::string schemes_text(const SchemeStudy& study);
std::string schemes_csv(const SchemeStudy& study);
Chart schemes_chart(const SchemeStudy& study, const std::string& title, bool by_cost);

}  // namespace ensflow::detail
