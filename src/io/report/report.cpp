#include "io/results/report.hpp"

#include "base/version.hpp"
#include "io/escaping.hpp"
#include "io/plot/figure.hpp"
#include "io/plot/pictures.hpp"

namespace ensflow {
namespace {

constexpr int most_flow_charts = 20;

constexpr const char* style_sheet =
    "body{font:15px/1.45 sans-serif;color:#222;background:#fff;max-width:122em;margin:2em auto;padding:0 1em}"
    "svg{max-width:100%;height:auto;vertical-align:top}table{border-collapse:collapse}"
    "td{padding:.15em 1.5em .15em 0;border-bottom:1px solid #e4e4e4;overflow-wrap:anywhere}"
    ".warning{background:#fff4d6;border-left:4px solid #d55e00;padding:.5em 1em;overflow-wrap:anywhere}";

std::string table(const std::vector<Setting>& rows) {
    std::string html = "<table>\n";
    for (const auto& [key, value] : rows)
        html += text("<tr><td>", xml_text(key), "</td><td>", xml_text(value), "</td></tr>\n");
    return html + "</table>\n";
}

std::string overview(const RunInfo& info, const Outcome& outcome) {
    std::string html;
    if (!outcome.message.empty()) html += "<p class='warning'><b>" + xml_text(outcome.message) + "</b></p>\n";
    for (const std::string& warning : outcome.warnings(info))
        html += "<p class='warning'>Warning: " + xml_text(warning) + "</p>\n";
    const std::string shard = text("; this is shard ", info.shard.index, " of ", info.shard.total);
    return html + table({{"status", outcome.status},
                         {"members", text(info.members.size, " in ", counted(count(info.groups), "group"),
                                          info.shard.total > 1 ? shard : "")},
                         {"mesh", text(info.mesh.triangles.size(), " triangles, ", info.unknowns,
                                       " unknowns for each member")},
                         {"steps", text(outcome.steps(), " of order ", info.time.order, ", ",
                                        significant(outcome.seconds_per_step(), 3), " s each")}});
}

std::string curves(const RunInfo& info, const Outcome& outcome) {
    const std::vector<int> columns = flow_columns(info);
    std::string html;
    for (int c = 0; c < std::min(count(columns), most_flow_charts); ++c)
        html += svg(history_chart(info, outcome, columns[c]));
    if (count(columns) > most_flow_charts) html += "<p>The other probes are in history.csv.</p>\n";
    html += "<h2>Stability and solver</h2>\n";
    if (info.members.size > 1) html += svg(history_chart(info, outcome, History::step_number));
    if (info.time.adaptive) html += svg(history_chart(info, outcome, History::dt));
    return html + svg(history_chart(info, outcome, History::iterations));
}

std::string pictures(const RunInfo& info, const Outcome& outcome, const Frames& frames) {
    std::string html;
    const auto draw = [&](const FrameValues& values, const std::string& heading, Shading of_vorticity) {
        html += "<h3>" + xml_text(heading) + "</h3>\n" +
                field_picture(frames.mesh(), values[FrameValues::speed], "speed") +
                field_picture(frames.mesh(), values[FrameValues::curl], "vorticity (colours clipped)",
                              of_vorticity) +
                field_picture(frames.mesh(), values[FrameValues::pressure], "pressure");
    };
    if (const std::optional<FrameSums> sums = frames.complete_sums(frames.list().back())) {
        draw(FrameValues(sums->moments.mean()), text("Mean over the members at t = ", sums->time),
             Shading::diverging);
        draw(FrameValues(sums->moments.deviation()),
             text("Standard deviation over the members at t = ", sums->time), Shading::clipped);
    }
    for (const auto& [member, portrait] : outcome.portraits)
        draw(FrameValues(frames.mesh(), portrait.flow),
             text("Flow of ", detail::member_label(info, member), ", at t = ", portrait.time),
             Shading::diverging);
    return html + "<h3>Mesh</h3>\n" + mesh_picture(info.mesh, "mesh and boundaries");
}

std::string phase_table(const Profile& profile) {
    std::vector<Setting> rows;
    rows.reserve(profile.seconds.size());
    for (int phase = 0; phase < count(profile.seconds); ++phase)
        rows.push_back(
            {Profile::phase_names[phase],
             text(significant(profile.seconds[phase], 3), " s (",
                  decimals(100 * profile.seconds[phase] / std::max(1e-9, profile.loop_seconds), 0), "%)")});
    return table(rows);
}

}  // namespace

std::string report_html(const RunInfo& info, const Outcome& outcome, const Frames& frames) {
    return text(
        "<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n<meta name='viewport' "
        "content='width=device-width'>\n<title>",
        xml_text(info.name), "</title>\n<style>", style_sheet, "</style>\n</head>\n<body>\n<h1>",
        xml_text(info.name), "</h1>\n", overview(info, outcome), "<h2>History</h2>\n", curves(info, outcome),
        "<h2>Fields</h2>\n", pictures(info, outcome, frames), "<h2>Time by phase</h2>\n",
        phase_table(outcome.profile()), "<h2>Settings</h2>\n", table(info.settings), "<p>ensflow ", version,
        "</p>\n</body>\n</html>\n");
}

}  // namespace ensflow
