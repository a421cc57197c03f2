// A given function at a fixed list of points, for all the members of an ensemble at once.
#pragma once

#include <cstdint>

#include "ensemble/patch.hpp"
#include "fem/general_forms.hpp"

namespace ensflow::detail {

class MemberValues {
  public:
    // The list may be made of pieces, each with a function of its own. An absent one is zero.
    struct Piece {
        ScalarField field;
        std::vector<Point> points;
    };

    MemberValues() = default;
    MemberValues(const std::vector<Piece>& pieces, std::vector<int> members);  // at t = 0

    void set_time(double t);

    const Each& operator[](Where at) const {
        return packs_[at.panel * panel_stride_ + at.point * point_stride_];
    }

    // For lanes that hold these columns. The panel is -1, unless they are in their own lanes of it.
    Each at(int point, int panel, const std::array<int, lanes>& columns) const;
    Each at(const CellPack& pack, int q, int column) const;  // for lanes that hold these cells

    double mean(int point, std::span<const int> columns) const;
    const std::vector<double>& mean() const { return mean_; }  // at each point, over all members
    bool is_uniform() const { return uniform_; }
    bool varies_by_member() const { return varies_by_member_; }

    Each least(int panel) const;  // over the points; 0 if there are none
    Each most(int panel) const;
    Each largest_size(int panel) const;

  private:
    bool fill(double t);
    std::span<const Pack> held(int panel) const;

    std::vector<std::pair<ScalarField::Sampler, int>> samplers_;  // with the number of their points
    std::vector<int> members_;
    int points_ = 0;
    bool varies_in_time_ = false, varies_by_member_ = false;
    bool uniform_ = true;  // no member's value has depended on the point, so one is held for each
    std::size_t panel_stride_ = 1, point_stride_ = 0;
    double time_ = 0;
    AlignedVector<Pack> packs_;
    std::vector<double> mean_;
};

// The quadrature points, in the order in which Where counts them.
std::vector<Point> cell_points(const Space& space);
std::vector<Point> positions_of(std::span<const Place> places);

ScalarField component(const VectorField& field, double Vector::*axis);

// The same field, but that a value of the wrong sign is an InputError. `what` opens its message.
ScalarField with_sign(ScalarField field, Sign sign, const std::string& what);

inline Each inverse_or_zero(const Each& a) { return abs(a) > 1e-290 ? 1 / a : Each{}; }

}  // namespace ensflow::detail
