#include "io/report/error_bars.hpp"

#include "io/case/csv_reader.hpp"
#include "io/decoding.hpp"
#include "io/report/page.hpp"

namespace ensflow::detail {
namespace {

constexpr int most_error_rows = 24;

constexpr std::array<const char*, 6> doubt_reasons = {
    "",
    "the window has not settled, for its two halves give different values. Run longer, or choose a later or "
    "longer output.window",
    "it does not converge yet. Start from a finer mesh or a shorter step, as ensflow adapt does",
    "the history does not repeat, and takes another course with half the step. The flow is chaotic, or the "
    "step far too long; of a chaotic flow, only means over a long window can converge",
    "the given velocity or scalar jumps on that boundary or at its corner. The stress or flux is singular "
    "there, and its integral may grow without end as the mesh gets finer. Smooth the jump",
    "a finer run failed"};

// Is the first worse than the second? An error that is not known is the worst.
bool worse(const QuantityError& a, const QuantityError& b) {
    return !std::isnan(b.total()) && !(a.total() <= b.total());
}

QuantityErrors worst_of_each(const QuantityErrors& errors) {
    QuantityErrors worst;
    for (const QuantityError& e : errors) {
        const auto same = std::ranges::find(worst, e.quantity, &QuantityError::quantity);
        if (same == worst.end())
            worst.push_back(e);
        else if (worse(e, *same))
            *same = e;
    }
    return worst;
}

// The scale is the size of the best value, which is within the error of this one, or else far larger.
bool is_near_zero(const QuantityError& e) { return e.scale > 2 * (std::abs(e.value) + e.mesh + e.step); }

void show_error_bars(Page& page) {
    page.add_table(page.first, error_table(page.answers.errors));
    page.accuracy =
        error_summary(page.answers.errors, mapped(page.answers.quantities, std::mem_fn(&Answer::name)));
    append(page.warnings, error_doubts(page.answers.errors));
}

}  // namespace

// Their file is the work of `ensflow errors`, and outlasts the run's.
Output error_bars_output() { return {.show = show_error_bars}; }

std::string percent(double share) {
    if (!std::isfinite(share)) return "?";
    return (share >= 0.995 ? decimals(100 * share, 0) : significant(100 * share, 2)) + "%";
}

// A quantity that is added later has no part here, so it leaves the errors of the others valid.
Fingerprint errors_fingerprint(const RunInfo& info) {
    Fingerprint parts = info.study();
    Setting window{"output.window", ""}, named{"[quantities]", "none"};
    for (const Setting& setting : info.settings) {
        if (setting.key == window.key) window = setting;
        if (setting.key.starts_with("quantities.")) named.value = "some";
        if (setting.key.starts_with("quantities.") || setting.key.starts_with("define."))
            parts.push_back(setting);
    }
    parts.insert(parts.end(), {window, named});
    if (modes_wanted(stored_case(info)) > 0) parts.push_back({"modes.count", "some"});  // they add quantities
    return parts;
}

void write_errors(ResultDirectory& directory, const Fingerprint& made_from, const QuantityErrors& errors) {
    std::string rows = "member,quantity,value,mesh_error,step_error,sharing_error,scale,doubt\n";
    for (const QuantityError& e : errors)
        rows += csv_row(e.member + 1, e.quantity, e.value, e.mesh, e.step, e.sharing, e.scale,
                        QuantityError::doubt_names[e.doubt]);
    directory.remove(record_name(errors_stem));  // so that it never vouches for the rows of another case
    directory.write(errors_file, rows);
    write_fingerprint(directory.claim(record_name(errors_stem)), made_from);
}

QuantityErrors stored_errors(const Path& directory, const RunInfo& info) {
    std::string contents;
    try {
        // Members that were run again in another way have other errors.
        if (info.methods.size() > 1 ||
            !differences(read_fingerprint(directory / record_name(errors_stem)), errors_fingerprint(info))
                 .empty())
            return {};
        contents = read_file(directory / errors_file);
    } catch (const InputError&) {  // missing or damaged, which must not stop a report
        return {};
    }
    QuantityErrors errors;
    for (CsvRow& row : parse_csv(contents, ',', std::numeric_limits<int>::max())) {
        row.cells.resize(8);
        const auto number = [&](int cell) { return parse_number(row.cells[cell]).value_or(std::nan("")); };
        const auto& names = QuantityError::doubt_names;
        const auto doubt = std::find(names.begin(), names.end(), row.cells[7]) - names.begin();
        if (number(0) >= 1 && number(0) <= info.members.size && doubt < count(names))
            errors.push_back({static_cast<int>(number(0)) - 1, row.cells[1], number(2), number(3), number(4),
                              number(5), number(6), static_cast<QuantityError::Doubt>(doubt)});
    }
    return errors;
}

TextTable error_table(const QuantityErrors& errors) {
    if (errors.empty()) return {};
    const bool all = count(errors) <= most_error_rows;
    const bool sharing = std::ranges::any_of(errors, [](const auto& e) { return e.sharing > 0; });
    TextTable table = {{"", all ? "member" : "worst member", "value", "mesh error", "step error"}};
    if (sharing) table[0].emplace_back("of which sharing");
    table[0].emplace_back("");
    for (const QuantityError& e : all ? errors : worst_of_each(errors)) {
        std::vector<std::string> remarks;
        if (is_near_zero(e)) remarks.push_back("near zero: shares of " + significant(e.scale, 3));
        if (e.doubt != QuantityError::none) remarks.emplace_back(QuantityError::doubt_names[e.doubt]);
        table.push_back({e.quantity, text(e.member + 1),
                         std::isnan(e.value) ? "nan" : significant(e.value, 6), percent(e.share(e.mesh)),
                         percent(e.share(e.step))});
        if (sharing) table.back().push_back(percent(e.share(e.sharing)));
        table.back().push_back(join(remarks));
    }
    return table;
}

std::vector<std::string> error_doubts(const QuantityErrors& errors) {
    std::map<QuantityError::Doubt, std::pair<std::set<std::string>, Group>> cases;  // quantities and members
    for (const QuantityError& e : errors) {
        if (e.doubt == QuantityError::none) continue;
        cases[e.doubt].first.insert(e.quantity);
        cases[e.doubt].second.push_back(e.member);
    }
    std::vector<std::string> doubts;
    doubts.reserve(cases.size());
    for (const auto& [doubt, those] : cases)
        doubts.push_back(text("cannot tell the error of ", join({those.first.begin(), those.first.end()}),
                              " (member ", member_list(those.second), "): ", doubt_reasons[doubt]));
    return doubts;
}

std::string error_summary(const QuantityErrors& errors, const std::vector<std::string>& quantities) {
    std::vector<std::string> unchecked;
    for (const std::string& name : quantities)
        if (std::ranges::count(errors, name, &QuantityError::quantity) == 0) unchecked.push_back(name);
    if (errors.empty() || !unchecked.empty())
        return text("The mesh and step are unchecked",
                    unchecked == quantities ? "" : " for " + join(unchecked),
                    ": 'ensflow errors', with the same case and options, estimates their errors.");
    const QuantityError& worst = *std::min_element(errors.begin(), errors.end(), worse);
    const bool doubtful = !error_doubts(errors).empty();
    std::string summary = text("The largest estimated error from the mesh and step is ",
                               percent(worst.total()), ", in ", worst.quantity, " of member ",
                               worst.member + 1, doubtful ? ", but some estimates are in doubt." : ".");
    std::set<std::string> small;
    for (const QuantityError& e : errors)
        if (is_near_zero(e)) small.insert(e.quantity);
    if (small.empty()) return summary;
    return text(summary, " Judged against a larger scale than its own value, since that is near zero: ",
                join({small.begin(), small.end()}), ".");
}

}  // namespace ensflow::detail
