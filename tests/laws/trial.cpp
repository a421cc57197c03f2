#include "laws/trial.hpp"

namespace ensflow::laws {
namespace {

using Columns = std::map<std::string, std::vector<double>>;

// The factor that takes a column that is no vector from the recipe's coordinates to the view's.
double unit_of(const std::string& column, const View& view) {
    const double length = view.length, speed = view.length / view.time;
    if (column == "energy") return length * length * speed * speed;
    if (column.starts_with("torque_")) return length * length * speed * speed * (view.mirrored ? -1 : 1);
    if (column.starts_with("flow_")) return length * speed;
    if (column.starts_with("heat_"))
        return view.degree * (column.starts_with("heat_flux_") ? length * speed : 1);
    if (column == "drive") return speed / view.time;
    if (column == "step_number") return 1 / length;
    return column == "nu_deviation" ? 1 : speed * speed;  // enstrophy and pressures
}

void add_row(const Words& names, std::span<const double> row, const View& view, Columns& columns) {
    const double speed = view.length / view.time;
    for (int c = 0; c < count(names); ++c) {
        if (c == History::dt || c == History::iterations) continue;
        if (!names[c].starts_with("fx_") && !names[c].starts_with("u_")) {
            const double zero = names[c] == "heat_1" || names[c] == "heat_mean" ? view.heat_zero : 0;
            columns[names[c]].push_back((row[c] - zero) / unit_of(names[c], view));
            continue;
        }
        const double unit = names[c].starts_with("u_") ? speed : speed * speed * view.length;
        const Vector vector = view.turned_back({row[c], row[c + 1]}) / unit;
        columns[names[c]].push_back(vector.x);
        columns[names[++c]].push_back(vector.y);
    }
}

void add_fields(const Ensemble& ensemble, int j, const View& view, Answer& answer) {
    const double speed = view.length / view.time;
    answer.mesh = ensemble.space().quadratic;
    answer.flow = ensemble.flow(j);
    for (int node = 0; node < count(answer.mesh.nodes); ++node) {
        const Vector u = view.turned_back({answer.flow.u[node], answer.flow.v[node]}) / speed;
        answer.mesh.nodes[node] = view.placed_back(answer.mesh.nodes[node]);
        answer.flow.u[node] = u.x;
        answer.flow.v[node] = u.y;
        answer.flow.p[node] /= speed * speed;
    }
}

}  // namespace

std::string Trial::write(const Recipe& recipe, const View& view) {
    return files_.emplace_back(write_case(recipe, view, scratch, text("case", files_.size() + 1)));
}

Answers Trial::run(const Recipe& recipe, const View& view) {
    const Case c = read_case(write(recipe, view));
    const Words names = history_columns(c.problem);
    const TimeGrid grid(c.time);
    Discretization d(c.problem, c.solver);
    Answers answers(recipe.nu.size());
    for (const Group& group : form_groups(c.problem.viscosity, c.time, c.grouping)) {
        const auto at_end = [&](const Ensemble& ensemble) {
            for (int j = 0; j < count(group); ++j) add_fields(ensemble, j, view, answers[group[j]]);
        };
        const GroupRecord record = run_group(d, c.time, group, at_end);
        const History& history = record.history;
        for (const int member : group) answers[member].warnings = join(record.warnings);
        is_void = is_void || (record.profile.escalations[Profile::shortened] > 0 &&
                              join(record.warnings).find("cannot be trusted") != std::string::npos);
        for (int step = 1; step <= history.steps(); ++step)
            for (int j = 0; j < count(group) && grid.index_of(history.times[step]) > 0; ++j)
                add_row(names, history.row(step, j), view, answers[group[j]].columns);
    }
    for (const Answer& answer : answers) {
        check_flow_rates(recipe, answer);
        check_parts(recipe, answer, 1 + 1e-3 * (std::abs(view.pressure_level) + length(view.gravity)));
    }
    return answers;
}

// A slip wall is tight as a whole. Where two of them meet on a curve, each may pass what the other takes
// back.
void Trial::check_flow_rates(const Recipe& recipe, const Answer& answer) {
    if (recipe.time.scheme == "time_filter") return;  // it mixes in the initial data, which are not tight
    double through_slip = 0;
    for (const Recipe::Side& side : recipe.sides) {
        if (side.kind == Kind::wall)
            expect("the flow through " + side.name, answer.last("flow_" + side.name), 0);
        if (side.kind == Kind::slip) through_slip += answer.last("flow_" + side.name);
    }
    expect("the flow through the slip walls", through_slip, 0);
    if (recipe.is_open()) expect("the sum of the flow rates", answer.last("flow_whole"), 0);
}

void Trial::check_parts(const Recipe& recipe, const Answer& answer, double size) {
    for (const std::string kind : {"fx_", "fy_", "torque_", "flow_", "heat_flux_"}) {
        if (kind == "heat_flux_" && !recipe.heat) continue;
        double sum = 0;
        for (const Recipe::Side& side : recipe.sides)
            if (side.kind != Kind::periodic && side.name != "plate") sum += answer.last(kind + side.name);
        expect("the sum of the parts of " + kind + "whole", sum, answer.last(kind + "whole"), size);
    }
}

void Trial::expect(const std::string& what, double value, double expected, double size) {
    if (!(std::abs(value - expected) <= tolerance * (size + std::abs(expected))))
        failures.push_back(text(what, " is ", significant(value, 9), " and not ", significant(expected, 9)));
}

// A thin wall has two nodes at each of its points, so a node must agree with some node at its place.
void Trial::expect_same(const Answer& a, const Answer& b,
                        const std::function<bool(const std::string&)>& counts) {
    for (const auto& [name, values] : b.columns)
        for (int k = 0; k < count(values) && (!counts || counts(name)); ++k)
            expect(text(name, " in row ", k + 1), a.columns.at(name).at(k), values[k]);
    const bool with_pressure = !counts || counts("p_1");
    double worst = 0;
    for (int node = 0; node < count(b.mesh.nodes); ++node) {
        double gap = HUGE_VAL;
        for (int other = 0; other < count(a.mesh.nodes); ++other)
            if (length(a.mesh.nodes[other] - b.mesh.nodes[node]) < 1e-6)
                gap = std::min(gap,
                               std::hypot(a.flow.u[other] - b.flow.u[node], a.flow.v[other] - b.flow.v[node],
                                          with_pressure ? a.flow.p[other] - b.flow.p[node] : 0));
        worst = std::max(worst, gap);
    }
    expect("the largest difference of the fields", worst, 0, 10);
}

std::string Trial::report(const Path& folder) const {
    if (failures.empty()) return "";
    std::filesystem::create_directories(folder);
    std::filesystem::copy(
        scratch / "", folder,
        std::filesystem::copy_options::overwrite_existing | std::filesystem::copy_options::recursive);
    std::string lines =
        join({failures.begin(), failures.begin() + std::min(4, count(failures))}, "\n") + "\n";
    for (const Path file : files_)
        lines += text("\n# ", (folder / file.filename()).string(), "\n", read_file(file));
    return lines;
}

}  // namespace ensflow::laws
