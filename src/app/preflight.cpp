#include "app/preflight.hpp"

#include <algorithm>

#include "io/case/sections.hpp"
#include "io/report/answers.hpp"
#include "io/report/profiles.hpp"
#include "io/results/grid_file.hpp"
#include "physics/readings.hpp"
#include "study/time_grid.hpp"

namespace ensflow::detail {
namespace {

// A few points of the field are enough to show a table that ends too soon.
template <class T>
void sample_at_end(const Field<T>& field, std::vector<Point> points, const Case& c) {
    constexpr std::size_t enough = 8;
    if (!field || !field.varies_in_time) return;
    points.resize(std::min(points.size(), enough));
    std::vector<T> values(points.size());
    const typename Field<T>::Sampler sample = field.sampler_at(std::move(points));
    for (int member = 0; member < (field.varies_by_member ? c.members.size : 1); ++member) {
        try {
            sample(0, member, values);
        } catch (const InputError&) {  // then time is not the cause, and the run may never use these points
            return;
        }
        sample(c.time.end, member, values);
    }
}

}  // namespace

// The history is on the disk twice: as it is stored, and as text.
void check_disk(const RunInfo& info, const Path& out, bool resume) {
    require_room_for_grid(info, out, resume);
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

double memory_of_worker(const Case& c, const RunInfo& info) {
    std::vector<int> largest(info.methods.size());
    for (int g = 0; g < count(info.groups); ++g)
        largest[info.method_of_group[g]] = std::max(largest[info.method_of_group[g]], count(info.groups[g]));
    double bytes = 0;
    for (int m = 0; m < count(largest); ++m)
        bytes = std::max(
            bytes, memory_needed(count(info.mesh.triangles), largest[m], c.solver, info.methods[m].time) +
                       physics_memory(c.problem, largest[m], info.methods[m].time));
    return bytes;
}

void check_memory(const Case& c, const RunInfo& info) {
    constexpr double bytes_of_record = 400;  // of a group, without its history
    constexpr double bytes_of_column = 24;   // for a member: its last steps, which stay in memory
    constexpr int other_columns = 10;        // its errors, its bounds and the scheme's columns
    const Quantities q = stored_quantities(info);
    const double members = info.members.size;
    const int size = largest_size(info.groups);
    const std::vector<std::pair<double, std::string>> parts = {
        {memory_of_worker(c, info),
         size > 1 ? text("the mesh is too fine for groups of ", size,
                         "; lower solver.max_group_size, or set solver.preconditioner = block")
                  : "the mesh is too fine; coarsen it, or set solver.preconditioner = block"},
        {bytes_of_parameter * members * count(info.members.columns),
         text(counted(count(info.members.columns), "parameter"), " are too many for ",
              counted(info.members.size, "member"))},
        {bytes_of_record * count(info.groups) +
             bytes_of_column * members * (other_columns + count(info.columns)),
         text(counted(count(info.columns), "column"), " of the history are too many for ",
              counted(info.members.size, "member"))},
        {memory_of_profiles(info),
         text("the lines and surfaces have too many points for ", counted(info.members.size, "member"))},
        {memory_of_answers(q, info), text(q.names.size(), " quantities are too many for ",
                                          counted(info.members.size, "member"), " in groups of ", size)}};
    double total = 0;
    for (const auto& [bytes, cause] : parts) total += bytes;
    require_memory(total, c.ini.file + ": " + std::max_element(parts.begin(), parts.end())->second);
}

void check_tables_reach_end(const Case& c) {
    if (c.tables.empty()) return;
    const Mesh& mesh = c.problem.mesh;
    Point centre{};
    for (const int vertex : mesh.triangles[0]) centre = centre + (1.0 / 3) * mesh.vertices[vertex];
    sample_at_end(c.problem.force, {centre}, c);
    for (const BoundaryCondition& condition : c.problem.boundaries) {
        std::vector<Point> middles;
        for (const int boundary : find_boundaries(mesh, condition.names[0]))
            for (const Edge& edge : mesh.boundaries[boundary].edges)
                middles.push_back(0.5 * (mesh.vertices[edge[0]] + mesh.vertices[edge[1]]));
        sample_at_end(condition.velocity, middles, c);
        sample_at_end(condition.pressure, middles, c);
        sample_at_end(condition.flux, middles, c);
    }
}

}  // namespace ensflow::detail
