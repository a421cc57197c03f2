// [time], [scheme], [solver] and [output]: the sections that steer a run.
#include <algorithm>
#include <numeric>

#include "ensemble/scheme.hpp"
#include "fem/flow.hpp"
#include "io/case/sections.hpp"
#include "io/decoding.hpp"
#include "study/time_grid.hpp"

namespace ensflow {
namespace {

// "10" and "10 steps" count steps of dt; "0.5" and "2.0" are times. Returns the interval as a time.
double read_interval(const Entry& entry, Values& values, double dt) {
    std::string value = lower_case(entry.value);
    for (const std::string_view unit : {"steps", "step"})
        if (value.ends_with(unit))
            return dt * values.integer(entry, value.substr(0, value.size() - unit.size()), 0, max_steps);
    const bool digits_only = value.find_first_not_of("0123456789") == std::string::npos;
    return digits_only ? dt * values.integer(entry, 0, max_steps) : values.between(entry, 0, 1e300);
}

int in_steps(double interval, double dt) {
    return static_cast<int>(std::min<double>(max_steps, std::ceil(interval / dt - 1e-6)));
}

// Output times are hit exactly, so dt is shortened if it does not divide their interval.
void read_fields_interval(const Entry& entry, Values& values, Case& c) {
    const double interval = read_interval(entry, values, c.time.dt);
    if (interval == 0) return;
    c.output.fields_every = std::max(1, in_steps(interval, c.time.dt));
    const double dt = interval / c.output.fields_every;
    if (c.output.fields_every == max_steps || std::abs(dt - c.time.dt) <= 1e-6 * dt) return;
    c.warnings.push_back(
        text(entry.where, ": dt is shortened from ", c.time.dt, " to ", dt, " to hit the output times"));
    c.time.dt = dt;
    located(entry.where, [&] { return TimeGrid(c.time); });
}

// A case that marches can be made steady by this one key, so the keys of marching are let through.
void read_steady(const Section& section, Values& values, Case& c) {
    const Entry* end = section.find("end");
    c.time.dt = c.time.end = end == nullptr ? 1 : values.positive(*end);
    std::vector<std::string> idle;
    for (const Entry& entry : section.entries)
        if (entry.name != "steady" && entry.name != "end" &&
            (entry.name != "scheme" || c.time.scheme != "implicit"))
            idle.push_back(entry.name);
    if (!idle.empty())
        c.warnings.push_back(
            text(section.require("steady").where, ": a steady run takes no steps, and ignores ", join(idle)));
    located(section.require("steady").where, [&] { detail::require_our_equations(c.time.scheme); });
    c.time.scheme = "implicit";
}

}  // namespace

void read_time_section(const Section& section, Values& values, Case& c) {
    const detail::Keys keys(section);
    c.time.scheme = located(keys["scheme"].where, [&] { return find_scheme(keys["scheme"].value).name; });
    c.time.steady = flag(keys["steady"]);
    if (c.time.steady) return read_steady(section, values, c);
    c.time.dt = values.positive(keys["dt"]);
    c.time.end = values.positive(keys["end"]);
    c.time.order = values.integer(keys["order"], 1, max_order);
    c.time.adaptive = flag(keys["adaptive"]);
    c.time.stability_constant = values.positive(keys["stability_constant"]);
    if (const Entry* entry = keys.find("min_dt"))
        c.time.min_dt = values.between(*entry, 1e-6 * c.time.dt, c.time.dt);
    if (const Entry* entry = keys.find("accuracy")) {
        c.time.accuracy = values.between(*entry, 1e-10, 0.1);
        if (!c.time.adaptive)
            c.warnings.push_back(text(entry->where, ": accuracy has no effect without adaptive = true"));
    }
    located(keys["dt"].where, [&] { return TimeGrid(c.time); });
    located(keys["order"].where, [&] { return scheme_of(c.time).name; });
}

void read_scheme_section(const Section& section, Values& values, Case& c) {
    std::vector<std::string> names;
    for (const Scheme::Parameter& parameter : scheme_of(c.time).parameters) names.push_back(parameter.name);
    const detail::Keys keys(section, names);
    for (const Entry& entry : keys.entries) {
        c.time.parameters[entry.name] = values.number(entry);
        located(entry.where, [&] { return method_of(c.time); });
    }
}

void read_solver_section(const Section& section, Values& values, Case& c) {
    const detail::Keys keys(section);
    if (parse_number(keys["groups"].value))
        c.grouping = {GroupSettings::Kind::fixed, values.integer(keys["groups"], 1, c.members.size)};
    else if (choice(keys["groups"], {"auto", "each", "a number"}) == 1)
        c.grouping.kind = GroupSettings::Kind::each;
    c.grouping.margin = values.between(keys["margin"], 0.001, 1);
    c.grouping.max_size = values.integer(keys["max_group_size"], 1, max_members);
    c.grouping.max_size_given = keys.find("max_group_size") != nullptr;
    if (c.grouping.max_size_given && c.grouping.kind == GroupSettings::Kind::fixed &&
        (c.members.size - 1) / c.grouping.count >= c.grouping.max_size)
        throw keys["max_group_size"].error(counted(c.grouping.count, "group"), " of this size cannot hold ",
                                           c.members.size, " members");
    c.solver.preconditioner =
        static_cast<SolverSettings::Kind>(choice(keys["preconditioner"], {"lu", "block"}));
    c.solver.tolerance = values.between(keys["tolerance"], 1e-30, 0.1);
    c.solver.tolerance_given = keys.find("tolerance") != nullptr;
    c.solver.max_iterations = values.integer(keys["max_iterations"], 1, 1'000'000);
}

void read_output_section(const Section& section, Values& values, Case& c) {
    const detail::Keys keys(section);
    Problem& problem = c.problem;
    for (const auto& [key, names] : {std::pair{"forces", &problem.force_boundaries},
                                     {"torques", &problem.torque_boundaries},
                                     {"flow_rates", &problem.flow_boundaries},
                                     {"mean_pressures", &problem.pressure_boundaries},
                                     {"fluxes", &problem.flux_boundaries}}) {
        const Entry* entry = keys.find(key);
        for (const std::string& name : split_list(entry == nullptr ? "" : entry->value)) {
            located(entry->where, [&] { return find_boundaries(problem.mesh, name); });
            if (std::count(names->begin(), names->end(), name) == 0) names->push_back(name);
        }
    }
    if (const Entry* entry = keys.find("fluxes"); entry != nullptr && problem.scalars.empty())
        throw entry->error(
            "these are the fluxes of scalars, and there is no [scalar]; the fluid's own are flow_rates");
    if (keys.find("torque_centre") != nullptr) keys.require("torques");
    problem.torque_centre = values.point(keys["torque_centre"], keys["torque_centre"].value);
    if (const Entry* entry = keys.find("probes")) {
        c.problem.probes = values.points(*entry);
        const QuadraticMesh mesh = quadratic_mesh(c.problem.mesh, find_topology(c.problem.mesh));
        for (const Point p : c.problem.probes) located(entry->where, [&] { return locate(mesh, p); });
    }
    const double dt_as_given = c.time.dt;
    if (!c.time.steady) read_fields_interval(keys["fields_every"], values, c);
    c.output.checkpoint_every =
        in_steps(read_interval(keys["checkpoint_every"], values, dt_as_given), c.time.dt);

    c.output.vtu_members = {0, c.members.size - 1};
    if (c.members.size <= 8) {
        c.output.vtu_members.resize(c.members.size);
        std::iota(c.output.vtu_members.begin(), c.output.vtu_members.end(), 0);
    }
    if (const Entry* entry = keys.find("fields_members"))
        c.output.vtu_members = parse_member_list(*entry, c.members.size);
    c.output.npy_members = parse_member_list(keys["npy_members"], c.members.size);
    if (const Entry* entry = keys.find("grid")) {
        constexpr int most = 30'000;  // so that the points of a frame can be counted in an int
        const std::vector<std::string> sizes = split_list(entry->value);
        if (sizes.size() != 2)
            throw entry->error("expected the numbers of points in x and in y, like 128, 64");
        c.output.grid = {values.integer(*entry, sizes[0], 1, most),
                         values.integer(*entry, sizes[1], 1, most)};
    }
}

}  // namespace ensflow
