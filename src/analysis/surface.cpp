#include "analysis/surface.hpp"

#include <set>

#include "ensemble/boundary_data.hpp"
#include "ensemble/problem_checks.hpp"

namespace ensflow::detail {
namespace {

// The edges, joined end to end into pieces.
std::vector<std::vector<Edge>> chains_of(const Mesh& mesh, std::vector<Edge> edges) {
    const auto from_left = [&](const Edge& a, const Edge& b) {
        const Point p = mesh.vertices[a[0]], q = mesh.vertices[b[0]];
        return std::tie(p.x, p.y, a) < std::tie(q.x, q.y, b);
    };
    std::sort(edges.begin(), edges.end(), from_left);
    std::set<Edge> unused(edges.begin(), edges.end());
    std::set<int> ends;
    for (const Edge& edge : edges) ends.insert(edge[1]);
    std::vector<std::vector<Edge>> chains;
    for (const bool loops : {false, true}) {  // what is left after the open pieces is closed
        for (const Edge& start : edges) {
            if (!unused.contains(start) || (!loops && ends.contains(start[0]))) continue;
            std::vector<Edge>& chain = chains.emplace_back();
            for (auto edge = unused.find(start);
                 edge != unused.end() && (chain.empty() || (*edge)[0] == chain.back()[1]);
                 edge = unused.lower_bound({chain.back()[1], 0})) {
                chain.push_back(*edge);
                unused.erase(edge);
            }
        }
    }
    std::sort(chains.begin(), chains.end(),
              [&](const auto& a, const auto& b) { return from_left(a[0], b[0]); });
    return chains;
}

// A triangle's side, which may be bent, from the share 0 of the way along it to 1.
struct BoundarySide {
    const QuadraticMesh& mesh;
    Topology::Side side;

    Point node(int i) const { return mesh.nodes[mesh.triangles[side.triangle][i]]; }
    Location at(double share) const {
        Location where{side.triangle, {}};
        where.at[side.k] = 1 - share;
        where.at[next(side.k)] = share;
        return where;
    }
    Vector slope(double share) const {
        return (4 * share - 3) * node(side.k) + (4 - 8 * share) * node(3 + side.k) +
               (4 * share - 1) * node(next(side.k));
    }
    double half_length(double from) const {  // by Simpson's rule
        return (length(slope(from)) + 4 * length(slope(from + 0.25)) + length(slope(from + 0.5))) / 12;
    }
};

double largest_magnitude(std::span<const double> values) {
    double largest = 0;
    for (const double value : values) largest = std::max(largest, std::abs(value));
    return largest;
}

}  // namespace

Surface::Surface(const Mesh& mesh, const std::string& name, const std::vector<BoundaryCondition>& conditions,
                 Formula viscosity)
    : viscosity_(std::move(viscosity)) {
    const Topology topology = find_topology(mesh);
    mesh_ = quadratic_mesh(mesh, topology);
    std::set<Edge> slipping, images;  // the second has the pairs of vertices that periodic sides join
    for (const auto& [edge, c] : assign_conditions(mesh, conditions))
        if (conditions[c].kind == BoundaryCondition::Kind::slip) slipping.insert(edge);
    for (const BoundaryCondition& condition : conditions)
        for (const auto& [a, b] : check_condition(mesh, condition))
            images.insert({{a[0], b[1]}, {b[1], a[0]}, {a[1], b[0]}, {b[0], a[1]}});
    for (const std::vector<Edge>& chain : chains_of(mesh, edges_named(mesh, name))) {
        std::vector<bool> slips(chain.size());
        for (int e = 0; e < count(chain); ++e) slips[e] = slipping.contains(chain[e]);
        const Edge ends = {chain.front()[0], chain.back()[1]};
        add_piece(topology, chain, slips, ends[0] == ends[1] || images.contains(ends));
    }
    std::vector<Point> points(readings_.size());
    for (int r = 0; r < count(readings_); ++r) points[r] = stations_[readings_[r].station].position;
    for (const ScalarField& field : viscosity_.data) viscosity_data_.push_back(field.sampler_at(points));
}

void Surface::add_piece(const Topology& topology, const std::vector<Edge>& edges,
                        const std::vector<bool>& slips, bool closed) {
    const auto goes_on = [](const Reading& before, const Reading& after) {
        return dot(before.tangent, after.tangent) > std::cos(corner_angle) && before.slips == after.slips;
    };
    const int first_station = count(stations_), first_reading = count(readings_);
    double s = stations_.empty() ? 0 : stations_.back().s;
    for (int e = 0; e < count(edges); ++e) {
        const BoundarySide side{mesh_, topology.side_on[topology.find(edges[e])]};
        for (const double share : {0.0, 0.5, 1.0}) {
            if (share > 0) s += side.half_length(share - 0.5);
            Reading reading{0, side.at(share), side.slope(share) / length(side.slope(share)),
                            side.half_length(0) + side.half_length(0.5), slips[e]};
            if (e == 0 || share > 0 || !goes_on(readings_.back(), reading))
                stations_.push_back({s, mesh_.point(reading.where.triangle, reading.where.at)});
            reading.station = count(stations_) - 1;
            readings_.push_back(reading);
        }
    }
    pieces_.push_back({first_station, count(stations_) - 1, closed});
    Reading start = readings_[first_reading], end = readings_.back();
    if (!closed || !goes_on(end, start)) return;
    // The two ends are one place, so each also gets the other's reading.
    std::swap(start.station, end.station);
    readings_.insert(readings_.end(), {start, end});
}

std::vector<double> Surface::viscosities(const Flow& flow, int member) const {
    using Input = Formula::Input;
    std::vector<double> values(readings_.size());
    std::vector<std::vector<double>> lists;
    for (const ScalarField::Sampler& sample : viscosity_data_) sample(0, member, lists.emplace_back(values));
    if (!viscosity_.evaluate) return lists[0];
    for (const auto [field, part] : viscosity_.inputs) {
        const auto& nodal = field == Input::u   ? flow.u
                            : field == Input::v ? flow.v
                                                : flow.scalars[field - Input::first_scalar];
        std::vector<double>& list = lists.emplace_back(values);
        for (int r = 0; r < count(readings_); ++r) {
            const auto [triangle, at] = readings_[r].where;
            const std::array<Vector, 6> slopes = p2_gradients(mesh_.geometry(triangle, at), at);
            for (int i = 0; i < 6; ++i)
                list[r] += nodal[mesh_.triangles[triangle][i]] *
                           std::array{p2_values(at)[i], slopes[i].x, slopes[i].y}[part];
        }
    }
    std::vector<const double*> arguments(lists.size());
    for (int k = 0; k < count(lists); ++k) arguments[k] = lists[k].data();
    viscosity_.evaluate(count(values), arguments, values.data(), nullptr);
    return values;
}

Surface::Stresses Surface::stresses(const Flow& flow, int member, double nu) const {
    const int size = count(readings_);
    std::vector<double> strains(size);
    const std::vector<double> viscosities =
        viscosity_ ? this->viscosities(flow, member) : std::vector(size, nu);
    for (int r = 0; r < size; ++r) {
        const Reading& reading = readings_[r];
        const Vec2<Vector> grad = velocity_at(mesh_, flow, reading.where.triangle, reading.where.at).grad;
        const double mixed = grad.x.y + grad.y.x;
        const Vec2<Vector> twice_strain = {{2 * grad.x.x, mixed}, {mixed, 2 * grad.y.y}};
        const Vector inward{-reading.tangent.y, reading.tangent.x};
        strains[r] = reading.slips ? 0 : dot(reading.tangent, dot(inward, twice_strain));
    }

    Stresses result{std::vector<double>(stations_.size()), std::vector<double>(stations_.size()), {}};
    std::vector<double> weights(stations_.size());
    for (const Reading& reading : readings_) weights[reading.station] += reading.weight;
    for (int r = 0; r < size; ++r) {
        const Reading& reading = readings_[r];
        const double share = reading.weight / weights[reading.station];
        result.pressure[reading.station] += share * value_at(mesh_, flow.p, reading.where);
        result.shear[reading.station] += share * viscosities[r] * strains[r];
    }

    // A sign means nothing below what the solver leaves: beside the largest shear, beside the viscous stress
    // that the flow's speed suggests, and beside the rounding of the pressure in a fluid at rest.
    const double speed = std::max(largest_magnitude(flow.u), largest_magnitude(flow.v));
    const double noise =
        std::max({1e-6 * largest_magnitude(result.shear), 1e-5 * nu * speed / stations_.back().s,
                  1e-10 * largest_magnitude(flow.p)});
    for (const Piece& piece : pieces_) find_reversals(piece, noise, result);
    return result;
}

// Between two stations whose signs are sure and differ, it is where the line through the values first crosses
// 0.
void Surface::find_reversals(const Piece& piece, double noise, Stresses& stresses) const {
    const std::vector<double>& shear = stresses.shear;
    const auto after = [&](int k) { return k == piece.last ? piece.first : k + 1; };
    std::vector<int> sure;
    for (int k = piece.first; k <= piece.last; ++k)
        if (std::abs(shear[k]) > noise) sure.push_back(k);
    if (piece.closed && !sure.empty()) sure.push_back(sure.front());
    const int known = count(stresses.reversals);
    for (int i = 0; i + 1 < count(sure); ++i) {
        const double sign = shear[sure[i]] > 0 ? 1 : -1;
        if (sign * shear[sure[i + 1]] > 0) continue;
        int k = sure[i];
        while (!(sign * shear[after(k)] <= 0)) k = after(k);
        const Station &from = stations_[k], &to = stations_[after(k)];
        const double share = k == piece.last ? 1 : shear[k] / (shear[k] - shear[after(k)]);
        stresses.reversals.push_back(
            {std::lerp(from.s, to.s, share), from.position + share * (to.position - from.position)});
    }
    std::sort(stresses.reversals.begin() + known, stresses.reversals.end(),
              [](const Station& a, const Station& b) { return a.s < b.s; });
}

}  // namespace ensflow::detail
