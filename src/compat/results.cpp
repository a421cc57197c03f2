// Writers of results that were released, and that ensflow itself no longer calls.
#include "io/results/results.hpp"

#include "io/report/page.hpp"
#include "io/results/report.hpp"
#include "io/results/tables.hpp"
#include "io/results/vtk.hpp"

namespace ensflow {

void begin_results(ResultDirectory& directory, const RunInfo& info, bool overwrite) {
    detail::Replacement replacement(directory, detail::run_work(info, true), overwrite);
    detail::write_description(directory, info);
    replacement.succeed();
}

void discard_results(ResultDirectory& directory) {
    for (const detail::Output& output : detail::outputs())
        for (const detail::Names* names : {&output.growing, &output.closing, &output.shown})
            for (const std::string& name : *names) directory.remove(name);
    directory.remove(run_info_name);
}

void add_checkpoint(Outcome& outcome, const Path& directory, const RunInfo& info, int group) {
    Checkpoint checkpoint = read_checkpoint(directory / checkpoint_name(group), info, group);
    outcome.add(info, group, std::move(checkpoint.record),
                [&](int j) { return checkpoint.past.back().flows[j]; });
}

void finish_results(ResultDirectory& directory, const RunInfo& info, const Outcome& outcome, Frames& frames) {
    for (const std::string& name : detail::report_work(info).replaced) directory.remove(name);
    Outcome copy = outcome;
    detail::write_results(directory, info, copy, frames);
}

std::vector<TrendPoint> trend(const RunInfo& info, const Outcome& outcome, int column) {
    std::vector<TrendPoint> points;
    detail::for_each_summary(info, outcome, {column},
                             [&](int index, double time, const std::vector<Summary>& summaries) {
                                 points.push_back({index, time, summaries[0]});
                             });
    return points;
}

std::string history_rows(const History& history, int step) {
    return detail::history_rows(history, step, history.extra_names);
}

std::string members_csv(const RunInfo& info) {
    std::string all;
    detail::stream_members(info, [&](std::string_view rows) { all += rows; });
    return all;
}

std::string statistics_csv(const RunInfo& info, const Outcome& outcome) {
    std::string all;
    std::vector<std::string> findings;
    detail::stream_statistics(info, outcome, findings, [&](std::string_view rows) { all += rows; });
    return all;
}

std::string vtu_text(const QuadraticMesh& mesh, const std::vector<NodeArray>& arrays) {
    std::string file;
    detail::stream_vtu(mesh, arrays, [&](std::string_view piece) { file += piece; });
    return file;
}

std::string report_html(const RunInfo& info, const Outcome& outcome, const Frames& frames) {
    return detail::Page{info, outcome, frames, nullptr}.compose();
}

}  // namespace ensflow
