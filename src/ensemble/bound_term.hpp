// A term made ready for one ensemble: its patches, and its coefficients' data at their points.
#pragma once

#include <mutex>

#include "ensemble/member_values.hpp"
#include "ensemble/term.hpp"

namespace ensflow::detail {

// Who is in the lanes of a panel. A lane without a member repeats another's, so that it holds valid numbers.
struct LaneMembers {
    std::array<int, lanes> columns{};
    Each nu{};
    int panel = -1;                // unless the columns are in their own lanes of this panel of the ensemble
    std::vector<int> in_use = {};  // the lanes that have a member
};

// From the lanes' columns, of which the negative ones do not count; or for a whole panel of the ensemble.
LaneMembers lane_members(std::span<const int> columns, std::span<const double> viscosities);
LaneMembers panel_members(int panel, std::span<const double> viscosities);

// The first place at which a coefficient was not finite, or had the wrong sign. It is NaN there. A solver may
// then try another state, so this is no exception.
struct Fault {
    void note(int cell, std::string what);
    void raise(double t) const;  // throws RunError if there was one

    std::string message;
    int first_cell = 0;
    std::mutex mutex;
};

class BoundTerm {
  public:
    BoundTerm(Term term, const Space& space, const std::vector<int>& members);

    // An edge, or a cell of a list. An edge has three points, and the others have no weight.
    struct Piece {
        int cell, points;
        Edge edge;
        CurvedRule rule;
        std::array<Vector, rule_size> normals;
    };
    const std::vector<Piece>& pieces() const { return pieces_; }  // none if it is on all cells

    const Term& term() const { return term_; }
    const TermTraits& traits() const { return term_.traits; }  // with what its coefficients read
    int equation() const { return term_.scalar + 1; }          // 0 for the flow's, then each scalar's
    bool reads_scalar(int s) const;
    bool reads_solution() const { return reads_solution_; }  // in a coefficient
    // Can its derivative differ without bound between members; between steps?
    bool can_be_unlike() const {
        return is_free() && (varies_by_member_ || traits().shape == TermTraits::Shape::any);
    }
    bool can_shift() const {
        return is_free() && (varies_in_time_ || traits().shape == TermTraits::Shape::any);
    }
    bool has_formulas() const { return !points_.empty(); }
    bool varies_in_time() const { return varies_in_time_; }
    bool varies_by_member() const { return varies_by_member_; }

    void set_time(double t);

    // The values of a coefficient at the points, unless it is a formula.
    const MemberValues* data(int c) const {
        return term_.coefficients[c].formula.evaluate ? nullptr : data_[c].data();
    }

    // Both add the term on patch k, whose fields have been sampled. The second takes each coefficient as its
    // mean over the columns of the `team`.
    void add(int k, Patch<Each>& patch, const LaneMembers& own, Fault& fault) const;
    void add(int k, Patch<Dual>& patch, std::span<const int> team, Fault& fault) const;

  private:
    bool is_free() const { return !traits().is_plain && traits().shape != TermTraits::Shape::load; }

    struct Batch;
    template <class T>
    void evaluate(int c, int first_point, const Patch<T>& patch, const LaneMembers& own, Batch& batch,
                  Fault& fault,
                  std::span<const int> averaged = {}) const;  // the data of these columns, if any
    Dual mean_formula(int q, const Patch<Dual>& patch, int c, std::span<const double> means) const;

    Term term_;
    const Space* space_;
    std::vector<int> members_;
    std::vector<Piece> pieces_;
    std::vector<Point> points_;                    // kept only for the messages of formulas
    std::vector<std::vector<MemberValues>> data_;  // by coefficient
    bool reads_solution_ = false, varies_in_time_ = false, varies_by_member_ = false;
};

}  // namespace ensflow::detail
