#include "io/results/report.hpp"

#include "base/version.hpp"
#include "io/escaping.hpp"
#include "io/plot/pictures.hpp"
#include "io/report/answer_tables.hpp"
#include "io/report/flow_plots.hpp"
#include "io/report/member_row.hpp"
#include "io/report/page.hpp"
#include "io/report/profile_plots.hpp"
#include "io/report/spread.hpp"
#include "io/report/stability_plots.hpp"

namespace ensflow::detail {
namespace {

constexpr int most_histories = 20;

constexpr const char* style_sheet = R"(
body{font:15px/1.45 sans-serif;color:#222;background:#fff;max-width:110em;margin:1em auto;padding:0 1em}
h1{margin:.2em 0;font-size:1.6em}h1,p,li{overflow-wrap:anywhere}
h2,summary{font-size:1.25em;font-weight:bold;margin:1em 0 .4em}summary{cursor:pointer}
svg{max-width:100%;height:auto;vertical-align:top}
.plots{display:flex;flex-wrap:wrap;gap:.6em;align-items:flex-start}
.first{display:flex;flex-wrap:wrap;gap:1em 2em;align-items:flex-start}.first>*{max-width:100%}
.table{overflow-x:auto;margin:.6em 0}table{border-collapse:collapse;font-variant-numeric:tabular-nums}
td,th{padding:.15em 1.2em .15em 0;border-bottom:1px solid #e4e4e4;text-align:left}.first td{white-space:nowrap}
.warning{background:#fff4d6;border-left:4px solid #d55e00;padding:.4em .8em;margin:.4em 0;white-space:pre-line}
#player p{margin:0 0 0 2em}#player input{width:50%;vertical-align:middle}
)";

std::string status_html(const RunInfo& info, const Outcome& outcome) {
    std::vector<std::string> methods;
    for (const int g : info.own_groups()) {
        const TimeSettings time = info.time_of(g);
        const std::string method = time.steady ? "steady"
                                               : text(time.scheme, " scheme of order ", time.order,
                                                      time.adaptive ? ", Δt ≤ " : ", Δt = ", time.dt);
        if (std::count(methods.begin(), methods.end(), method) == 0) methods.push_back(method);
    }
    std::string html = text(
        "<h1>", xml_text(info.name), "</h1>\n<p><b>", outcome.status,
        "</b>: ", counted(info.members.size, "member"),
        info.shard.total > 1 ? text(" (this is shard ", info.shard.index, " of ", info.shard.total, ")") : "",
        ", ", info.unknowns, " unknowns each; ", xml_text(join(methods, "; and ")),
        info.time.steady ? "" : text("; to t = ", info.time.end), "</p>\n");
    if (!outcome.message.empty()) html += "<p class='warning'><b>" + xml_text(outcome.message) + "</b></p>\n";
    for (const std::string& warning : outcome.warnings(info))
        html += "<p class='warning'>Warning: " + xml_text(warning) + "</p>\n";
    return html;
}

// Those of the flow, and those of the solver.
std::array<std::vector<Plot>, 2> history_plots(const RunInfo& info, const Outcome& outcome) {
    std::vector<int> columns = flow_columns(info);
    columns.resize(std::min(count(columns), most_histories));
    const int of_flow = count(columns);
    if (info.members.size > 1) columns.push_back(History::step_number);
    if (info.time.adaptive) columns.push_back(History::dt);
    columns.push_back(History::iterations);
    std::array<std::vector<Plot>, 2> plots;
    if (info.time.steady) return plots;
    const std::vector<Chart> charts = history_charts(info, outcome, columns);
    for (int c = 0; c < count(columns); ++c)
        plots[c < of_flow ? 0 : 1].push_back({"history_" + info.columns[columns[c]], svg(charts[c])});
    return plots;
}

TextTable work_table(const RunInfo& info, const Outcome& outcome) {
    const Profile profile = outcome.profile();
    TextTable table = {
        {"work", ""},
        {"groups", text(info.own_groups().size())},
        {"triangles", text(info.mesh.triangles.size())},
        {"steps", text(outcome.steps(), ", ", significant(outcome.seconds_per_step(), 3), " s each")},
        {"factorisations", text(profile.factorisations)}};
    for (int kind = 0; kind < count(profile.escalations); ++kind)
        if (profile.escalations[kind] > 0)
            table.push_back(
                {text("escalation: ", Profile::escalation_names[kind]), text(profile.escalations[kind])});
    for (int phase = 0; phase < count(profile.seconds); ++phase)
        table.push_back(
            {Profile::phase_names[phase],
             text(significant(profile.seconds[phase], 3), " s (",
                  decimals(100 * profile.seconds[phase] / std::max(1e-9, profile.loop_seconds), 0), "%)")});
    return table;
}

void write_figures(ResultDirectory& directory, const std::vector<Plot>& plots) {
    for (const Plot& plot : plots) {
        std::string stem = lower_case(plot.name.substr(0, 100));
        std::replace_if(
            stem.begin(), stem.end(), [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); },
            '_');
        while (std::filesystem::exists(directory.path() / "figures" / (stem + ".svg"))) stem += '_';
        directory.write("figures/" + stem + ".svg", plot.svg);
    }
}

}  // namespace

void Page::add_plots(const std::string& heading, const std::vector<Plot>& more) {
    if (more.empty()) return;
    if (!heading.empty()) html += "<h2>" + heading + "</h2>\n";
    html += "<div class='plots'>\n";
    for (const Plot& plot : more) html += plots.emplace_back(plot).svg;
    html += "</div>\n";
}

void Page::add_table(const TextTable& table) {
    if (table.empty()) return;
    html += "<div class='table'><table>\n";
    for (const std::vector<std::string>& row : table) {
        const char* tag = &row == table.data() ? "th" : "td";
        html += "<tr>";
        for (std::string cell : row) {
            if (const std::size_t sign = cell.find(" +- "); sign != std::string::npos)
                cell.replace(sign, 4, " ± ");
            html += text("<", tag, ">", xml_text(cell), "</", tag, ">");
        }
        html += "</tr>\n";
    }
    html += "</table></div>\n";
}

Page make_page(const RunInfo& info, const Outcome& outcome, const Frames& frames, const Answers& answers,
               const AllProfiles& profiles) {
    Page page{text("<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n<meta name='viewport' "
                   "content='width=device-width'>\n<title>",
                   xml_text(info.name), "</title>\n<style>", style_sheet, "</style>\n</head>\n<body>\n",
                   status_html(info, outcome)),
              {}};
    const std::vector<Plot> flows = flow_plots(info, outcome, frames);
    const std::string player = player_html(info, frames);
    page.html += "<p>" + xml_text(answers.accuracy) + "</p>\n";
    const std::vector<Plot> row = member_row(info, outcome, frames.mesh());
    if (!row.empty()) {
        page.add_plots("", {row.begin() + 1, row.end()});
        page.add_plots("", {row[0]});
    }
    page.html +=
        "<div class='first'>\n" + (player.empty() && row.empty() && !flows.empty() ? flows[0].svg : player);
    page.add_table(answer_table(info, answers));
    page.add_table(sensitivity_table(answers));
    page.add_table(error_table(answers.errors));
    page.add_table(separation_table(profiles));
    page.html += "</div>\n";
    const Spread spread = spread_of(info, frames);
    page.verdict = answers.stability.verdict + spread.verdict;
    if (!page.verdict.empty())
        page.html += "<p style='white-space:pre-line'>" + xml_text(page.verdict) + "</p>\n";
    page.add_plots("Stability", stability_plots(info, frames.mesh(), answers.stability));
    page.add_plots("Spread", spread.plots);
    page.add_plots("Responses", response_plots(info, answers));
    page.add_plots("Histograms", histograms(info, answers));
    page.add_plots("Sensitivity", sobol_plots(answers));
    page.add_plots("Lines and surfaces", profile_plots(info, profiles));
    const auto [of_flow, of_solver] = history_plots(info, outcome);
    page.add_plots("Histories", of_flow);

    page.html += "<details><summary>Fields and mesh</summary>\n";
    page.add_plots("", flows);
    page.add_plots("", {{"mesh", mesh_picture(info.mesh, "mesh and boundaries")}});
    page.html += "</details>\n<details><summary>Solver</summary>\n";
    page.add_plots("", of_solver);
    page.add_table(work_table(info, outcome));
    page.html += "</details>\n<details><summary>Settings</summary>\n";
    TextTable settings = {{"key", "value"}};
    for (const auto& [key, value] : info.settings)
        settings.push_back(
            {key, value.size() > 2000 ? value.substr(0, value.rfind(' ', 2000)) + " ..." : value});
    page.add_table(settings);
    page.html += text("</details>\n<p>Each plot is also a file in figures/. ensflow ", version,
                      "</p>\n</body>\n</html>\n");
    return page;
}

std::string write_report(ResultDirectory& directory, const RunInfo& info, Outcome& outcome,
                         const Frames& frames) {
    const Answers answers = find_answers(info, outcome);
    outcome.findings.insert(outcome.findings.end(), answers.warnings.begin(), answers.warnings.end());
    const AllProfiles profiles = find_profiles(info, outcome);
    const Page page = make_page(info, outcome, frames, answers, profiles);
    write_profiles(directory, info, profiles);
    directory.stream("quantities.csv",
                     [&](const auto& write) { stream_quantities_csv(info, answers, write); });
    if (info.shard.total == 1) {
        directory.stream("quantities.txt", [&](const auto& write) { stream_quantities_txt(answers, write); });
        directory.write("quantity_statistics.csv", quantity_statistics_csv(answers));
    }
    if (const std::string rows = sensitivity_csv(answers); !rows.empty())
        directory.write("sensitivity.csv", rows);
    write_stability_tables(directory, answers.stability);
    directory.write("report.html", page.html);
    write_figures(directory, page.plots);
    if (std::count(answers.statuses.begin(), answers.statuses.end(), "done") == 0) return "";
    const TextTable indices = sensitivity_table(answers);
    return aligned(answer_table(info, answers)) + (indices.empty() ? "" : "\n" + aligned(indices)) +
           page.verdict + answers.accuracy + "\n";
}

}  // namespace ensflow::detail
