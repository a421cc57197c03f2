// Several schemes on one case: the error of the worst member, against the step and against the time spent.
#include "io/results/csv.hpp"
#include "io/results/study_tables.hpp"

namespace ensflow::detail {
namespace {

double worst_error(const Convergence& study, int level, int norm) {
    double worst = 0;
    for (int member = 0; member < study.members() && !std::isnan(worst); ++member)
        if (!(study.error(level, member, norm) <= worst)) worst = study.error(level, member, norm);
    return worst;
}

TextTable scheme_cells(const SchemeStudy& study, int digits) {
    TextTable table = {{"scheme", "order", "level", "h", "dt", "unknowns", "seconds"}};
    for (int norm = 0; norm < study.results[0].all_norms(); ++norm)
        table[0].insert(table[0].end(),
                        {study.results[0].norm_name(norm), text(study.results[0].norm_name(norm), "_rate")});
    for (int s = 0; s < count(study.schemes); ++s) {
        const Convergence& result = study.results[s];
        for (int k = 0; k < count(result.levels); ++k) {
            const Convergence::Level& level = result.levels[k];
            table.push_back({study.schemes[s].scheme, text(study.schemes[s].order), text(k + 1),
                             significant(level.h, digits), significant(level.dt, digits),
                             text(level.unknowns), significant(level.seconds, 3)});
            for (int norm = 0; norm < result.all_norms(); ++norm) {
                const double error = worst_error(result, k, norm),
                             rate =
                                 k == 0 ? std::nan("") : std::log2(worst_error(result, k - 1, norm) / error);
                table.back().insert(table.back().end(), {significant(error, digits),
                                                         std::isnan(rate) ? "" : significant(rate, digits)});
            }
        }
    }
    return table;
}

}  // namespace

std::string schemes_text(const SchemeStudy& study) { return aligned(scheme_cells(study, 3)); }

std::string schemes_csv(const SchemeStudy& study) {
    std::string rows;
    for (const std::vector<std::string>& row : scheme_cells(study, 15)) rows += csv_row(row);
    return rows;
}

Chart schemes_chart(const SchemeStudy& study, const std::string& title, bool by_cost) {
    const bool in_space = study.results[0].refinement == Refinement::space;
    Chart chart{title,
                by_cost    ? "seconds"
                : in_space ? "longest edge h"
                           : "time step Δt",
                "largest L² error of any member", true, true};
    for (int s = 0; s < count(study.schemes); ++s) {
        Curve curve{
            text(study.schemes[s].scheme, ", order ", study.schemes[s].order), {}, s, Curve::Style::marked};
        for (int k = 0; k < count(study.results[s].levels); ++k) {
            const Convergence::Level& level = study.results[s].levels[k];
            curve.points.push_back({by_cost    ? level.seconds
                                    : in_space ? level.h
                                               : level.dt,
                                    worst_error(study.results[s], k, Convergence::l2_max)});
        }
        chart.curves.push_back(curve);
    }
    return chart;
}

}  // namespace ensflow::detail
