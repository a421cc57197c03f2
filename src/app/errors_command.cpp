// Estimates the errors of the quantities, and puts them into the report of the case's run if there is one.
#include "app/rerun.hpp"
#include "io/state/checkpoints.hpp"

namespace ensflow::detail {
namespace {

// The run in the directory, if it is of this case.
std::optional<RunInfo> run_of_same_case(const ResultDirectory& directory, const RunInfo& info,
                                        Console& console) {
    if (!directory.has(run_info_name)) return std::nullopt;
    RunInfo stored = stored_run(directory.path());
    const std::string changed = stored.methods.size() > 1
                                    ? "how some members were run"
                                    : differences(errors_fingerprint(stored), errors_fingerprint(info));
    if (changed.empty()) return stored;
    console.warn(text("the run in ", directory.path().string(), " differs in ", changed,
                      ", so its report gets no error bars"));
    return std::nullopt;
}

// The case's quantities, which may be more than those of the stored run.
Answers answers_in(const ResultDirectory& directory, RunInfo run, const RunInfo& info) {
    run.settings = info.settings;
    return find_answers(run, stored_outcome(directory.path(), run));
}

}  // namespace

int errors_command(const Arguments& arguments, Console& console) {
    const Rerun rerun(arguments, console);
    const RunInfo& info = rerun.info;
    ResultDirectory directory(arguments.out(""));
    const std::optional<RunInfo> run = run_of_same_case(directory, info, console);
    const Fingerprint made_from = rerun.with_options(errors_fingerprint(info), error_options);
    Work work = recorded_work(errors_stem, {".csv"}, made_from);
    if (run) work.add(report_work(*run));

    ErrorEstimate estimate;
    const auto compute = [&] {
        const Answers answers = run ? answers_in(directory, *run, info) : Answers();
        estimate = estimate_errors(
            error_study(rerun.c, info, true_shape(rerun.c, console), answers, arguments, console));
        for (const std::string& shown : info.warnings) std::erase(estimate.warnings, shown);
        show_errors(estimate, console);
    };
    return rerun.carry_out(directory, work, compute, [&] {
        write_errors(directory, made_from, estimate.errors);
        console.say("Results: ", errors_file, " in ", directory.path().string());
        if (run) {
            report_again(directory, *run);
            console.say("Report:  ", (directory.path() / "report.html").string());
        }
        return std::ranges::count(estimate.errors, QuantityError::failed, &QuantityError::doubt) > 0 ? 1 : 0;
    });
}

}  // namespace ensflow::detail
