#include "ensemble/member_values.hpp"

#include <algorithm>

namespace ensflow::detail {

MemberValues::MemberValues(const std::vector<Piece>& pieces, std::vector<int> members)
    : members_(std::move(members)) {
    for (const auto& [field, points] : pieces) {
        if (points.empty()) continue;
        samplers_.emplace_back(field ? field.sampler_at(points) : nullptr, count(points));
        points_ += count(points);
        varies_in_time_ = varies_in_time_ || (field && field.varies_in_time);
        varies_by_member_ = varies_by_member_ || (field && field.varies_by_member);
    }
    while (!fill(0)) uniform_ = false;
    if (!varies_in_time_) samplers_ = {};
}

void MemberValues::set_time(double t) {
    if (!varies_in_time_ || t == time_) return;
    while (!fill(t)) uniform_ = false;
    time_ = t;
}

// Returns false if the values were taken to be uniform, and are not.
bool MemberValues::fill(double t) {
    const int size = count(members_), kept = uniform_ ? 1 : points_;
    panel_stride_ = kept;
    point_stride_ = uniform_ ? 0 : 1;
    packs_.assign(static_cast<std::size_t>(packs_for(size)) * kept, Pack{});
    std::vector<double> values(std::max(1, points_)), sums(kept);
    for (int j = 0; j < packs_for(size) * lanes; ++j) {  // spare lanes repeat the last member
        if (j == 0 || (varies_by_member_ && j < size)) {
            std::span<double> rest = values;
            for (const auto& [sampler, points] : samplers_) {
                if (sampler) sampler(t, members_[j], rest.first(points));
                rest = rest.subspan(points);
            }
            if (uniform_ && std::count(values.begin(), values.end(), values[0]) < count(values)) return false;
        }
        Pack* const panel = &packs_[static_cast<std::size_t>(j / lanes) * kept];
        for (int i = 0; i < kept; ++i) {
            panel[i][j % lanes] = values[i];
            if (j < size) sums[i] += values[i];
        }
    }
    mean_.resize(points_);
    for (int i = 0; i < points_; ++i)
        mean_[i] = varies_by_member_ ? sums[uniform_ ? 0 : i] / size : values[i];
    return true;
}

Each MemberValues::at(int point, int panel, const std::array<int, lanes>& columns) const {
    if (!varies_by_member_) return Each{} + mean_[point];
    if (panel >= 0) return (*this)[{point, panel}];
    Each gathered{};
    for (int lane = 0; lane < lanes; ++lane)
        gathered[lane] = (*this)[{point, columns[lane] / lanes}][columns[lane] % lanes];
    return gathered;
}

Each MemberValues::at(const CellPack& pack, int q, int column) const {
    Each gathered{};
    for (int lane = 0; lane < lanes; ++lane)
        gathered[lane] = (*this)[{rule_size * pack.cells[lane] + q, column / lanes}][column % lanes];
    return gathered;
}

double MemberValues::mean(int point, std::span<const int> columns) const {
    if (!varies_by_member_ || columns.size() == members_.size()) return mean_[point];
    double sum = 0;
    for (const int j : columns) sum += (*this)[{point, j / lanes}][j % lanes];
    return sum / count(columns);
}

std::span<const Pack> MemberValues::held(int panel) const { return {&(*this)[{0, panel}], panel_stride_}; }

Each MemberValues::least(int panel) const {
    Each result = held(panel)[0];
    for (const Each& value : held(panel)) result = min(result, value);
    return result;
}

Each MemberValues::most(int panel) const {
    Each result = held(panel)[0];
    for (const Each& value : held(panel)) result = max(result, value);
    return result;
}

Each MemberValues::largest_size(int panel) const { return max(most(panel), -least(panel)); }

std::vector<Point> cell_points(const Space& space) {
    std::vector<Point> points;
    points.reserve(rule_size * space.cells.size());
    for (const Cell& cell : space.cells)
        for (const QuadraturePoint& q : degree_5_rule)
            points.push_back(space.quadratic.point(cell.triangle, q.at));
    return points;
}

std::vector<Point> positions_of(std::span<const Place> places) {
    std::vector<Point> points;
    for (const Place& at : places) points.push_back(at.position);
    return points;
}

ScalarField component(const VectorField& field, double Vector::*axis) {
    ScalarField result;
    if (!field) return result;
    result.varies_in_time = field.varies_in_time;
    result.varies_by_member = field.varies_by_member;
    result.sampler_at = [field, axis](std::vector<Point> points) -> ScalarField::Sampler {
        return [whole = field.sampler_at(std::move(points)), axis](double t, int member,
                                                                   std::span<double> values) {
            std::vector<Vector> vectors(values.size());
            whole(t, member, vectors);
            for (int i = 0; i < count(values); ++i) values[i] = vectors[i].*axis;
        };
    };
    return result;
}

ScalarField with_sign(ScalarField field, Sign sign, const std::string& what) {
    if (!field || sign == Sign::any) return field;
    field.sampler_at = [plain_at = field.sampler_at, sign,
                        what](const std::vector<Point>& points) -> ScalarField::Sampler {
        return
            [plain = plain_at(points), points, sign, what](double t, int member, std::span<double> values) {
                plain(t, member, values);
                for (int i = 0; i < count(values); ++i)
                    if (sign == Sign::positive ? values[i] <= 0 : values[i] < 0)
                        throw InputError(
                            what, sign == Sign::positive ? " must be positive" : " must not be negative",
                            ", but is ", values[i], " for member ", member + 1, " at the point ", points[i]);
            };
    };
    return field;
}

}  // namespace ensflow::detail
