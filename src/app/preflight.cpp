// What would stop a run half way, found before its first step.
#include "app/runner.hpp"
#include "io/case/sections.hpp"
#include "physics/readings.hpp"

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
    const double members = info.members.size;
    const int size = largest_size(info.groups);
    std::vector<MemoryNeed> parts = {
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
              counted(info.members.size, "member"))}};
    for (const Output& output : outputs())
        if (output.memory != nullptr) parts.push_back(output.memory(info));
    double total = 0;
    for (const auto& [bytes, cause] : parts) total += bytes;
    require_memory(total, c.ini.file + ": " + std::ranges::max(parts, {}, &MemoryNeed::bytes).cause);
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
