#include "io/state/older_formats.hpp"

#include "io/decoding.hpp"

namespace ensflow::detail {
namespace {

// Only the kinds that have a natural size. The others are measured against their own values.
HistoryColumn column_named(const std::string& name) {
    using enum HistoryColumn::Kind;
    const std::map<std::string, HistoryColumn::Kind> kinds = {
        {"u", velocity},        {"v", velocity}, {"flow", flow_rate}, {"p", pressure},
        {"pressure", pressure}, {"fx", force},   {"fy", force},       {"torque", torque}};
    const auto kind = kinds.find(name.substr(0, name.find('_')));
    return {name, kind == kinds.end() ? other : kind->second};
}

// The remedies end the list of options, as in "theta = 1, backflow on outlet, tangential = 0 on outlet".
void find_remedies(RunMethod& method) {
    const std::string backflow = ", backflow on ", along = ", tangential = 0 on ",
                      options = lower_case(", " + method.options);
    const auto next = [&](std::size_t from) {
        return std::min(options.find(backflow, from), options.find(along, from));
    };
    for (std::size_t at = next(0); at != std::string::npos; at = next(at + 1)) {
        const std::string option = options.substr(at, next(at + 1) - at);
        if (option.starts_with(backflow)) method.backflow.push_back(option.substr(backflow.size()));
        if (option.starts_with(along)) method.along_normal.push_back(option.substr(along.size()));
    }
}

}  // namespace

void complete_description(RunInfo& info, std::uint32_t format) {
    if (format < 2) {
        append(info.problem,
               Fingerprint{{"time.scheme", "ensemble"}, {"time.steady", "0"}, {"[scheme]", ""}});
        info.methods = {{info.time, method_parts(info.problem), ""}};
        info.method_of_group.assign(info.groups.size(), 0);
    }
    if (const Setting* grid = find_setting(info.problem, "output.grid"))
        std::istringstream(grid->value) >> info.output.grid[0] >> info.output.grid[1];
    if (const Setting* tolerance = find_setting(info.controls, "solver.tolerance"))
        info.tolerance = parse_number(tolerance->value).value_or(0);
    info.sites = mapped(info.columns, column_named);
    for (RunMethod& method : info.methods) find_remedies(method);
}

Watch take_watch_of_format_2(std::map<std::string, std::vector<double>>& kept) {
    const auto take = [&](const std::string& name) {
        auto entry = kept.extract(name);
        return entry.empty() ? std::vector<double>() : std::move(entry.mapped());
    };
    const auto take_count = [&](const std::string& name) {
        const std::vector<double> values = take(name);
        return values.empty() ? 0 : static_cast<int>(values[0]);
    };
    const auto take_warned = [&](const std::string& kind) { return kept.erase("warned of " + kind) > 0; };

    Watch watch;
    watch.last_changes = take("zigzag changes");
    const std::vector<double> steps = take("zigzag steps"), starts = take("zigzag start");
    for (std::size_t j = 0; j < std::min(steps.size(), starts.size()); ++j)
        watch.zigzags.push_back({static_cast<int>(steps[j]), starts[j]});
    watch.inaccurate_steps = take_count("inaccurate steps");

    const std::string outside = "steps outside ";
    for (const auto& [name, values] : kept)
        if (name.starts_with(outside)) watch.doubts[name.substr(outside.size())] = {};
    for (auto& [name, column] : watch.doubts) column = {take_count(outside + name), take_warned(name)};
    watch.doubts[zigzag_doubt].warned = take_warned("zigzag");
    watch.doubts[flux_doubt].warned = take_warned("flux");
    return watch;
}

}  // namespace ensflow::detail
