#include "io/report/profiles.hpp"

#include "analysis/point_finder.hpp"
#include "ensemble/boundary_data.hpp"
#include "io/escaping.hpp"
#include "io/report/answers.hpp"
#include "io/report/last_flows.hpp"

namespace ensflow::detail {
namespace {

constexpr const char* separation_name = "separation.csv";

std::string profile_file(const char* folder, const std::string& name) {
    return text(folder, "/", file_stem(name), ".csv");
}

std::vector<std::vector<double>> along_line(const QuadraticMesh& mesh,
                                            const std::vector<std::optional<Location>>& places,
                                            const Flow& flow) {
    std::vector<std::span<const double>> fields = {flow.u, flow.v, flow.p};
    fields.insert(fields.end(), flow.scalars.begin(), flow.scalars.end());
    std::vector values(fields.size(), std::vector<double>(places.size(), std::nan("")));
    for (int k = 0; k < count(places); ++k)
        if (const std::optional<Location>& place = places[k])
            for (int f = 0; f < count(fields); ++f) values[f][k] = value_at(mesh, fields[f], *place);
    return values;
}

void stream_profiles(const Profiles& profiles, const std::vector<int>& members,
                     const ResultDirectory::Sink& write) {
    std::vector<std::string> header = {"member", "s", "x", "y"};
    for (const std::string& field : profiles.fields)  // a scalar may be called s
        header.push_back(std::count(header.begin(), header.end(), field) > 0 ? "own_" + field : field);
    write(csv_header(header));
    std::vector<double> row;
    for (const int member : members) {
        const auto own = profiles.values.find(member);
        for (int k = 0; k < count(profiles.stations); ++k) {
            const Surface::Station& at = profiles.stations[k];
            row = {at.s, at.position.x, at.position.y};
            row.resize(3 + profiles.fields.size(), std::nan(""));
            for (int f = 0; own != profiles.values.end() && f < count(profiles.fields); ++f)
                row[3 + f] = own->second[f][k];
            std::string line = std::to_string(member + 1);
            append_csv(line, row);
            write(line + '\n');
        }
    }
}

void stream_separation(const std::vector<Profiles>& surfaces, const ResultDirectory::Sink& write) {
    write("member,boundary,s,x,y\n");
    for (const auto& finished : surfaces[0].reversals) {
        for (const Profiles& surface : surfaces) {
            for (const Surface::Station& at : surface.reversals.at(finished.first)) {
                std::string line = text(finished.first + 1, ",", csv_text(surface.name));
                append_csv(line, std::array{at.s, at.position.x, at.position.y});
                write(line + '\n');
            }
        }
    }
}

}  // namespace

Views stored_views(const RunInfo& info) {
    return read_views(stored_case(info), info.mesh, info.members, info.tables);
}

AllProfiles find_profiles(const RunInfo& info, const Outcome& outcome) {
    const Views views = stored_views(info);
    AllProfiles all;
    if (views.lines.empty() && views.surfaces.empty()) return all;
    require_memory(memory_of_profiles(info),
                   "the lines and surfaces have too many points for so many members");
    const QuadraticMesh mesh = quadratic_mesh(info.mesh, find_topology(info.mesh));
    const PointFinder finder(mesh);
    std::vector<std::vector<std::optional<Location>>> places;  // by line
    for (const ProfileLine& line : views.lines) {
        all.lines.push_back(
            {line.name, std::vector<Surface::Station>(line.points), views.fields, line.overlays});
        places.emplace_back(line.points);
        for (int k = 0; k < line.points; ++k) {
            all.lines.back().stations[k] = {length(line.to - line.from) * k / (line.points - 1),
                                            line.point(k)};
            places.back()[k] = finder.find(line.point(k));
        }
    }
    std::vector<Surface> surfaces;
    for (const std::string& name : views.surfaces) {
        surfaces.emplace_back(info.mesh, name, views.conditions, views.viscosity);
        all.surfaces.push_back({name, surfaces.back().stations(), {"p", "shear"}});
    }
    for_each_last_flow(info, outcome, own_members(info), [&](int member, const Flow& flow) {
        for (int k = 0; k < count(places); ++k)
            all.lines[k].values[member] = along_line(mesh, places[k], flow);
        for (int k = 0; k < count(surfaces); ++k) {
            const Surface::Stresses own =
                surfaces[k].stresses(flow, member, info.members.find("nu")->values[member]);
            all.surfaces[k].values[member] = {own.pressure, own.shear};
            all.surfaces[k].reversals[member] = own.reversals;
        }
    });
    return all;
}

double memory_of_profiles(const RunInfo& info) {
    constexpr double bookkeeping = 40;  // in numbers, for each profile
    const Views views = stored_views(info);
    double numbers = 0;  // for one member. An edge has two stations of two fields
    for (const ProfileLine& line : views.lines)
        numbers += bookkeeping + 1.0 * line.points * count(views.fields);
    for (const std::string& name : views.surfaces)
        numbers += bookkeeping + 4.0 * count(edges_named(info.mesh, name));
    return sizeof(double) * numbers * count(own_members(info));
}

std::vector<std::string> view_files(const RunInfo& info) {
    const Views views = stored_views(info);
    std::vector<std::string> names;
    names.reserve(views.lines.size() + views.surfaces.size());
    for (const ProfileLine& line : views.lines) names.push_back(profile_file("lines", line.name));
    for (const std::string& name : views.surfaces) names.push_back(profile_file("surfaces", name));
    if (!views.surfaces.empty()) names.emplace_back(separation_name);
    if (info.output.grid[0] > 0)
        names.insert(names.end(), {"npy/grid.npy", "npy/grid_x.npy", "npy/grid_y.npy"});
    return names;
}

void write_profiles(ResultDirectory& directory, const RunInfo& info, const AllProfiles& profiles) {
    const std::vector<int> members = own_members(info);
    const auto write_all = [&](const char* folder, const std::vector<Profiles>& some) {
        for (const Profiles& own : some)
            directory.stream(profile_file(folder, own.name),
                             [&](const auto& write) { stream_profiles(own, members, write); });
    };
    write_all("lines", profiles.lines);
    write_all("surfaces", profiles.surfaces);
    if (!profiles.surfaces.empty())
        directory.stream(separation_name,
                         [&](const auto& write) { stream_separation(profiles.surfaces, write); });
}

}  // namespace ensflow::detail
