#include "app/commands.hpp"
#include "io/report/answers.hpp"
#include "io/results/report.hpp"
#include "io/results/tables.hpp"
#include "io/state/checkpoints.hpp"

namespace ensflow::detail {
namespace {

// The shear on a surface is found with the run's own viscosity, which may use its definitions and tables.
void require_same_viscosity(const RunInfo& stored, const Ini& ini, const std::vector<LookupTable>& tables) {
    if (find_setting(stored.settings, "fluid.viscosity") == nullptr) return;
    const char* const why = " is not that of the run, whose viscosity may depend on it; use a new name";
    for (const Entry& entry : ini.section("define").entries)
        for (const Setting& setting : stored.settings)
            if (setting.key == "define." + entry.name && setting.value != entry.value)
                throw entry.error("this", why);
    for (const LookupTable& table : tables)
        for (const LookupTable& old : stored.tables)
            if (old.name == table.name && (old.arguments != table.arguments || old.values != table.values))
                throw InputError(table.where, ": the table ", table.name, why);
}

// [quantities], the lines, output.window and output.surfaces are taken from --case, if it is given, and then
// from --set.
void change_analysis(const Arguments& arguments, RunInfo& info) {
    const std::optional<std::string> file = arguments.last("--case");
    Ini ini = file ? read_ini(*file, {}) : stored_case(info);
    for (const std::string& assignment : arguments.all("--set")) {
        if (!is_analysis(lower_case(trim(assignment.substr(0, assignment.find('='))))))
            throw InputError("--set ", assignment,
                             ": without running the flow again, only quantities.NAME and output.window can "
                             "change, besides the lines and output.surfaces");
        ini.set(assignment);
    }
    if (std::vector<std::string> notes; file) {
        std::vector<LookupTable> tables = read_tables(ini, notes);
        require_same_viscosity(info, ini, tables);
        info.tables = std::move(tables);
    }
    // So that a mistake is named by its line.
    read_quantities(ini, {info.members, info.columns, info.tables, extra_columns(info)}, info.time);
    const auto may_change = [](const Setting& s) {
        return is_analysis(s.key) || s.key.starts_with("define.");
    };
    std::erase_if(info.settings, may_change);
    std::ranges::copy_if(settings_of(ini), std::back_inserter(info.settings), may_change);
}

}  // namespace

Outcome report_again(ResultDirectory& directory, const RunInfo& info) {
    Outcome outcome = stored_outcome(directory.path(), info);
    Frames frames(directory, info);
    for (const int g : info.own_groups()) {
        if (outcome.failures.contains(g)) frames.leave_out(g);
        if (outcome.failures.contains(g) || outcome.finished(info, g)) continue;
        outcome.status = "unfinished";
        outcome.message = "not all members have reached the end: go on with --resume";
    }
    report_failures(info, outcome);
    outcome.headline = write_report(directory, info, outcome, frames);
    return outcome;
}

int report_command(const Arguments& arguments, Console& console) {
    const Path path = arguments.input();
    if (arguments.has("--out"))
        throw InputError("report writes into the directory that it reads, and takes no --out");
    RunInfo info = stored_run(path);
    change_analysis(arguments, info);
    ResultDirectory directory(path);
    Replacement replacement(directory, report_work(info), arguments.has("--overwrite"));
    const Outcome outcome = report_again(directory, info);
    if (arguments.has("--case") || arguments.has("--set"))  // the next report starts from these settings
        write_run_info(directory.claim(run_info_name), info);
    if (!outcome.message.empty()) console.warn(outcome.message);
    console.warn(outcome.warnings(info));
    console.print(outcome.headline);
    console.say("Report: ", (path / "report.html").string());
    return replacement.end_with(0);
}

}  // namespace ensflow::detail
