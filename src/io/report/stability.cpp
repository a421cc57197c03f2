#include "io/report/stability.hpp"

#include "io/state/checkpoints.hpp"

namespace ensflow::detail {
namespace {

constexpr int most_onsets_in_words = 8;

// Does the parameter's formula name another that varies, as in nu = 1/re?
bool is_computed(const Section& members, const MemberColumn& column,
                 const std::vector<const MemberColumn*>& varied) {
    const Entry* entry = members.find(column.name);
    const std::set<std::string> words = words_of(entry == nullptr ? "" : entry->value);
    return std::ranges::any_of(
        varied, [&](const MemberColumn* other) { return other != &column && words.contains(other->name); });
}

void find_sweeps(const RunInfo& info, Stability& stability) {
    const std::vector<const MemberColumn*> varied = varied_parameters(info);
    const Section members = stored_case(info).section("members");
    std::vector<int> free;
    for (const MemberColumn& column : info.members.columns) {
        if (column.values.empty()) continue;
        if (contains(varied, &column) && !is_computed(members, column, varied))
            free.push_back(count(stability.names));
        stability.names.push_back(column.name);
        stability.values.push_back(column.values);
    }
    stability.axes = sweep_axes(stability.values, free);
    std::vector<std::vector<Mode>> lists(info.members.size);
    for (const auto& [member, modes] : stability.found.members) lists.at(member) = modes.list;
    stability.onsets = find_onsets(stability.values, stability.axes, lists);
}

std::string onset_in_words(const Stability& stability, const Onset& onset) {
    const auto setting = [&](int k) {
        return text(stability.names[k], " = ", significant(onset.values[k], 6));
    };
    std::vector<std::string> others;
    for (const int axis : stability.axes)
        if (axis != onset.parameter) others.push_back(setting(axis));
    return text(setting(onset.parameter), others.empty() ? "" : " (with " + join(others) + ")");
}

Group members_that(const StoredModes& found, const std::function<bool(const Modes&)>& holds) {
    Group members;
    for (const auto& [member, modes] : found.members)
        if (holds(modes)) members.push_back(member);
    return members;
}

std::string members_in_words(const Group& members) {
    return (members.size() == 1 ? "member " : "members ") + member_list(members);
}

// A run may have been stopped between its steady flows and their modes.
void warn_of_missing_modes(Page& page, const StoredModes& found) {
    Group missing = finished_members(page.info, page.outcome);
    std::erase_if(missing, [&](int member) { return found.wanted > 0 && found.members.contains(member); });
    if (!missing.empty())
        page.warnings.push_back(
            text("the modes of ", members_in_words(missing), " have not been sought yet: run with --resume"));
}

void judge_check(Page& page, const StoredModes& found) {
    const RunInfo& info = page.info;
    const Group unstable = members_that(found, &Modes::is_unstable);
    const Group open =
        members_that(found, [](const Modes& modes) { return !modes.settled && !modes.is_unstable(); });
    const std::string extent = count(found.members) == info.members.size
                                   ? ""
                                   : text("Only ", found.members.size(), " of the ", info.members.size,
                                          " members were checked, the extremes first. ");
    if (!unstable.empty()) {
        const int worst = found.portrayed >= 0 ? found.portrayed : unstable[0];
        const Mode& mode = found.members.at(worst).list[0];
        page.warnings.push_back(text(
            "the steady flow of ", members_in_words(unstable),
            " is unstable, and so will not be seen in time: ",
            unstable.size() == 1 ? "a" : text("in member ", worst + 1, " a"),
            " disturbance grows at the rate ", significant(mode.growth_rate, 3),
            mode.frequency > 0 ? ", with the frequency " + significant(mode.frequency, 3) : "", ". ", extent,
            "Add [modes] to examine all, or march with initial.from = steady; modes.count = 0 turns this "
            "check off"));
    }
    if (!open.empty())
        page.warnings.push_back(
            text("the check of stability has not settled for ", members_in_words(open),
                 ": march with initial.from = steady and a small disturbance to see if the flow lasts"));
    if (unstable.empty() && open.empty())
        page.verdict += text(extent, extent.empty() ? "Every steady flow is" : "They are", " stable.\n");
}

void judge_modes(Page& page, const Stability& stability) {
    const StoredModes& found = stability.found;
    const auto lacks_value = [](const Mode& mode) { return std::isnan(mode.growth_rate); };
    const Group unstable = members_that(found, &Modes::is_unstable);
    const Group stable = members_that(found, [](const Modes& modes) {
        return modes.settled && !modes.is_unstable() && !modes.is_neutral();
    });
    const Group neutral = members_that(found, &Modes::is_neutral);
    const Group open =
        members_that(found, [](const Modes& modes) { return !modes.settled && modes.is_unstable(); });
    const Group lacking =
        members_that(found, [&](const Modes& modes) { return std::ranges::any_of(modes.list, lacks_value); });
    if (!lacking.empty())
        page.warnings.push_back(text("modes of ", members_in_words(lacking),
                                     " have not converged, and are nan",
                                     found.wanted > 1 ? ": a smaller modes.count may help" : ""));
    if (!open.empty())
        page.warnings.push_back(text("the search for modes has not settled for ", members_in_words(open),
                                     ": those listed do grow, but another may grow faster"));
    page.verdict +=
        text("Steady flows: ", stable.size(), " stable, ", unstable.size(), " unstable",
             unstable.empty() ? "" : " (" + members_in_words(unstable) + ")",
             neutral.empty() ? "" : text(", ", neutral.size(), " too near to neutral to tell"), ".\n");
    for (int k = 0; k < count(stability.onsets); ++k) {
        const Onset& onset = stability.onsets[k];
        if (k < most_onsets_in_words)
            page.verdict +=
                text("Onset at ", onset_in_words(stability, onset),
                     onset.frequency > 0 ? ", with the frequency " + significant(onset.frequency, 5)
                                         : ", of a mode that does not oscillate",
                     ".\n");
        if (onset.rough && count(page.warnings) < most_onsets_in_words)
            page.warnings.push_back(
                text("the onset at ", onset_in_words(stability, onset), " is rough, since members ",
                     onset.between[0] + 1, " and ", onset.between[1] + 1,
                     " are led by different modes: raise modes.count, or sweep more finely there"));
    }
    if (count(stability.onsets) > most_onsets_in_words)
        page.verdict += text("onset.csv has ", stability.onsets.size() - most_onsets_in_words, " more.\n");
}

// A parameter that is swept in every row needs no column of its own.
void stream_onsets(const Stability& stability, const ResultDirectory::Sink& write) {
    std::vector<std::string> header = {"parameter", "value", "frequency"};
    std::vector<int> others;
    for (int k = 0; k < count(stability.names); ++k) {
        if (stability.axes == std::vector{k}) continue;
        add_column(header, stability.names[k]);
        others.push_back(k);
    }
    write(csv_row(header));
    for (const Onset& onset : stability.onsets)
        write(csv_row(stability.names[onset.parameter], onset.values[onset.parameter], onset.frequency,
                      values_of(others, onset.values)));
}

void stream_modes(const StoredModes& found, const ResultDirectory::Sink& write) {
    write("member,mode,growth_rate,frequency,residual\n");
    for (const auto& [member, modes] : found.members)
        for (int k = 0; const Mode& mode : modes.list)
            write(csv_row(member + 1, ++k, mode.growth_rate, mode.frequency, mode.residual));
}

bool has_modes(const RunInfo& info) { return modes_wanted(stored_case(info)) > 0; }

void show_modes(Page& page) {
    if (!page.info.time.steady) return;
    Stability stability{read_modes(page.outcome.directory)};
    const StoredModes& found = stability.found;
    if (!found.obstacle.empty())
        page.warnings.push_back("the stability of the steady flows is not known: " + found.obstacle);
    else if (has_modes(page.info))
        warn_of_missing_modes(page, found);
    if (!found.members.empty() && found.wanted == 0) judge_check(page, found);
    if (!found.members.empty() && found.wanted > 0) {
        find_sweeps(page.info, stability);
        if (page.info.shard.total > 1) stability.onsets = {};  // the neighbours may be in other shards
        judge_modes(page, stability);
    }
    if (found.wanted > 0) {
        page.write("modes.csv", [&](const auto& write) { stream_modes(found, write); });
        page.write("onset.csv", [&](const auto& write) { stream_onsets(stability, write); });
    }
    page.add_plots(page.middle, "Stability", stability_plots(page.info, page.frames.mesh(), stability));
}

}  // namespace

// The closing files are written by examine_stability(), which needs the run's discretization.
Output modes_output() {
    return {.closing = {modes_name, "fields/mode_#.vtu"},
            .shown = {"modes.csv", "onset.csv"},
            .of_members = {"fields/mode_#.vtu"},
            .wanted = has_modes,
            .merge = merge_modes,
            .show = show_modes};
}

}  // namespace ensflow::detail
