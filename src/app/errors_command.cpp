// Estimates the errors of the quantities, and puts them into the report of the case's run if there is one.
#include "app/commands.hpp"
#include "app/error_study.hpp"
#include "app/rerun.hpp"
#include "io/results/results.hpp"
#include "io/state/checkpoints.hpp"

namespace ensflow {
namespace {

// The run in the directory, if it is of this case.
std::optional<RunInfo> run_of_same_case(const ResultDirectory& directory, const RunInfo& info,
                                        Console& console) {
    if (!directory.has(run_info_name)) return std::nullopt;
    RunInfo stored = detail::stored_run(directory.path());
    const std::string changed = stored.methods.size() > 1 ? "how some members were run"
                                                          : differences(detail::errors_fingerprint(stored),
                                                                        detail::errors_fingerprint(info));
    if (changed.empty()) return stored;
    console.warn(text("the run in ", directory.path().string(), " differs in ", changed,
                      ", so its report gets no error bars"));
    return std::nullopt;
}

// The case's quantities, which may be more than those of the stored run.
detail::Answers answers_in(const ResultDirectory& directory, RunInfo run, const RunInfo& info) {
    run.settings = info.settings;
    return detail::find_answers(run, detail::stored_outcome(directory.path(), run));
}

}  // namespace

int errors_command(const Arguments& arguments, Console& console) {
    const detail::Rerun rerun(arguments, console);
    const Case& c = rerun.c;
    const RunInfo& info = rerun.info;
    ResultDirectory directory(arguments.out(""));
    const std::optional<RunInfo> run = run_of_same_case(directory, info, console);
    const Fingerprint made_from = rerun.with_options(detail::errors_fingerprint(info), detail::error_options);
    detail::Work work = detail::recorded_work(detail::errors_stem, {".csv"}, made_from);
    if (run) work.add(detail::report_work(*run));
    detail::require_replaceable(directory, work, rerun.overwrite);
    const detail::Answers answers = run ? answers_in(directory, *run, info) : detail::Answers();

    detail::ErrorEstimate estimate = detail::estimate_errors(
        detail::error_study(c, info, detail::true_shape(c, console), answers, arguments, console));
    for (const std::string& shown : info.warnings) std::erase(estimate.warnings, shown);
    detail::show_errors(estimate, console);
    detail::Replacement replacement(directory, work, rerun.overwrite, console.warner());
    detail::write_errors(directory, made_from, estimate.errors);
    console.say("Results: ", detail::errors_file, " in ", directory.path().string());
    if (run) {
        Outcome outcome;
        detail::report_again(directory, *run, outcome);
        console.say("Report:  ", (directory.path() / "report.html").string());
    }
    const bool failed = std::any_of(estimate.errors.begin(), estimate.errors.end(),
                                    [](const auto& e) { return e.doubt == detail::QuantityError::failed; });
    return replacement.end_with(failed ? 1 : 0);
}

}  // namespace ensflow
