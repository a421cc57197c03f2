#include "io/results/study_tables.hpp"

#include "io/plot/figure.hpp"
#include "io/results/csv.hpp"

namespace ensflow {
namespace {

// `spell` gives a number's cell from its usual text.
TextTable convergence_cells(const Convergence& study, const std::function<std::string(std::string)>& spell) {
    TextTable table = {{"member", "h", "dt", "unknowns"}};
    for (int norm = 0; norm < study.all_norms(); ++norm)
        table[0].insert(table[0].end(), {study.norm_name(norm), "rate"});
    for (int member = 0; member < study.members(); ++member) {
        for (int k = 0; k < count(study.levels); ++k) {
            const Convergence::Level& level = study.levels[k];
            table.push_back({text(member + 1), spell(significant(level.h, 3)),
                             spell(significant(level.dt, 4)), text(level.unknowns)});
            for (int norm = 0; norm < study.all_norms(); ++norm)
                table.back().insert(table.back().end(),
                                    {spell(scientific(study.error(k, member, norm), 3)),
                                     k == 0 ? "-" : decimals(study.rate(k, member, norm), 2)});
        }
    }
    return table;
}

std::string latex_number(const std::string& number) {
    const std::size_t e = number.find('e');
    if (e == std::string::npos) return number;
    return text("$", number.substr(0, e), R"( \cdot 10^{)", std::stoi(number.substr(e + 1)), "}$");
}

// Of any member. One that has failed is the worst.
double worst_error(const Convergence& study, int level, int norm) {
    double worst = 0;
    for (int member = 0; member < study.members() && !std::isnan(worst); ++member)
        if (!(study.error(level, member, norm) <= worst)) worst = study.error(level, member, norm);
    return worst;
}

TextTable scheme_cells(const detail::SchemeStudy& study, int digits) {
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

std::string percent(double share) { return significant(100 * share, 3) + "%"; }

}  // namespace

std::string aligned(const TextTable& table) {
    std::vector<std::size_t> widths(table[0].size());
    for (const std::vector<std::string>& row : table)
        for (int c = 0; c < count(row); ++c) widths[c] = std::max(widths[c], row[c].size());
    std::string lines;
    for (const std::vector<std::string>& row : table) {
        for (int c = 0; c < count(row); ++c)
            lines += std::string(2 + widths[c] - row[c].size(), ' ') + row[c];
        lines += '\n';
    }
    return lines;
}

std::string convergence_text(const Convergence& study) {
    return aligned(convergence_cells(study, std::identity()));
}

std::string convergence_csv(const Convergence& study) {
    std::string rows = "member,level,h,dt,unknowns";
    for (int norm = 0; norm < study.all_norms(); ++norm)
        rows += text(",", study.norm_name(norm), ",", study.norm_name(norm), "_rate");
    for (int member = 0; member < study.members(); ++member) {
        for (int k = 0; k < count(study.levels); ++k) {
            rows += text("\n", member + 1, ",", k + 1);
            append_csv(rows, std::array<double, 3>{study.levels[k].h, study.levels[k].dt,
                                                   1.0 * study.levels[k].unknowns});
            for (int norm = 0; norm < study.all_norms(); ++norm)
                rows += text(",", significant(study.error(k, member, norm), 15), ",",
                             k == 0 ? "" : significant(study.rate(k, member, norm), 15));
        }
    }
    return rows + '\n';
}

std::string convergence_latex(const Convergence& study) {
    TextTable table = convergence_cells(study, latex_number);
    const std::size_t columns = table[0].size();
    constexpr std::array norms = {R"($\|e\|_{\infty,0}$)", R"($\|\nabla e\|_{2,0}$)", R"($\|e_p\|_{2,0}$)"};
    table[0] = {"member", "$h$", R"($\Delta t$)", "unknowns"};
    for (int norm = 0; norm < study.norms; ++norm) table[0].insert(table[0].end(), {norms[norm], "rate"});
    for (int k = 0; k < count(study.scalar_norms); ++k) {
        std::string name;
        for (const char c :
             study.scalar_norms[k].substr(0, study.scalar_norms[k].rfind(k % 2 == 0 ? "_l2_max" : "_h1_l2")))
            name += c == '_' ? R"(\_)" : std::string(1, c);
        table[0].insert(table[0].end(), {name + ", " + norms[k % 2], "rate"});
    }
    std::string rows = R"(\begin{tabular}{)" + std::string(columns, 'r') + "}\n\\hline\n";
    for (int r = 0; r < count(table); ++r)
        rows += join(table[r], " & ") + (r % count(study.levels) == 0 ? " \\\\\n\\hline\n" : " \\\\\n");
    return rows + "\\end{tabular}\n";
}

// With many members, the largest error of any is drawn.
Chart convergence_chart(const Convergence& study, const std::string& title) {
    const bool in_time = study.refinement == Refinement::time,
               many = study.members() * study.all_norms() > line_colours - 1;
    Chart chart{title, in_time ? "time step Δt" : "longest edge h", "error", true, true};
    if (study.refinement == Refinement::both) chart.x_label += ", with Δt in proportion";
    for (int norm = 0; norm < study.all_norms(); ++norm) {
        for (int member = 0; member < (many ? 1 : study.members()); ++member) {
            Curve curve{text(study.norm_name(norm), many ? ", worst member" : text(", member ", member + 1)),
                        {},
                        count(chart.curves),
                        Curve::Style::marked};
            for (int k = count(study.levels) - 1; k >= 0; --k) {
                const double error = many ? worst_error(study, k, norm) : study.error(k, member, norm);
                curve.points.push_back({in_time ? study.levels[k].dt : study.levels[k].h, error});
            }
            chart.curves.push_back(curve);
        }
    }
    const std::vector<Point>& first = chart.curves[0].points;
    const double slope = std::round(study.rate(count(first) - 1, 0, 0));
    const Point start{first[0].x, first[0].y / 2},
        end{first.back().x, start.y * std::pow(first.back().x / start.x, slope)};
    if (slope >= 1)
        chart.curves.push_back({text("slope ", slope), {start, end}, line_colours - 1, Curve::Style::dashed});
    return chart;
}

std::string comparison_text(const Comparison& comparison, std::span<const double> viscosities) {
    TextTable table = {
        {"member", "nu", "final energy", "alone", "difference", "worst over time", "final velocity (L2)"}};
    for (const Comparison::Member& m : comparison.members)
        table.push_back({text(m.index + 1), significant(viscosities[m.index], 4),
                         significant(m.shared.back().y, 6), significant(m.alone.back().y, 6),
                         percent(m.energy_difference), percent(m.worst_energy_difference),
                         percent(m.velocity_difference)});
    return text(
        aligned(table),
        "Measured speed-up: ", significant(comparison.alone_seconds / comparison.shared_seconds, 3), " (",
        significant(comparison.shared_seconds, 3), " s as an ensemble, ",
        significant(comparison.alone_seconds, 3), " s alone",
        comparison.members.size() < viscosities.size()
            ? text(", scaled up from ", comparison.members.size(), " of ", viscosities.size(), " members")
            : "",
        ")\n");
}

std::string comparison_csv(const Comparison& comparison, std::span<const double> viscosities) {
    std::string rows =
        "member,nu,energy_ensemble,energy_alone,energy_difference,worst_energy_difference,velocity_"
        "difference,speed_up\n";
    for (const Comparison::Member& m : comparison.members)
        rows += detail::csv_row(m.index + 1, viscosities[m.index], m.shared.back().y, m.alone.back().y,
                                m.energy_difference, m.worst_energy_difference, m.velocity_difference,
                                comparison.alone_seconds / comparison.shared_seconds);
    return rows;
}

// The members that differ most, if there are too many to draw.
Chart comparison_chart(const Comparison& comparison, std::span<const double> viscosities) {
    std::vector<Comparison::Member> members = comparison.members;
    if (count(members) > line_colours) {
        std::ranges::sort(members, std::greater(), &Comparison::Member::worst_energy_difference);
        members.resize(line_colours);
    }
    Chart chart{"in the ensemble and alone", "time t", "kinetic energy ½‖u‖²"};
    for (int k = 0; k < count(members); ++k) {
        const std::string label = text("member ", members[k].index + 1, ", ");
        chart.curves.push_back(
            {label + "ν = " + significant(viscosities[members[k].index], 4), members[k].shared, k});
        chart.curves.push_back({label + "alone", members[k].alone, k, Curve::Style::dashed});
    }
    return chart;
}

std::string detail::schemes_text(const SchemeStudy& study) { return aligned(scheme_cells(study, 3)); }

std::string detail::schemes_csv(const SchemeStudy& study) {
    std::string rows;
    for (const std::vector<std::string>& row : scheme_cells(study, 15)) rows += csv_row(row);
    return rows;
}

Chart detail::schemes_chart(const SchemeStudy& study, const std::string& title, bool by_cost) {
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

}  // namespace ensflow
