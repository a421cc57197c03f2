#include "io/report/stability.hpp"

#include "io/case/sections.hpp"
#include "io/escaping.hpp"
#include "io/report/answer_tables.hpp"

namespace ensflow::detail {
namespace {

constexpr int most_onsets_in_words = 8;

// Does the parameter's formula name another that varies, as in nu = 1/re?
bool is_computed(const Section& members, const MemberColumn& column,
                 const std::vector<const MemberColumn*>& varied) {
    const Entry* entry = members.find(column.name);
    const std::set<std::string> words = words_of(entry == nullptr ? "" : entry->value);
    return std::any_of(varied.begin(), varied.end(), [&](const MemberColumn* other) {
        return other != &column && words.contains(other->name);
    });
}

void find_sweeps(const RunInfo& info, Stability& stability) {
    const std::vector<const MemberColumn*> varied = varied_parameters(info);
    const Section members = stored_case(info).section("members");
    std::vector<int> free;
    for (const MemberColumn& column : info.members.columns) {
        if (column.values.empty()) continue;
        if (std::count(varied.begin(), varied.end(), &column) > 0 && !is_computed(members, column, varied))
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
void warn_of_missing_modes(const RunInfo& info, const Outcome& outcome, Stability& stability) {
    Group missing;
    for (const Outcome::Place& place : outcome.places())
        if (outcome.finished(info, place.record->group) &&
            (stability.found.wanted == 0 || !stability.found.members.contains(place.member)))
            missing.push_back(place.member);
    if (!missing.empty())
        stability.warnings.push_back(
            text("the modes of ", members_in_words(missing), " have not been sought yet: run with --resume"));
}

void judge_check(const RunInfo& info, Stability& stability) {
    const StoredModes& found = stability.found;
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
        stability.warnings.push_back(text(
            "the steady flow of ", members_in_words(unstable),
            " is unstable, and so will not be seen in time: ",
            unstable.size() == 1 ? "a" : text("in member ", worst + 1, " a"),
            " disturbance grows at the rate ", significant(mode.growth_rate, 3),
            mode.frequency > 0 ? ", with the frequency " + significant(mode.frequency, 3) : "", ". ", extent,
            "Add [modes] to examine all, or march with initial.from = steady; modes.count = 0 turns this "
            "check off"));
    }
    if (!open.empty())
        stability.warnings.push_back(
            text("the check of stability has not settled for ", members_in_words(open),
                 ": march with initial.from = steady and a small disturbance to see if the flow lasts"));
    if (unstable.empty() && open.empty())
        stability.verdict = text(extent, extent.empty() ? "Every steady flow is" : "They are", " stable.\n");
}

void judge_modes(Stability& stability) {
    const StoredModes& found = stability.found;
    const auto lacks_value = [](const Mode& mode) { return std::isnan(mode.growth_rate); };
    const Group unstable = members_that(found, &Modes::is_unstable);
    const Group stable = members_that(found, [](const Modes& modes) {
        return modes.settled && !modes.is_unstable() && !modes.is_neutral();
    });
    const Group neutral = members_that(found, &Modes::is_neutral);
    const Group open =
        members_that(found, [](const Modes& modes) { return !modes.settled && modes.is_unstable(); });
    const Group lacking = members_that(found, [&](const Modes& modes) {
        return std::any_of(modes.list.begin(), modes.list.end(), lacks_value);
    });
    if (!lacking.empty())
        stability.warnings.push_back(text("modes of ", members_in_words(lacking),
                                          " have not converged, and are nan",
                                          found.wanted > 1 ? ": a smaller modes.count may help" : ""));
    if (!open.empty())
        stability.warnings.push_back(text("the search for modes has not settled for ", members_in_words(open),
                                          ": those listed do grow, but another may grow faster"));
    stability.verdict =
        text("Steady flows: ", stable.size(), " stable, ", unstable.size(), " unstable",
             unstable.empty() ? "" : " (" + members_in_words(unstable) + ")",
             neutral.empty() ? "" : text(", ", neutral.size(), " too near to neutral to tell"), ".\n");
    for (int k = 0; k < count(stability.onsets); ++k) {
        const Onset& onset = stability.onsets[k];
        if (k < most_onsets_in_words)
            stability.verdict +=
                text("Onset at ", onset_in_words(stability, onset),
                     onset.frequency > 0 ? ", with the frequency " + significant(onset.frequency, 5)
                                         : ", of a mode that does not oscillate",
                     ".\n");
        if (onset.rough && count(stability.warnings) < most_onsets_in_words)
            stability.warnings.push_back(
                text("the onset at ", onset_in_words(stability, onset), " is rough, since members ",
                     onset.between[0] + 1, " and ", onset.between[1] + 1,
                     " are led by different modes: raise modes.count, or sweep more finely there"));
    }
    if (count(stability.onsets) > most_onsets_in_words)
        stability.verdict +=
            text("onset.csv has ", stability.onsets.size() - most_onsets_in_words, " more.\n");
}

// A parameter that is swept in every row needs no column of its own.
std::string onset_csv(const Stability& stability) {
    std::vector<std::string> header = {"parameter", "value", "frequency"};
    std::vector<int> others;
    for (int k = 0; k < count(stability.names); ++k) {
        if (stability.axes == std::vector{k}) continue;
        const std::string& name = stability.names[k];
        header.push_back(std::count(header.begin(), header.end(), name) > 0 ? "own_" + name : name);
        others.push_back(k);
    }
    std::string rows = csv_header(header);
    for (const Onset& onset : stability.onsets) {
        rows += csv_text(stability.names[onset.parameter]);
        append_csv(rows, std::array{onset.values[onset.parameter], onset.frequency});
        append_csv(rows, values_of(others, onset.values));
        rows += '\n';
    }
    return rows;
}

}  // namespace

Stability stability_of(const RunInfo& info, const Outcome& outcome) {
    Stability stability;
    if (!info.time.steady) return stability;
    stability.found = read_modes(outcome.directory);
    if (!stability.found.obstacle.empty())
        stability.warnings.push_back("the stability of the steady flows is not known: " +
                                     stability.found.obstacle);
    else if (modes_wanted(stored_case(info)) > 0)
        warn_of_missing_modes(info, outcome, stability);
    if (stability.found.members.empty()) return stability;
    if (stability.found.wanted == 0) {
        judge_check(info, stability);
    } else {
        find_sweeps(info, stability);
        if (info.shard.total > 1) stability.onsets = {};  // the neighbours may be in other shards
        judge_modes(stability);
    }
    return stability;
}

void write_stability_tables(ResultDirectory& directory, const Stability& stability) {
    if (stability.found.wanted == 0) return;
    std::string rows = "member,mode,growth_rate,frequency,residual\n";
    for (const auto& [member, modes] : stability.found.members) {
        for (int k = 0; k < count(modes.list); ++k) {
            rows += text(member + 1, ",", k + 1);
            append_csv(
                rows, std::array{modes.list[k].growth_rate, modes.list[k].frequency, modes.list[k].residual});
            rows += '\n';
        }
    }
    directory.write("modes.csv", rows);
    directory.write("onset.csv", onset_csv(stability));
}

}  // namespace ensflow::detail
