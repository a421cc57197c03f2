#include "io/case/run_sections.hpp"

#include <algorithm>
#include <numeric>

#include "ensemble/scheme.hpp"
#include "fem/flow.hpp"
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
    c.time.scheme = "implicit";
}

}  // namespace

void read_time_section(const Section& section, Values& values, Case& c) {
    section.allow_only(
        {"dt", "end", "order", "adaptive", "min_dt", "stability_constant", "scheme", "steady", "accuracy"});
    if (const Entry* entry = section.find("scheme"))
        c.time.scheme = located(entry->where, [&] { return find_scheme(entry->value).name; });
    if (const Entry* entry = section.find("steady")) c.time.steady = flag(*entry);
    if (c.time.steady) return read_steady(section, values, c);
    c.time.dt = values.positive(section.require("dt"));
    c.time.end = values.positive(section.require("end"));
    if (const Entry* entry = section.find("order")) c.time.order = values.integer(*entry, 1, max_order);
    if (const Entry* entry = section.find("adaptive")) c.time.adaptive = flag(*entry);
    if (const Entry* entry = section.find("min_dt"))
        c.time.min_dt = values.between(*entry, 1e-6 * c.time.dt, c.time.dt);
    if (const Entry* entry = section.find("stability_constant"))
        c.time.stability_constant = values.positive(*entry);
    if (const Entry* entry = section.find("accuracy")) {
        c.time.accuracy = values.between(*entry, 1e-10, 0.1);
        if (!c.time.adaptive)
            c.warnings.push_back(text(entry->where, ": accuracy has no effect without adaptive = true"));
    }
    located(section.require("dt").where, [&] { return TimeGrid(c.time); });
    const Entry* order = section.find("order");
    located(order == nullptr ? section.where : order->where, [&] { return scheme_of(c.time).name; });
}

void read_scheme_section(const Section& section, Values& values, Case& c) {
    std::vector<std::string> names;
    for (const Scheme::Parameter& parameter : scheme_of(c.time).parameters) names.push_back(parameter.name);
    section.allow_only(names);
    for (const Entry& entry : section.entries) {
        c.time.parameters[entry.name] = values.number(entry);
        located(entry.where, [&] { return method_of(c.time); });
    }
}

void read_solver_section(const Section& section, Values& values, Case& c) {
    section.allow_only(
        {"groups", "margin", "max_group_size", "preconditioner", "tolerance", "max_iterations"});
    if (const Entry* entry = section.find("groups")) {
        if (parse_number(entry->value))
            c.grouping = {GroupSettings::Kind::fixed, values.integer(*entry, 1, c.members.size)};
        else if (choice(*entry, {"auto", "each", "a number"}) == 1)
            c.grouping.kind = GroupSettings::Kind::each;
    }
    if (const Entry* entry = section.find("margin")) c.grouping.margin = values.between(*entry, 0.001, 1);
    if (const Entry* entry = section.find("max_group_size")) {
        c.grouping.max_size_given = true;
        c.grouping.max_size = values.integer(*entry, 1, max_members);
        if (c.grouping.kind == GroupSettings::Kind::fixed &&
            (c.members.size - 1) / c.grouping.count >= c.grouping.max_size)
            throw entry->error(counted(c.grouping.count, "group"), " of this size cannot hold ",
                               c.members.size, " members");
    }
    if (const Entry* entry = section.find("preconditioner"))
        c.solver.preconditioner = static_cast<SolverSettings::Kind>(choice(*entry, {"lu", "block"}));
    c.solver.tolerance_given = section.find("tolerance") != nullptr;
    if (const Entry* entry = section.find("tolerance"))
        c.solver.tolerance = values.between(*entry, 1e-30, 0.1);
    if (const Entry* entry = section.find("max_iterations"))
        c.solver.max_iterations = values.integer(*entry, 1, 1'000'000);
}

void read_output_section(const Section& section, Values& values, Case& c) {
    section.allow_only({"forces", "probes", "fields_every", "fields_members", "npy_members",
                        "checkpoint_every", "torques", "torque_centre", "flow_rates", "mean_pressures",
                        "window", "fluxes", "surfaces", "grid"});
    Problem& problem = c.problem;
    for (const auto& [key, names] : {std::pair{"forces", &problem.force_boundaries},
                                     {"torques", &problem.torque_boundaries},
                                     {"flow_rates", &problem.flow_boundaries},
                                     {"mean_pressures", &problem.pressure_boundaries},
                                     {"fluxes", &problem.flux_boundaries}}) {
        const Entry* entry = section.find(key);
        for (const std::string& name : split_list(entry == nullptr ? "" : entry->value)) {
            located(entry->where, [&] { return find_boundaries(problem.mesh, name); });
            if (std::count(names->begin(), names->end(), name) == 0) names->push_back(name);
        }
    }
    if (const Entry* entry = section.find("fluxes"); entry != nullptr && problem.scalars.empty())
        throw entry->error(
            "these are the fluxes of scalars, and there is no [scalar]; the fluid's own are flow_rates");
    if (const Entry* entry = section.find("torque_centre")) {
        section.require("torques");
        problem.torque_centre = values.point(*entry, entry->value);
    }
    if (const Entry* entry = section.find("probes")) {
        c.problem.probes = values.points(*entry);
        const QuadraticMesh mesh = quadratic_mesh(c.problem.mesh, find_topology(c.problem.mesh));
        for (const Point p : c.problem.probes) located(entry->where, [&] { return locate(mesh, p); });
    }
    const double dt_as_given = c.time.dt;
    if (const Entry* entry = section.find("fields_every"); entry != nullptr && !c.time.steady)
        read_fields_interval(*entry, values, c);
    if (const Entry* entry = section.find("checkpoint_every"))
        c.output.checkpoint_every = in_steps(read_interval(*entry, values, dt_as_given), c.time.dt);

    c.output.vtu_members = {0, c.members.size - 1};
    if (c.members.size <= 8) {
        c.output.vtu_members.resize(c.members.size);
        std::iota(c.output.vtu_members.begin(), c.output.vtu_members.end(), 0);
    }
    if (const Entry* entry = section.find("fields_members"))
        c.output.vtu_members = parse_member_list(*entry, c.members.size);
    if (const Entry* entry = section.find("npy_members"))
        c.output.npy_members = parse_member_list(*entry, c.members.size);
    if (const Entry* entry = section.find("grid")) {
        constexpr int most = 30'000;  // so that the points of a frame can be counted in an int
        const std::vector<std::string> sizes = split_list(entry->value);
        if (sizes.size() != 2)
            throw entry->error("expected the numbers of points in x and in y, like 128, 64");
        c.output.grid = {values.integer(*entry, sizes[0], 1, most),
                         values.integer(*entry, sizes[1], 1, most)};
    }
}

}  // namespace ensflow
