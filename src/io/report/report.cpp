
#include "io/results/report.hpp"
#include "base/version.hpp"
#include "io/report/page.hpp"

namespace ensflow::detail {
namespace {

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

std::string status_html(const RunInfo& info, const Outcome& outcome, const std::vector<std::string>& found) {
    std::vector<std::string> methods;
    for (const int g : info.own_groups()) {
        const TimeSettings time = info.time_of(g);
        const std::string method = time.steady ? "steady"
                                               : text(time.scheme, " scheme of order ", time.order,
                                                      time.adaptive ? ", Δt ≤ " : ", Δt = ", time.dt);
        if (!contains(methods, method)) methods.push_back(method);
    }
    std::string html = text(
        "<h1>", xml_text(info.name), "</h1>\n<p><b>", outcome.status,
        "</b>: ", counted(info.members.size, "member"),
        info.shard.total > 1 ? text(" (this is shard ", info.shard.index, " of ", info.shard.total, ")") : "",
        ", ", info.unknowns, " unknowns each; ", xml_text(join(methods, "; and ")),
        info.time.steady ? "" : text("; to t = ", info.time.end), "</p>\n");
    if (!outcome.message.empty()) html += "<p class='warning'><b>" + xml_text(outcome.message) + "</b></p>\n";
    std::vector<std::string> warnings = outcome.warnings(info);
    append(warnings, found);
    for (const std::string& warning : warnings)
        html += "<p class='warning'>Warning: " + xml_text(warning) + "</p>\n";
    return html;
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

void show_run(Page& page) {
    constexpr std::size_t longest = 2000;  // of a setting that is shown whole
    page.add_plots(page.fields, "", {{"mesh", mesh_picture(page.info.mesh, "mesh and boundaries")}});
    page.add_table(page.solver, work_table(page.info, page.outcome));
    TextTable settings = {{"key", "value"}};
    for (const auto& [key, value] : page.info.settings)
        settings.push_back(
            {key, value.size() > longest ? value.substr(0, value.rfind(' ', longest)) + " ..." : value});
    page.add_table(page.settings, settings);
}

}  // namespace

// A figure gives way to anyone else's file of its name.
Output page_output() {
    return {.shown = {"report.html", "figures/"},
            .named = [](const RunInfo&) { return Names{"report.html"}; },
            .show = show_run};
}

void Page::add_plots(Place place, const std::string& heading, const std::vector<Plot>& plots) {
    if (plots.empty()) return;
    html[place] += (heading.empty() ? "" : "<h2>" + heading + "</h2>\n") + "<div class='plots'>\n";
    for (const Plot& plot : plots) {
        html[place] += plot.svg;
        if (directory == nullptr) continue;
        std::string stem = lower_case(plot.name.substr(0, 100));
        std::ranges::replace_if(
            stem, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); }, '_');
        while (std::filesystem::exists(directory->path() / "figures" / (stem + ".svg"))) stem += '_';
        directory->write("figures/" + stem + ".svg", plot.svg);
    }
    html[place] += "</div>\n";
}

void Page::add_table(Place place, const TextTable& table) {
    if (table.empty()) return;
    html[place] += "<div class='table'><table>\n";
    for (const std::vector<std::string>& row : table) {
        const char* tag = &row == table.data() ? "th" : "td";
        html[place] += "<tr>";
        for (const std::string& cell : row)
            html[place] += text("<", tag, ">", xml_text(cell), "</", tag, ">");
        html[place] += "</tr>\n";
    }
    html[place] += "</table></div>\n";
}

std::string Page::compose() {
    for (const Output& output : outputs())
        if (output.show != nullptr) output.show(*this);
    const auto folded = [&](const char* title, Place place) {
        return text("<details><summary>", title, "</summary>\n", html[place], "</details>\n");
    };
    return text(
        "<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n<meta name='viewport' "
        "content='width=device-width'>\n<title>",
        xml_text(info.name), "</title>\n<style>", style_sheet, "</style>\n</head>\n<body>\n",
        status_html(info, outcome, warnings), "<p>", xml_text(accuracy), "</p>\n", html[top],
        "<div class='first'>\n", html[first], "</div>\n",
        verdict.empty() ? "" : "<p style='white-space:pre-line'>" + xml_text(verdict) + "</p>\n",
        html[middle], folded("Fields and mesh", fields), folded("Solver", solver),
        folded("Settings", settings), "<p>Each plot is also a file in figures/. ensflow ", version,
        "</p>\n</body>\n</html>\n");
}

std::string write_report(ResultDirectory& directory, const RunInfo& info, Outcome& outcome,
                         const Frames& frames) {
    Page page{info, outcome, frames, &directory};
    directory.write("report.html", page.compose());
    append(outcome.findings, page.warnings);
    return contains(page.answers.statuses, "done") ? page.tables + page.verdict + page.accuracy + "\n" : "";
}

}  // namespace ensflow::detail
