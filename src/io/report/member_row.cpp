#include "io/report/member_row.hpp"

#include "io/plot/pictures.hpp"
#include "io/report/last_flows.hpp"
#include "io/results/history_charts.hpp"
#include "io/results/parameters.hpp"

namespace ensflow::detail {
namespace {

constexpr int most_in_row = 6;

// Evenly spread in the order of the first parameter, with both its ends.
std::vector<int> members_across_sweep(const RunInfo& info, const Outcome& outcome) {
    std::vector<int> members = finished_members(info, outcome);
    if (const std::vector<const MemberColumn*> parameters = distinct_parameters(info); !parameters.empty())
        std::stable_sort(members.begin(), members.end(),
                         [&](int a, int b) { return parameters[0]->values[a] < parameters[0]->values[b]; });
    if (count(members) <= most_in_row) return members;
    std::vector<int> chosen(most_in_row);
    for (int k = 0; k < most_in_row; ++k)
        chosen[k] = members[std::lround(k * (count(members) - 1.0) / (most_in_row - 1))];
    return chosen;
}

}  // namespace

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
    const std::vector<int> members = members_across_sweep(info, outcome);
    if (members.size() < 2) return {};
    std::map<int, Flow> flows;
    for_each_last_flow(info, outcome, members, [&](int member, const Flow& flow) { flows[member] = flow; });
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
