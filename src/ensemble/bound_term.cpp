#include "ensemble/bound_term.hpp"

#include <cstring>
#include <numeric>

namespace ensflow {

std::vector<Term>& RegisteredTerm::all() {
    static std::vector<Term> terms;
    return terms;
}

namespace detail {
namespace {

using Input = Formula::Input;

template <class T>
ENSFLOW_INLINE T input_at(const Patch<T>& patch, int q, Input input) {
    if (input.field == Input::p) return patch.pressure[q];
    if (input.field == Input::nx) return T{} + patch.normals[q].x;
    if (input.field == Input::ny) return T{} + patch.normals[q].y;
    const PatchField<T>& field =
        patch.fields[input.field < Input::first_scalar ? input.field : 2 + input.field - Input::first_scalar];
    if (input.part == Input::value) return field.at[q].value + field.origin;
    return input.part == Input::dx ? field.at[q].grad.x : field.at[q].grad.y;
}

template <class T>
Each value_at(const MemberValues& values, int first_point, int q, const Patch<T>& patch,
              const LaneMembers& own) {
    return patch.pack != nullptr ? values.at(*patch.pack, q, own.columns[0])
                                 : values.at(first_point + q, own.panel, own.columns);
}

Each in_lanes(const Each& x) { return x; }
Each in_lanes(const Dual& x) { return Each{} + x.value; }

template <class T>
std::string describe_fault(const Coefficient& coefficient, double value, const Patch<T>& patch, int q,
                           int lane) {
    const std::array<const char*, 3> wanted = {"be finite", "be positive and finite",
                                               "be finite and not negative"};
    const Vec2<Vec2<T>> grad = At(patch, q).u.grad;
    const bool unsheared = in_lanes(dot(grad.x, grad.x) + dot(grad.y, grad.y))[lane] == 0;
    const bool of_shear = std::any_of(coefficient.formula.inputs.begin(), coefficient.formula.inputs.end(),
                                      [](Input input) { return input.field <= Input::v && input.part != 0; });
    return text(of_shear && unsheared
                    ? "where the shear is 0 (a power law needs a floor, as in max(shear, 1e-6)), "
                    : "",
                coefficient.formula.name, " must ", wanted[static_cast<int>(coefficient.sign)], ", but is ",
                value, std::isnan(value) ? coefficient.formula.hint : "");
}

}  // namespace

LaneMembers lane_members(std::span<const int> columns, std::span<const double> viscosities) {
    const int any = *std::max_element(columns.begin(), columns.end());
    LaneMembers own{.panel = any / lanes};
    for (int lane = 0; lane < lanes; ++lane) {
        const bool used = lane < count(columns) && columns[lane] >= 0;
        own.columns[lane] = used ? columns[lane] : any;
        own.nu[lane] = viscosities[own.columns[lane]];
        if (used) own.in_use.push_back(lane);
        if (used && columns[lane] != any / lanes * lanes + lane) own.panel = -1;
    }
    return own;
}

LaneMembers panel_members(int panel, std::span<const double> viscosities) {
    std::vector<int> columns(std::min(lanes, count(viscosities) - panel * lanes));
    std::iota(columns.begin(), columns.end(), panel * lanes);
    return lane_members(columns, viscosities);
}

// The lowest cell is kept, so that the message does not depend on the threads.
void Fault::note(int cell, std::string what) {
    const std::lock_guard lock(mutex);
    if (!message.empty() && first_cell <= cell) return;
    message = std::move(what);
    first_cell = cell;
}

void Fault::raise(double t) const {
    if (!message.empty()) throw RunError(message, ", at t = ", t);
}

BoundTerm::BoundTerm(Term term, const Space& space, const std::vector<int>& members)
    : term_(std::move(term)), space_(&space), members_(members) {
    TermTraits& traits = term_.traits;
    std::vector<Point> points;
    const auto add_piece = [&](std::span<const Place> places, const Edge& edge) {
        Piece& piece = pieces_.emplace_back(Piece{places[0].cell, count(places), edge, {}, {}});
        for (int q = 0; q < piece.points; ++q) {
            piece.rule.weight[q] = places[q].weight;
            piece.rule.phi[q] = places[q].phi;
            piece.rule.grad[q] = places[q].grad_phi;
            piece.normals[q] = places[q].normal;
            points.push_back(places[q].position);
        }
    };
    for (const Edge& edge : traits.edges) add_piece(places_on(space, {edge}), edge);
    for (const int c : traits.cells) add_piece(places_in(space, c), {});
    if (pieces_.empty() && !term_.coefficients.empty()) points = cell_points(space);

    for (const Coefficient& coefficient : term_.coefficients) {
        std::vector<MemberValues>& own = data_.emplace_back();
        for (const ScalarField& field : coefficient.formula.data) {
            const bool is_whole = !coefficient.formula.evaluate;
            own.push_back(
                {{{is_whole ? with_sign(field, coefficient.sign, coefficient.formula.name) : field, points}},
                 members});
            varies_in_time_ = varies_in_time_ || (field && field.varies_in_time);
            varies_by_member_ = varies_by_member_ || own.back().varies_by_member();
        }
        if (!coefficient.formula) own.push_back({{{{}, points}}, members});
        if (coefficient.formula.evaluate) points_ = points;
        for (const Input& input : coefficient.formula.inputs) {
            if (input.field == Input::nx || input.field == Input::ny) continue;
            reads_solution_ = true;
            traits.shape = TermTraits::Shape::any;
            traits.reads_pressure = traits.reads_pressure || input.field == Input::p;
            if (input.field >= Input::first_scalar && traits.scalars_read)
                traits.scalars_read->push_back(input.field - Input::first_scalar);
        }
    }
}

bool BoundTerm::reads_scalar(int s) const {
    const auto& read = term_.traits.scalars_read;
    return s == term_.scalar || !read || std::count(read->begin(), read->end(), s) > 0;
}

void BoundTerm::set_time(double t) {
    for (std::vector<MemberValues>& own : data_)
        for (MemberValues& values : own) values.set_time(t);
}

// The numbers of one call of a formula. Each list has them point by point, for the lanes in use.
struct BoundTerm::Batch {
    int n = 0;
    AlignedVector<Pack> room;
    std::vector<const double*> arguments;
    double *values = nullptr, *slopes = nullptr;
};

template <class T>
void BoundTerm::evaluate(int c, int first_point, const Patch<T>& patch, const LaneMembers& own, Batch& batch,
                         Fault& fault, std::span<const int> averaged) const {
    const Coefficient& coefficient = term_.coefficients[c];
    const Formula& formula = coefficient.formula;
    const int width = count(own.in_use), inputs = count(formula.inputs), lists = count(data_[c]) + inputs;
    batch.n = patch.points * width;
    batch.room.resize(std::max(count(batch.room), rule_size * (lists + 1 + inputs)));
    batch.arguments.resize(lists);
    const auto list = [&](int k) { return numbers(&batch.room[static_cast<std::size_t>(rule_size) * k]); };
    const auto fill = [&](int k, const auto& at_point) {
        double* next = list(k);
        batch.arguments[k] = next;
        for (int q = 0; q < patch.points; ++q, next += width) {
            const Each all = at_point(q);
            if (width == lanes) std::memcpy(next, &all, sizeof all);
            for (int i = 0; width < lanes && i < width; ++i) next[i] = all[own.in_use[i]];
        }
    };
    for (int k = 0; k < count(data_[c]); ++k)
        fill(k, [&](int q) {
            return averaged.empty() ? value_at(data_[c][k], first_point, q, patch, own)
                                    : Each{} + data_[c][k].mean(first_point + q, averaged);
        });
    for (int k = 0; k < inputs; ++k)
        fill(count(data_[c]) + k, [&](int q) { return in_lanes(input_at(patch, q, formula.inputs[k])); });

    batch.values = list(lists);
    batch.slopes = std::is_same_v<T, Dual> ? list(lists + 1) : nullptr;
    formula.evaluate(batch.n, batch.arguments, batch.values, batch.slopes);

    const double least = coefficient.sign == Sign::any        ? -std::numeric_limits<double>::max()
                         : coefficient.sign == Sign::positive ? std::numeric_limits<double>::min()
                                                              : 0;
    const auto is_faulty = [least](double value) { return !(value >= least) || value == HUGE_VAL; };
    if (std::count_if(batch.values, batch.values + batch.n, is_faulty) == 0) return;
    for (int i = 0; i < batch.n; ++i) {
        if (!is_faulty(batch.values[i])) continue;
        const int q = i / width, lane = own.in_use[i % width];
        const int cell = patch.pack != nullptr ? patch.pack->cells[lane] : patch.cell;
        const Point point = points_[q + (patch.pack != nullptr ? rule_size * cell : first_point)];
        fault.note(cell, text(describe_fault(coefficient, batch.values[i], patch, q, lane), " for member ",
                              members_[own.columns[lane]] + 1, " at the point ", point));
        batch.values[i] = std::nan("");
    }
}

void BoundTerm::add(int k, Patch<Each>& patch, const LaneMembers& own, Fault& fault) const {
    static thread_local Batch batch;
    const int first_point = k * patch.points, width = count(own.in_use);
    for (int c = 0; c < count(data_); ++c) {
        std::array<Each, rule_size>& values = patch.coefficients[c];
        if (!term_.coefficients[c].formula.evaluate) {
            const MemberValues& data = data_[c][0];
            if (data.is_uniform()) values.fill(data.at(0, own.panel, own.columns));
            for (int q = 0; q < patch.points && !data.is_uniform(); ++q)
                values[q] = value_at(data, first_point, q, patch, own);
            continue;
        }
        evaluate(c, first_point, patch, own, batch, fault);
        if (width == lanes) std::memcpy(values.data(), batch.values, batch.n * sizeof(double));
        for (int q = 0; width < lanes && q < patch.points; ++q) {
            values[q] = Each{} + batch.values[q * width];
            for (int i = 0; i < width; ++i) values[q][own.in_use[i]] = batch.values[q * width + i];
        }
    }
    term_.values(patch);
}

// The chain rule, from the means of the formula and of its slopes. A viscosity or a drag that falls as the
// flow grows is lagged: that is Picard's iteration, which is slower than Newton's but cannot overshoot.
Dual BoundTerm::mean_formula(int q, const Patch<Dual>& patch, int c, std::span<const double> means) const {
    const Coefficient& coefficient = term_.coefficients[c];
    Pack by_flow{}, by_scalars{};
    double growth = 0;
    for (int k = 0; k < count(coefficient.formula.inputs); ++k) {
        const Dual input = input_at(patch, q, coefficient.formula.inputs[k]);
        const double slope = means[rule_size * (1 + k) + q];
        const bool of_flow = coefficient.formula.inputs[k].field <= Input::v;
        (of_flow ? by_flow : by_scalars) += slope * input.slope;
        growth += of_flow ? slope * input.value : 0;
    }
    const bool lagged = patch.lagging && coefficient.sign != Sign::any && growth <= 0;
    return {means[q], lagged ? by_scalars : by_scalars + by_flow};
}

void BoundTerm::add(int k, Patch<Dual>& patch, std::span<const int> team, Fault& fault) const {
    static thread_local Batch batch;
    static thread_local LaneMembers own;
    static thread_local std::vector<double> means;
    const int first_point = k * patch.points;
    if (!varies_by_member_) team = team.first(1);
    for (int c = 0; c < count(data_); ++c) {
        const Formula& formula = term_.coefficients[c].formula;
        if (!formula.evaluate) {
            for (int q = 0; q < patch.points; ++q)
                patch.coefficients[c][q] = data_[c][0].mean(first_point + q, team);
            continue;
        }
        means.assign(rule_size * (1 + formula.inputs.size()), 0);
        const int evaluations = formula.is_linear_in_data ? 1 : count(team);
        for (int first = 0; first < evaluations; first += lanes) {
            const int width = std::min(lanes, evaluations - first);
            own.in_use.resize(width);
            std::iota(own.in_use.begin(), own.in_use.end(), 0);
            for (int lane = 0; lane < lanes; ++lane)
                own.columns[lane] = team[first + std::min(lane, width - 1)];
            evaluate(c, first_point, patch, own, batch, fault,
                     team.first(formula.is_linear_in_data ? team.size() : 0));
            for (int list = 0; list <= count(formula.inputs); ++list) {
                const double* from =
                    list == 0 ? batch.values : batch.slopes + std::ptrdiff_t{batch.n} * (list - 1);
                for (int q = 0; q < patch.points; ++q, from += width)
                    means[rule_size * list + q] += std::accumulate(from, from + width, 0.0) / evaluations;
            }
        }
        for (int q = 0; q < patch.points; ++q) patch.coefficients[c][q] = mean_formula(q, patch, c, means);
    }
    term_.slopes(patch);
}

}  // namespace detail
}  // namespace ensflow
