#include "io/results/tables.hpp"

#include <iomanip>
#include <utility>

#include "base/version.hpp"
#include "io/results/output.hpp"

namespace ensflow {
namespace detail {
namespace {

// A column of another scheme, or one that an older run did not have, is NaN.
std::string history_row(const History& history, int step, int j, const std::vector<std::string>& extras) {
    const auto extra = [&](const std::string& name) {
        const auto own = std::ranges::find(history.extra_names, name) - history.extra_names.begin();
        return own == count(history.extra_names) ? std::nan("") : history.extra_row(step, j)[own];
    };
    return csv_row(step, history.times[step - history.first_step], history.members[j] + 1,
                   history.row(step, j), mapped(extras, extra));
}

// A key may be given several times, as `hole` is.
JsonFields as_json(const std::vector<Setting>& settings) {
    JsonFields fields;
    std::map<std::string, int> seen;
    for (const auto& [key, value] : settings)
        fields.emplace_back(++seen[key] == 1 ? key : text(key, " (", seen[key], ")"), json_text(value));
    return fields;
}

std::string runs_csv(const RunInfo& info, const Outcome& outcome) {
    std::map<int, std::string> rows;
    for (const int g : info.own_groups()) {
        const TimeSettings time = info.time_of(g);
        const GroupRecord* record = outcome.records.contains(g) ? &outcome.records.at(g) : nullptr;
        const std::string message = outcome.failures.contains(g) ? outcome.failures.at(g)
                                    : record != nullptr          ? join(record->warnings, " | ")
                                                                 : "";
        for (const int member : info.groups[g])
            rows[member] = csv_row(
                member + 1, g + 1, outcome.status_of(info, g), time.steady ? "steady" : time.scheme,
                time.order, time.adaptive ? "true" : "false", time.dt,
                record != nullptr ? record->history.times.back() : 0.0, info.method(g).options, message);
    }
    std::string all = "member,group,status,scheme,order,adaptive,dt,t,options,message\n";
    for (const auto& [member, row] : rows) all += row;
    return all;
}

std::vector<const MemberColumn*> with_nu_first(const MemberTable& members) {
    std::vector<const MemberColumn*> columns = {members.find("nu")};
    for (const MemberColumn& column : members.columns)
        if (&column != columns[0]) columns.push_back(&column);
    return columns;
}

// The history is on the disk twice: as it is stored, and as text.
void require_room_for_history(const RunInfo& info, const Path& out, bool /*resume*/) {
    const double rows = (TimeGrid(info.time).intervals() + 1.0) * info.members.size / info.shard.total,
                 bytes = 16 * rows * count(info.columns);
    std::error_code unknown;
    const auto capacity =
        static_cast<double>(std::filesystem::space(nearest_existing(out), unknown).capacity);
    if (!unknown && capacity > 0 && bytes > capacity)
        throw InputError(info.name, ": the history needs over ", significant(bytes / 1e9, 3),
                         " GB of disk, and this one holds ", significant(capacity / 1e9, 3),
                         " GB; use fewer steps or members, or --shard");
}

void write_tables(ResultDirectory& directory, const RunInfo& info, Outcome& outcome) {
    if (const std::string errors = errors_csv(info, outcome); !errors.empty())
        directory.write("errors.csv", errors);
    directory.write("runs.csv", runs_csv(info, outcome));
    if (count(outcome.places()) == info.members.size)
        directory.stream("statistics.csv", [&](const auto& write) {
            stream_statistics(info, outcome, outcome.findings, write);
        });
}

}  // namespace

// summary.json is written after all other outputs, so that it vouches for them.
Output tables_output() {
    return {.growing = {"history.csv", "members.csv"},
            .closing = {"summary.json", "errors.csv", "statistics.csv", "runs.csv"},
            .require_room = require_room_for_history,
            .close = write_tables};
}

std::vector<std::string> extra_columns(const RunInfo& info) {
    std::vector<std::string> names = {"zigzag"};
    for (const RunMethod& method : info.methods)
        for (const std::string& name : method.columns)
            if (!contains(names, name)) names.push_back(name);
    return names;
}

std::string history_rows(const History& history, int step, const std::vector<std::string>& extras) {
    std::string rows;
    for (int j = 0; j < count(history.members); ++j) rows += history_row(history, step, j, extras);
    return rows;
}

std::vector<std::string> parameter_header(const RunInfo& info, std::vector<std::string> before) {
    for (const MemberColumn* column : with_nu_first(info.members)) add_column(before, column->name);
    return before;
}

std::vector<std::string> parameter_cells(const RunInfo& info, int member) {
    return mapped(with_nu_first(info.members), [&](const MemberColumn* column) {
        if (column->values.empty()) return column->labels[member];
        return column->spelling.empty() ? shortest(column->values[member]) : column->spelling[member];
    });
}

void stream_members(const RunInfo& info, const ResultDirectory::Sink& write) {
    std::vector<int> group_of(info.members.size, -1);
    for (const int g : info.own_groups())
        for (const int member : info.groups[g]) group_of[member] = g;
    write(csv_row(parameter_header(info, {"member", "group"})));
    for (const int member : own_members(info))
        write(csv_row(member + 1, group_of[member] + 1, parameter_cells(info, member)));
}

void stream_statistics(const RunInfo& info, const Outcome& outcome, std::vector<std::string>& findings,
                       const ResultDirectory::Sink& write) {
    write("step,t,quantity,mean,std,min,max,q05,q25,q50,q75,q95\n");
    const std::vector<int> columns = ensflow::flow_columns(info);
    bool negative = false;
    for_each_summary(info, outcome, columns, [&](int index, double time, const std::vector<Summary>& all) {
        for (int c = 0; c < count(columns); ++c) {
            const Summary& s = all[c];
            negative |= std::isnan(s.deviation) && std::isfinite(s.mean) && std::isnan(s.quantiles[0]);
            write(csv_row(index, time, info.columns[columns[c]], s.mean, s.deviation, s.min, s.max,
                          s.quantiles));
        }
    });
    if (negative)
        findings.emplace_back(
            "the negative weights make a variance negative, so its std is nan: the rule is too coarse "
            "for that quantity");
    if (!outcome.failures.empty() && info.members.find("weight") != nullptr)
        findings.emplace_back("without the failed members, the weights are no longer a quadrature rule");
}

// Every release has written the status as the object's first member.
std::string stored_status(const ResultDirectory& directory) {
    if (!directory.has("summary.json")) return "";
    std::istringstream in(read_file(directory.path() / "summary.json"));
    char brace = 0, colon = 0;
    std::string key, value;
    in >> brace >> std::quoted(key) >> colon >> std::quoted(value);
    return in && brace == '{' && key == "status" && colon == ':' ? value : "";
}

}  // namespace detail

void write_history(const Path& file, const RunInfo& info, const Outcome& outcome) {
    AtomicFile out(file);
    const std::vector<std::string> extras = detail::extra_columns(info);
    std::string rows = detail::csv_row("step", "t", "member", info.columns, extras);
    std::vector<Outcome::Place> places = outcome.places();
    std::map<int, detail::HistoryCursor> cursors = outcome.cursors();
    for (int step = 0; !places.empty(); ++step) {
        for (const Outcome::Place& place : places)
            rows += detail::history_row(cursors.at(place.record->group).holding(step), step, place.j, extras);
        std::erase_if(places,
                      [&](const Outcome::Place& place) { return step == place.record->history.steps(); });
        if (rows.size() > 1'000'000) out.append(std::exchange(rows, {}));
    }
    out.append(rows);
    out.commit();
}

std::string errors_csv(const RunInfo& info, const Outcome& outcome) {
    const auto is_given = [&](const std::string& key) {
        return std::ranges::any_of(info.settings, [&](const Setting& s) { return lower_case(s.key) == key; });
    };
    const bool velocity = is_given("exact.u"), pressure = is_given("exact.p");
    std::vector<int> scalars;
    for (int s = 0; s < count(info.scalars); ++s)
        if (is_given("scalar " + info.scalars[s] + ".exact")) scalars.push_back(s);
    std::string rows;
    for (const auto& [member, record, j] : outcome.places()) {
        if (record->errors.empty()) continue;
        std::vector<std::string> names;
        std::vector<double> values;
        const auto add_norms = [&](const std::string& start, const ErrorSums& e) {
            names.insert(names.end(),
                         {start + "l2_max", start + "h1_l2", start + "l2_end", start + "h1_end"});
            values.insert(values.end(), {e.l2_max, std::sqrt(e.h1_squares), e.l2_end, e.h1_end});
        };
        const ErrorSums& e = record->errors[j];
        if (velocity) add_norms("", e);
        if (pressure) names.insert(names.end(), {"p_l2", "p_end"});
        if (pressure) values.insert(values.end(), {std::sqrt(e.p_squares), e.p_end});
        for (const int s : scalars) add_norms(info.scalars[s] + "_", e.scalars.at(s));
        rows += (rows.empty() ? detail::csv_row("member", names) : "") + detail::csv_row(member + 1, values);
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
    const std::vector<std::string> warnings = detail::mapped(outcome.warnings(info), json_text);
    std::vector<std::string> failed;
    for (const Outcome::Place& place : outcome.places())
        if (outcome.failures.contains(place.record->group)) failed.push_back(text(place.member + 1));
    const auto groups = std::ranges::count_if(info.groups, [](const Group& group) { return !group.empty(); });
    return json_object(
               {{"status", json_text(outcome.status)},
                {"message", json_text(outcome.message)},
                {"case", json_text(info.name)},
                {"members", text(info.members.size)},
                {"groups", text(groups)},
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
                {"settings", json_object(detail::as_json(info.settings), 1)},
                {"version", json_text(version)},
                {"escalations", json_object(escalations, 1)},
                {"failed_members", "[" + join(failed) + "]"}}) +
           '\n';
}

}  // namespace ensflow
