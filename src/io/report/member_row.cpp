#include "io/report/member_row.hpp"

#include "io/plot/pictures.hpp"
#include "io/report/last_flows.hpp"
#include "io/results/history_charts.hpp"
#include "io/results/parameters.hpp"

namespace ensflow::detail {

// In a fluid at rest under its weight, the velocity is only the rounding of the pressure.
bool has_streamlines(const RunInfo& info, const Outcome& outcome, int member, const Flow& flow) {
    constexpr double least_share = 1e-9;  // of the pressure, for the stresses of the flow
    double speed = 0, pressure = 0;
    for (int node = 0; node < count(flow.u); ++node) {
        speed = std::max(speed, length({flow.u[node], flow.v[node]}));
        pressure = std::max(pressure, std::abs(flow.p[node]));
    }
    const Box box = bounding_box(info.mesh.vertices);
    const double viscous_speed = info.members.find("nu")->values[member] / length(box.high - box.low);
    return speed * (speed + viscous_speed) > least_share * pressure &&
           is_steady_at_end(info, outcome, member);
}

// It shows the first scalar; or else the speed of steady flows, and the vorticity of others.
std::vector<Plot> member_row(const RunInfo& info, const Outcome& outcome, const QuadraticMesh& mesh) {
    const std::vector<int> members = across_sweep(info, finished_members(info, outcome));
    if (members.size() < 2) return {};
    std::map<int, Flow> flows;
    std::vector<int> missing;  // after a failure or a merge, the row is not the one that was foreseen
    for (const int member : members) {
        const auto kept = outcome.row_flows.find(member);
        if (kept == outcome.row_flows.end() || kept->second.u.empty())
            missing.push_back(member);
        else
            flows[member] = kept->second;
    }
    for_each_last_flow(info, outcome, missing, [&](int member, const Flow& flow) { flows[member] = flow; });
    if (flows.size() < members.size()) return {};
    const bool steady = std::all_of(members.begin(), members.end(),
                                    [&](int member) { return is_steady_at_end(info, outcome, member); });
    const bool of_scalar = !info.scalars.empty();
    std::vector<Tile> tiles;
    for (const int member : members) {
        const Flow& flow = flows[member];
        const FrameValues all(mesh, flow);
        const std::span<const double> shown =
            of_scalar ? all.scalar(0) : all[steady ? FrameValues::speed : FrameValues::curl];
        tiles.push_back({member_label(info, member),
                         {shown.begin(), shown.end()},
                         has_streamlines(info, outcome, member, flow) ? &flow : nullptr});
    }
    const bool lines =
        std::any_of(tiles.begin(), tiles.end(), [](const Tile& tile) { return tile.flow != nullptr; });
    const std::string title =
        text(of_scalar ? info.scalars[0]
             : steady  ? "speed"
                       : "vorticity (clipped)",
             lines ? " and streamlines" : "", info.time.steady ? "" : text(" at t = ", info.time.end));
    const TileRow row =
        tile_row(mesh, tiles, title, of_scalar || steady ? Shading::whole_range : Shading::diverging);
    std::vector<Plot> plots = {{"row_scale", row.scale}};
    for (int k = 0; k < count(members); ++k)
        plots.push_back({text("row_member_", members[k] + 1), row.pictures[k]});
    return plots;
}

}  // namespace ensflow::detail
