#include "io/results/tables.hpp"

#include "base/version.hpp"
#include "io/escaping.hpp"

namespace ensflow {
namespace {

void append_row(std::string& rows, const History& history, int step, int j) {
    rows += std::to_string(step);
    append_csv(rows, std::array{history.times[step], history.members[j] + 1.0});
    append_csv(rows, history.row(step, j));
    append_csv(rows, history.extra_row(step, j));
    rows += '\n';
}

JsonFields as_json(const std::vector<Setting>& settings) {
    JsonFields fields;
    for (const auto& [key, value] : settings) fields.emplace_back(key, json_text(value));
    return fields;
}

}  // namespace

std::string history_rows(const History& history, int step) {
    std::string rows;
    for (int j = 0; j < count(history.members); ++j) append_row(rows, history, step, j);
    return rows;
}

void write_history(const Path& file, const RunInfo& info, const Outcome& outcome) {
    AtomicFile out(file);
    std::string rows = "step,t,member," + csv_header(info.columns);
    const std::vector<Outcome::Place> places = outcome.places();
    for (int step = 0, last = outcome.steps(); step <= last; ++step) {
        for (const auto& [member, record, j] : places)
            if (step <= record->history.steps()) append_row(rows, record->history, step, j);
        if (rows.size() < 1'000'000 && step < last) continue;
        out.append(rows);
        rows.clear();
    }
    out.commit();
}

std::string members_csv(const RunInfo& info) {
    std::vector<const MemberColumn*> columns = {info.members.find("nu")};
    std::vector<std::string> names = {"member", "group", "nu"};
    for (const MemberColumn& column : info.members.columns) {
        if (column.name == "nu") continue;
        columns.push_back(&column);
        names.push_back(column.name);
    }
    std::vector<int> group_of(info.members.size);
    for (int g = 0; g < count(info.groups); ++g)
        for (const int member : info.groups[g]) group_of[member] = g;

    std::string rows = csv_header(names);
    for (int member = 0; member < info.members.size; ++member) {
        if (!info.shard.has(group_of[member])) continue;
        rows += text(member + 1, ",", group_of[member] + 1);
        for (const MemberColumn* column : columns)
            rows += "," + (column->values.empty() ? csv_text(column->labels[member])
                                                  : shortest(column->values[member]));
        rows += '\n';
    }
    return rows;
}

std::string errors_csv(const RunInfo& info, const Outcome& outcome) {
    const bool pressure = std::any_of(info.settings.begin(), info.settings.end(),
                                      [](const Setting& s) { return s.key == "exact.p"; });
    std::string rows;
    for (const auto& [member, record, j] : outcome.places()) {
        if (record->errors.empty()) continue;
        const ErrorSums& e = record->errors[j];
        rows += std::to_string(member + 1);
        append_csv(rows, std::array{e.l2_max, std::sqrt(e.h1_squares), e.l2_end, e.h1_end});
        if (pressure) append_csv(rows, std::array{std::sqrt(e.p_squares), e.p_end});
        rows += '\n';
    }
    return rows.empty() ? ""
                        : text("member,l2_max,h1_l2,l2_end,h1_end", pressure ? ",p_l2,p_end\n" : "\n", rows);
}

std::string statistics_csv(const RunInfo& info, const Outcome& outcome) {
    std::string rows = "step,t,quantity,mean,std,min,max";
    for (const double level : quantile_levels)
        rows += ",q" + zero_padded(static_cast<int>(std::lround(100 * level)), 2);
    rows += '\n';
    const std::vector<int> columns = flow_columns(info);
    std::vector<std::vector<TrendPoint>> trends(columns.size());
    parallel_for(count(columns), [&](int c) { trends[c] = trend(info, outcome, columns[c]); });
    for (int k = 0; k < count(trends[0]); ++k) {
        for (int c = 0; c < count(columns); ++c) {
            const auto& [index, time, s] = trends[c][k];
            rows += std::to_string(index);
            append_csv(rows, std::array{time});
            rows += "," + csv_text(info.columns[columns[c]]);
            append_csv(rows, std::array{s.mean, s.deviation, s.min, s.max});
            append_csv(rows, s.quantiles);
            rows += '\n';
        }
    }
    return rows;
}

std::string summary_json(const RunInfo& info, const Outcome& outcome) {
    const Profile profile = outcome.profile();
    const double solves = static_cast<double>(std::max<std::int64_t>(1, profile.steps));
    JsonFields phases;
    for (int phase = 0; phase < count(profile.seconds); ++phase)
        phases.emplace_back(Profile::phase_names[phase], json_number(profile.seconds[phase]));
    JsonFields escalations;
    for (int kind = 0; kind < count(profile.escalations); ++kind)
        escalations.emplace_back(Profile::escalation_names[kind], text(profile.escalations[kind]));
    std::vector<std::string> warnings;
    warnings.reserve(info.warnings.size());
    for (const std::string& warning : info.warnings) warnings.push_back(json_text(warning));
    return json_object(
               {{"status", json_text(outcome.status)},
                {"message", json_text(outcome.message)},
                {"case", json_text(info.name)},
                {"members", text(info.members.size)},
                {"groups", text(info.groups.size())},
                {"shard", json_text(text(info.shard.index, "/", info.shard.total))},
                {"triangles", text(info.mesh.triangles.size())},
                {"unknowns", text(info.unknowns)},
                {"steps", text(outcome.steps())},
                {"seconds", json_number(profile.loop_seconds)},
                {"seconds_per_step", json_number(outcome.seconds_per_step())},
                {"phase_seconds", json_object(phases, 1)},
                {"iterations", text(profile.iterations)},
                {"iterations_per_step", json_number(static_cast<double>(profile.iterations) / solves)},
                {"rank_per_step", json_number(static_cast<double>(profile.rank) / solves)},
                {"factorisations", text(profile.factorisations)},
                {"threads", text(max_threads())},
                {"warnings", "[" + join(warnings) + "]"},
                {"settings", json_object(as_json(info.settings), 1)},
                {"version", json_text(version)},
                {"escalations", json_object(escalations, 1)}}) +
           '\n';
}

}  // namespace ensflow
