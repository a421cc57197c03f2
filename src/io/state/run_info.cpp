#include "io/state/run_info.hpp"

#include "analysis/coefficient_groups.hpp"
#include "analysis/observers.hpp"
#include "base/checksum.hpp"
#include "ensemble/scheme.hpp"
#include "io/case/keys.hpp"
#include "io/escaping.hpp"
#include "study/stability.hpp"

namespace ensflow {
namespace {

using detail::Key;
using Covered = detail::SectionKeys::Covered;
using enum detail::MayChange;

std::string digest(std::string_view bytes) { return std::to_string(fingerprint_of(bytes)); }

// Numbers are rounded, so that machines whose cosines differ in the last bit still agree.
std::string mesh_digest(const Mesh& mesh) {
    const Box box = bounding_box(mesh.vertices);
    const double size = length(box.high - box.low);
    std::vector<float> places;
    for (const Point p : {box.low, box.high})
        places.insert(places.end(), {static_cast<float>(p.x + size), static_cast<float>(p.y + size)});
    for (const Point p : mesh.vertices)
        places.insert(places.end(), {static_cast<float>(1 + (p.x - box.low.x) / size),
                                     static_cast<float>(1 + (p.y - box.low.y) / size)});
    std::string parts = digest(bytes_of(places)) + digest(bytes_of(mesh.triangles));
    for (const Boundary& boundary : mesh.boundaries)
        parts += boundary.label() + digest(bytes_of(boundary.edges));
    if (mesh.curved) parts += text("curved ", significant(measure_mesh(mesh).area, 9));
    return digest(parts);
}

std::string members_digest(const MemberTable& table) {
    std::string all;
    for (const MemberColumn& column : table.columns) {
        if (column.fingerprint_name == "-") continue;
        all += (column.fingerprint_name.empty() ? column.name : column.fingerprint_name) + ":" +
               join(column.labels);
        for (const double value : column.values) all += significant(value, 12) + ",";
    }
    return digest(all);
}

std::string sections_digest(const Ini& ini, std::string_view name) {
    std::string all;
    for (const Section& section : ini.all(name)) {
        all += section.argument + "\n";
        for (const Entry& entry : section.entries)
            if (const Key* key = detail::find_key(name, entry.name);
                key == nullptr || key->may_change == never)
                all += entry.name + (name == "integrals" ? entry.argument : "") + "=" + entry.value + "\n";
    }
    std::erase_if(all, [](char c) { return c == ' ' || c == '\t'; });
    return digest(lower_case(all));
}

std::string title_of(const BoundaryCondition& condition) { return join(condition.names, " and "); }

// The two remedies for an open boundary count as options of the method, so that failed members may get them.
std::string options_of(const Case& c) {
    std::vector<std::string> options;
    for (const Scheme::Parameter& parameter : scheme_of(c.time).parameters)
        if (const double value = method_of(c.time).parameter(parameter.name); value != parameter.value)
            options.push_back(parameter.name + " = " + significant(value, 12));
    for (const BoundaryCondition& condition : c.problem.boundaries) {
        if (condition.backflow) options.push_back("backflow on " + title_of(condition));
        if (condition.along_normal) options.push_back("tangential = 0 on " + title_of(condition));
    }
    return join(options);
}

// The key that has this part of the fingerprint to itself, or null.
const Key* key_of(const Setting& part) {
    const std::size_t dot = part.key.find('.');
    return detail::find_key(part.key.substr(0, dot), part.key.substr(dot + 1));
}

bool is_method(const Setting& part) {
    return part.key == "the groups" || part.key == "[scheme]" ||
           (key_of(part) != nullptr && key_of(part)->may_change == after_failure);
}

// Is the part there only if the case uses it? Any other may be missing because a release did not have it.
bool is_optional(const Setting& part) {
    for (const detail::SectionKeys& section : detail::key_table())
        if (part.key == text("[", section.name, "]"))
            return section.covered == Covered::by_text_if_given || section.name == "modes";
    const Key* key = key_of(part);
    return key != nullptr && key->fingerprint != nullptr && key->fingerprint(Case{}).empty();
}

// The parts that the table of keys declares.
void add_declared_parts(const Case& c, RunInfo& info) {
    for (const detail::SectionKeys& section : detail::key_table()) {
        for (const Key& key : section.keys)
            if (const std::string value = key.fingerprint == nullptr ? "" : key.fingerprint(c);
                !value.empty())
                (key.may_change == freely ? info.controls : info.problem)
                    .push_back({text(section.name, ".", key.name), value});
        if (section.covered == Covered::by_outcome ||
            (section.covered == Covered::by_text_if_given && c.ini.section(section.name).entries.empty()))
            continue;
        info.problem.push_back({text("[", section.name, "]"), sections_digest(c.ini, section.name)});
        if (section.name == "random")
            info.problem.back().value +=
                " " + detail::given_or_default(c.ini.section("members"), "seed").value;
    }
}

// The parts for what comes of the other keys.
Fingerprint outcome_of(const Case& c, const std::vector<Group>& groups) {
    std::string grouping, fluxes;
    for (const Group& group : groups) grouping += digest(bytes_of(group));
    for (const CarriedScalar& scalar : c.problem.scalars)  // the text of [boundary] lacks the word `flux`
        for (const ScalarCondition& condition : scalar.boundaries) fluxes += condition.value ? 'v' : 'f';
    Fingerprint parts = {{"the mesh", mesh_digest(c.problem.mesh)},
                         {"the members", members_digest(c.members)},
                         {"the groups", digest(grouping)},
                         {"[output]", detail::output_digest(c.problem, c.output)},
                         {"[scheme]", options_of(c)}};
    std::string regions;
    for (const detail::Region& region : c.problem.mesh.regions)
        regions += region.name + digest(bytes_of(region.triangles));
    if (c.reads_regions) parts.push_back({"the regions", digest(regions)});
    if (!fluxes.empty()) parts.push_back({"the scalars' conditions", fluxes});
    if (!c.tables_digest.empty()) parts.push_back({"[table]", c.tables_digest});
    if (c.time.steady && c.problem.start && !c.stored_start)  // it may lead to another steady flow
        parts.push_back({"[modes]", "from conduction"});
    return parts;
}

void add_deviation_warnings(const Case& c, RunInfo& info) {
    constexpr int most = 5;
    int found = 0;
    for (const Group& group : info.groups) {
        const std::string warning = deviation_warning(group, values_of(group, c.problem.viscosity), c.time);
        if (!warning.empty() && ++found <= most)
            info.warnings.push_back(warning + ", so the run may blow up; solver.groups = auto avoids this");
    }
    if (found > most)
        info.warnings.push_back("the viscosity condition is violated in " +
                                counted(found - most, "more group"));
}

}  // namespace

std::string differences(const Fingerprint& a, const Fingerprint& b) {
    std::vector<std::string> names;
    for (const Setting& part : a)
        for (const Setting& other : b)
            if (other.key == part.key && other.value != part.value) names.push_back(part.key);
    for (const auto& [one, other] : {std::pair{&a, &b}, {&b, &a}})
        for (const Setting& part : *one)
            if (is_optional(part) && detail::find_setting(*other, part.key) == nullptr)
                names.push_back(part.key);
    return join(names);
}

Fingerprint RunInfo::study() const {
    Fingerprint parts = problem;
    detail::append(parts, controls);
    return parts;
}

Fingerprint RunInfo::identity() const {
    Fingerprint parts = study();
    parts.push_back({"the shard", text(shard.index, "/", shard.total)});
    return parts;
}

TimeSettings RunInfo::time_of(int group) const {
    TimeSettings own = method(group).time;
    own.end = time.end;
    return own;
}

std::vector<int> RunInfo::own_groups() const {
    std::vector<int> own;
    for (int g = shard.index - 1; g < count(groups); g += shard.total)
        if (!groups[g].empty()) own.push_back(g);
    return own;
}

int RunInfo::add_group(Group group, int method) {
    do groups.emplace_back();
    while (!shard.has(count(groups) - 1));
    groups.back() = std::move(group);
    method_of_group.resize(groups.size(), method);
    return count(groups) - 1;
}

const Setting* detail::find_setting(const std::vector<Setting>& settings, const std::string& key) {
    const auto found = std::ranges::find(settings, key, &Setting::key);
    return found == settings.end() ? nullptr : &*found;
}

std::vector<Setting> detail::settings_of(const Ini& ini) {
    std::vector<Setting> settings;
    for (const Section& section : ini.sections)
        for (const Entry& entry : section.entries)
            settings.push_back(
                {section.title() + "." + trim(entry.name + " " + entry.argument), entry.value});
    return settings;
}

// From keys like "boundary inlet.heat flux".
Ini detail::stored_case(const RunInfo& info) {
    const std::set<std::string> wanted = {"members", "define", "output", "quantities", "line",
                                          "random",  "scalar", "fluid",  "boundary",   "modes"};
    const auto name_and_argument = [](const std::string& title) {
        const std::size_t gap = std::min(title.find(' '), title.size());
        return std::pair{title.substr(0, gap), trim(title.substr(gap))};
    };
    Ini ini{info.name, {}};
    std::map<std::string, int> places;  // of the sections, by title
    for (const auto& [key, value] : info.settings) {
        // Only a boundary's title, and a parameter's name, can have a dot of their own.
        const std::size_t dot = key.starts_with("boundary") ? key.rfind('.') : key.find('.');
        const auto section = name_and_argument(key.substr(0, dot)),
                   entry = name_and_argument(key.substr(dot + 1));
        if (!wanted.contains(section.first) || (section.first == "members" && entry.first == "file"))
            continue;
        const auto place = places.emplace(key.substr(0, dot), count(ini.sections));
        if (place.second) ini.sections.push_back({section.first, section.second, info.name, {}});
        ini.sections[place.first->second].entries.push_back({entry.first, entry.second, value, info.name});
    }
    return ini;
}

Fingerprint detail::method_parts(const Fingerprint& problem) {
    Fingerprint parts = problem;
    std::erase_if(parts, [](const Setting& part) { return !is_method(part); });
    return parts;
}

Fingerprint detail::flow_parts(const Fingerprint& problem) {
    Fingerprint parts = problem;
    std::erase_if(parts, is_method);
    return parts;
}

Fingerprint detail::with_extended_tables(Fingerprint stored, const Fingerprint& now) {
    for (Setting& part : stored)
        for (const Setting& other : now)
            if (part.key == "[table]" && other.key == part.key && extends_tables(part.value, other.value))
                part.value = other.value;
    return stored;
}

int detail::find_method(const std::vector<RunMethod>& methods, const RunMethod& wanted) {
    for (int m = 0; m < count(methods); ++m)
        if (differences(methods[m].parts, wanted.parts).empty()) return m;
    return -1;
}

Problem detail::problem_for(const RunMethod& method, Problem problem) {
    for (BoundaryCondition& condition : problem.boundaries) {
        condition.backflow = contains(method.backflow, lower_case(title_of(condition)));
        condition.along_normal = contains(method.along_normal, lower_case(title_of(condition)));
    }
    return problem;
}

std::string detail::output_digest(const Problem& problem, const OutputSettings& output) {
    return digest(text(join(problem.force_boundaries), ";", bytes_of(problem.probes), ";",
                       output.fields_every, ";", bytes_of(output.vtu_members), ";",
                       bytes_of(output.npy_members), join(gauge_columns(problem)),
                       problem.torque_boundaries.empty() ? "" : text(problem.torque_centre),
                       problem.flux_boundaries.empty() ? "" : ";" + join(problem.flux_boundaries)));
}

// While a failed group is being replaced, its members are in two.
std::vector<int> detail::own_members(const RunInfo& info) {
    std::vector<int> members;
    for (const int g : info.own_groups()) append(members, info.groups[g]);
    std::sort(members.begin(), members.end());
    members.erase(std::unique(members.begin(), members.end()), members.end());
    return members;
}

RunInfo describe_run(const Case& c, Shard shard) {
    RunInfo info;
    info.name = Path(c.ini.file).filename().string();
    info.settings = detail::settings_of(c.ini);
    info.groups = form_groups(c.problem, c.time, c.grouping);
    info.problem = outcome_of(c, info.groups);
    add_declared_parts(c, info);
    info.mesh = c.problem.mesh;
    info.unknowns = 3 * count(info.mesh.vertices) + 2 * count(find_topology(info.mesh).edges);
    info.members = c.members;
    info.columns = history_columns(c.problem);
    info.sites = detail::columns_of(c.problem);
    info.tolerance = c.solver.tolerance;
    info.time = c.time;
    info.output = c.output;
    info.shard = shard;
    info.methods = {{c.time, detail::method_parts(info.problem), options_of(c)}};
    for (const Scheme::Column& column : scheme_of(c.time).columns)
        info.methods[0].columns.push_back(column.name);
    for (const BoundaryCondition& condition : c.problem.boundaries) {
        if (condition.backflow) info.methods[0].backflow.push_back(lower_case(title_of(condition)));
        if (condition.along_normal) info.methods[0].along_normal.push_back(lower_case(title_of(condition)));
    }
    info.method_of_group.assign(info.groups.size(), 0);
    info.warnings = c.warnings;
    info.tables = c.tables;
    add_deviation_warnings(c, info);
    if (const std::string warning = detail::coefficient_warning(c.problem, c.time, info.groups);
        !warning.empty())
        info.warnings.push_back(warning);
    for (const CarriedScalar& scalar : c.problem.scalars) info.scalars.push_back(scalar.name);
    return info;
}

}  // namespace ensflow
