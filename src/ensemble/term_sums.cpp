#include "ensemble/term_sums.hpp"

#include <numeric>

namespace ensflow::detail {
namespace {

int equation_of(int field) { return std::max(0, field - 1); }

// Some terms that are summed on the same patches, and the fields that they read and write.
class Sweep {
  public:
    Sweep(const Model& model, TermList chosen)
        : terms(std::move(chosen)), model_(model), space_(model.space()) {
        for (int field = 0; field < 2 + count(model.scalars); ++field) {
            const auto any = [&](const auto& holds) {
                return std::any_of(terms.begin(), terms.end(), holds);
            };
            if (any([&](const BoundTerm* t) { return field < 2 || t->reads_scalar(field - 2); }))
                read.push_back(field);
            if (any([&](const BoundTerm* t) { return t->equation() == equation_of(field); }))
                written.push_back(field);
        }
        for (const BoundTerm* term : terms) {
            reads_pressure_ = reads_pressure_ || term->traits().reads_pressure;
            can_pack = can_pack && term->pieces().empty() && !term->traits().reads_cell;
        }
    }

    bool is_local() const { return !terms[0]->pieces().empty(); }
    int patches() const { return is_local() ? count(terms[0]->pieces()) : count(space_.cells); }

    // Moves to patch k, and returns its rule, or null for a straight cell.
    template <class T>
    const CurvedRule* move_to(int k, Patch<T>& patch) const {
        patch.cell = k;
        patch.pack = nullptr;
        const CurvedRule* rule = nullptr;
        if (is_local()) {
            const BoundTerm::Piece& piece = terms[0]->pieces()[k];
            std::tie(patch.cell, patch.points, patch.edge, patch.normals) =
                std::tie(piece.cell, piece.points, piece.edge, piece.normals);
            rule = &piece.rule;
        } else {
            rule = space_.curved(k);
        }
        const double area = space_.cells[patch.cell].geometry.area;
#pragma GCC unroll 7
        for (int q = 0; q < rule_size; ++q) patch.weights[q] = area * degree_5_rule[q].weight;
        if (rule != nullptr) patch.weights = rule->weight;
        return rule;
    }

    template <class T, class Shape>
    [[gnu::flatten]] static void sample(const Shape& g, const CurvedRule* rule, PatchField<T>& field) {
        if (rule != nullptr) return void(field.at = rule->sample(field.nodal));
        const Interpolant<T> interpolant(g, field.nodal);
#pragma GCC unroll 7
        for (int q = 0; q < rule_size; ++q) field.at[q] = interpolant(q);
    }

    // The basis has the same values at the points of every cell, curved or not. No term on an edge reads a
    // rate.
    template <class T>
    ENSFLOW_INLINE static void sample_rate(const Nodal<T>& nodal, PatchField<T>& field) {
        const Interpolant<T> interpolant(Geometry{}, nodal);
#pragma GCC unroll 7
        for (int q = 0; q < rule_size; ++q) field.rate[q] = interpolant(q).value;
    }

    // `Members` are those in the lanes, or the team of a mean.
    template <class T, class Members>
    void sum_terms(int k, Patch<T>& patch, const Members& members, Fault& fault) const {
        const T zero = patch.zero;
        for (const int field : written) {
#pragma GCC unroll 7
            for (Integrand<T>& sum : patch.fields[field].terms) sum = {zero, {zero, zero}};
#pragma GCC unroll 6
            for (T& sum : patch.fields[field].integrals) sum = zero;
        }
        for (const BoundTerm* term : terms) term->add(k, patch, members, fault);
    }

    // Of the numbers that `part` takes from a T.
    template <class T, class Shape, class Part>
    [[gnu::flatten]] static Nodal<Pack> integrals(const Shape& g, const CurvedRule* rule,
                                                  const PatchField<T>& field, const Part& part) {
        const auto at = [&](int q) {
            const auto& [times_v, times_grad_v] = field.terms[q];
            return Integrand<Pack>{part(times_v), {part(times_grad_v.x), part(times_grad_v.y)}};
        };
        Nodal<Pack> sums = rule != nullptr ? rule->integrate<Pack>(at) : integrate<Pack>(g, at);
#pragma GCC unroll 6
        for (int i = 0; i < 6; ++i) {
            if constexpr (std::is_same_v<Shape, CellPack>)
                sums[i] = g.area * (sums[i] + part(field.integrals[i]));
            else
                sums[i] = (rule != nullptr ? 1 : g.area) * sums[i] + part(field.integrals[i]);
        }
        return sums;
    }

    Patch<Each> patch_for(const State& state, const LaneMembers& own) const {
        Patch<Each> patch{.nu = own.nu, .easing = state.easing};
        patch.fields.resize(2 + model_.scalars.size());
        for (int s = 0; s < count(model_.scalars); ++s)
            patch.fields[2 + s].origin = model_.scalars[s]->origin[{0, 0, own.columns.data()}];
        return patch;
    }

    // Samples the state on patch k, and sums the terms there.
    const CurvedRule* evaluate(int k, const State& state, const LaneMembers& own, Patch<Each>& patch,
                               Fault& fault) const {
        const CurvedRule* rule = move_to(k, patch);
        const Cell& cell = space_.cells[patch.cell];
        sample_state(cell.geometry, rule, state, patch, [&](const Combination& field, const auto& rows_in) {
            return field.at(own.panel, rows_in(cell));
        });
        sum_terms(k, patch, own, fault);
        return rule;
    }

    // The same on a pack of cells, for the one member of a panel. `everywhere` has it in all lanes.
    void evaluate(const CellPack& pack, const State& state, const LaneMembers& own,
                  const LaneMembers& everywhere, Patch<Each>& patch, Fault& fault) const {
        patch.pack = &pack;
        for (int q = 0; q < rule_size; ++q) patch.weights[q] = degree_5_rule[q].weight;
        sample_state(pack, nullptr, state, patch, [&](const Combination& field, const auto& rows_in) {
            return field.across_lanes(own.panel, own.in_use[0],
                                      [&](int lane) { return rows_in(space_.cells[pack.cells[lane]]); });
        });
        sum_terms(0, patch, everywhere, fault);
    }

    TermList terms;
    std::vector<int> read, written;
    bool can_pack = true;

  private:
    // gather(field, rows_in) reads a field at the rows that rows_in(cell) gives.
    template <class Shape, class Gather>
    [[gnu::flatten]] void sample_state(const Shape& g, const CurvedRule* rule, const State& state,
                                       Patch<Each>& patch, const Gather& gather) const {
        for (const int f : read) {
            const auto rows_in = [f](const Cell& cell) { return rows_of(cell, f); };
            patch.fields[f].nodal = gather(state.values[equation_of(f)], rows_in);
            sample(g, rule, patch.fields[f]);
            if (equation_of(f) < count(state.rates) && !state.rates[equation_of(f)].is_zero())
                sample_rate(gather(state.rates[equation_of(f)], rows_in), patch.fields[f]);
        }
        if (!reads_pressure_) return;
        const std::array<Pack, 3> p = gather(state.values[0], [](const Cell& cell) { return cell.pressure; });
        for (int q = 0; q < patch.points; ++q) {
            const Nodal<double> phi = rule != nullptr ? rule->phi[q] : p2_values(degree_5_rule[q].at);
            patch.pressure[q] = Each{};
            for (int a = 0; a < 3; ++a)
                patch.pressure[q] += (phi[a] + (phi[3 + a] + phi[3 + previous(a)]) / 2) * p[a];
        }
    }

    const Model& model_;
    const Space& space_;
    bool reads_pressure_ = false;
};

// The terms on all cells are summed together. Each of the others has its own patches.
std::vector<Sweep> sweeps_of(const Model& model, const TermList& terms) {
    std::vector<Sweep> sweeps;
    TermList everywhere;
    for (const BoundTerm* term : terms) {
        if (term->pieces().empty())
            everywhere.push_back(term);
        else
            sweeps.emplace_back(model, TermList{term});
    }
    if (!everywhere.empty()) sweeps.emplace_back(model, everywhere);
    return sweeps;
}

// Calls body(patches) on lists of them. Lists that run at the same time share no row.
void for_each_list(const Space& space, const Sweep& sweep, std::optional<std::span<const int>> cells,
                   const std::function<void(std::span<const int>)>& body) {
    if (!sweep.is_local()) return cells ? body(*cells) : space.for_each_list(body);
    std::vector<int> all(sweep.patches());
    std::iota(all.begin(), all.end(), 0);
    body(all);
}

// A field of the mean state at the nodes of a cell. An absent one is 0.
Nodal<double> nodal_of(const std::vector<std::vector<double>>& fields, const Cell& cell, int f) {
    Nodal<double> values{};
    if (equation_of(f) >= count(fields) || fields[equation_of(f)].empty()) return values;
    const Nodal<int> rows = rows_of(cell, f);
    for (int i = 0; i < 6; ++i) values[i] = fields[equation_of(f)][rows[i]];
    return values;
}

// Gives a field's dual numbers the values of the mean state. Their slopes stay as they are.
void sample_mean(const CurvedRule* rule, const Cell& cell, const MeanState& about, int f,
                 Patch<Dual>& patch) {
    PatchField<double> plain;
    plain.nodal = nodal_of(about.values, cell, f);
    Sweep::sample(cell.geometry, rule, plain);
    plain.rate = {};
    if (!about.rates.empty()) Sweep::sample_rate(nodal_of(about.rates, cell, f), plain);
    PatchField<Dual>& field = patch.fields[f];
    for (int i = 0; i < 6; ++i) field.nodal[i].value = plain.nodal[i];
    for (int q = 0; q < rule_size; ++q) {
        field.at[q].value.value = plain.at[q].value;
        field.at[q].grad.x.value = plain.at[q].grad.x;
        field.at[q].grad.y.value = plain.at[q].grad.y;
        field.rate[q].value = plain.rate[q];
    }
}

// Gives them these multiples of the trial functions as their slopes. Those are in the lanes.
void set_slopes(const PatchField<Pack>& trial, double of_value, double of_rate, PatchField<Dual>& field) {
    for (int i = 0; i < 6; ++i) field.nodal[i].slope = of_value * trial.nodal[i];
    for (int q = 0; q < rule_size; ++q) {
        field.at[q].value.slope = of_value * trial.at[q].value;
        field.at[q].grad.x.slope = of_value * trial.at[q].grad.x;
        field.at[q].grad.y.slope = of_value * trial.at[q].grad.y;
        field.rate[q].slope = of_rate * trial.at[q].value;
    }
}

}  // namespace

void add_terms(const Model& model, double sign, const TermList& terms, const State& state,
               const LaneMembers& own, const std::vector<Pack*>& r, Fault& fault,
               std::optional<std::span<const int>> cells) {
    const Space& space = model.space();
    const auto itself = [](const Each& x) { return x; };
    LaneMembers everywhere{own.columns, own.nu, -1, std::vector<int>(lanes)};
    std::iota(everywhere.in_use.begin(), everywhere.in_use.end(), 0);
    for (const Sweep& sweep : sweeps_of(model, terms))
        for_each_list(space, sweep, cells, [&](std::span<const int> list) {
            Patch<Each> patch = sweep.patch_for(state, own);
            const auto on_patch = [&](int k) {
                const CurvedRule* rule = sweep.evaluate(k, state, own, patch, fault);
                const Cell& cell = space.cells[patch.cell];
                for (const int f : sweep.written) {
                    const Nodal<Pack> sums = Sweep::integrals(cell.geometry, rule, patch.fields[f], itself);
                    const Nodal<int> rows = rows_of(cell, f);
                    Pack* const to = r[equation_of(f)];
#pragma GCC unroll 6
                    for (int i = 0; i < 6; ++i) to[rows[i]] += sign * sums[i];
                }
            };
            const auto on_pack = [&](const CellPack& pack) {
                sweep.evaluate(pack, state, own, everywhere, patch, fault);
                for (const int f : sweep.written) {
                    const Nodal<Pack> sums = Sweep::integrals(pack, nullptr, patch.fields[f], itself);
                    double* const to = numbers(r[equation_of(f)]) + own.in_use[0];
                    for (int lane = 0; lane < pack.size; ++lane) {
                        const Nodal<int> rows = rows_of(space.cells[pack.cells[lane]], f);
#pragma GCC unroll 6
                        for (int i = 0; i < 6; ++i)
                            to[std::ptrdiff_t{lanes} * rows[i]] += sign * numbers(&sums[i])[lane];
                    }
                }
            };
            if (sweep.can_pack && own.in_use.size() == 1)
                return for_each_pack(space, list, on_pack, on_patch);
            for (const int k : list) on_patch(k);
        });
}

void for_each_patch(const Model& model, const BoundTerm& term, const State& state, const LaneMembers& own,
                    Fault& fault, const std::function<void(int, const Patch<Each>&)>& visit) {
    const Sweep sweep(model, {&term});
    Patch<Each> patch = sweep.patch_for(state, own);
    for (int k = 0; k < sweep.patches(); ++k) {
        sweep.evaluate(k, state, own, patch, fault);
        visit(k, patch);
    }
}

void differentiate_terms(const Model& model, const TermList& terms, Range unknowns, const MeanState& about,
                         Fault& fault, const AddBlock& add) {
    const Space& space = model.space();
    TermList with_slopes = terms;
    std::erase_if(with_slopes, [&](const BoundTerm* term) {
        for (int e = unknowns.first; e < unknowns.last; ++e)
            if (e == term->equation() ? term->traits().shape != TermTraits::Shape::load
                                      : e == 0 || term->reads_scalar(e - 1))
                return false;
        return true;
    });
    for (const Sweep& sweep : sweeps_of(model, with_slopes))
        for_each_list(space, sweep, {}, [&](std::span<const int> list) {
            Patch<Dual> patch{.nu = about.nu, .easing = about.easing, .lagging = about.lagging};
            patch.fields.resize(2 + model.scalars.size());
            for (int s = 0; s < count(model.scalars); ++s)
                for (const int j : about.team)
                    patch.fields[2 + s].origin +=
                        model.scalars[s]->origin[{0, j / lanes}][j % lanes] / count(about.team);

            std::array<PatchField<Pack>, packs_for(6)> trials{};
            for (int i = 0; i < 6; ++i) trials[i / lanes].nodal[i][i % lanes] = 1;
            AlignedVector<ElementMatrix> blocks(sweep.written.size());
            for (const int k : list) {
                const CurvedRule* rule = sweep.move_to(k, patch);
                const Cell& cell = space.cells[patch.cell];
                for (const int f : sweep.read) sample_mean(rule, cell, about, f, patch);
                for (PatchField<Pack>& trial : trials) Sweep::sample(cell.geometry, rule, trial);
                for (const int j : sweep.read) {
                    if (!unknowns.has(equation_of(j))) continue;
                    for (int pack = 0; pack < packs_for(6); ++pack) {
                        set_slopes(trials[pack], about.of_value, about.of_rate, patch.fields[j]);
                        sweep.sum_terms(k, patch, about.team, fault);
                        for (int w = 0; w < count(blocks); ++w) {
                            const Nodal<Pack> rows =
                                Sweep::integrals(cell.geometry, rule, patch.fields[sweep.written[w]],
                                                 [](const Dual& x) { return x.slope; });
                            for (int i = 0; i < 6; ++i) blocks[w][i][pack] = rows[i];
                        }
                    }
                    if (unknowns.first == 0 || unknowns.last > unknowns.first + 1)
                        set_slopes(trials[0], 0, 0, patch.fields[j]);
                    for (int w = 0; w < count(blocks); ++w)
                        add(k, patch.cell, sweep.written[w], j, blocks[w]);
                }
            }
        });
}

}  // namespace ensflow::detail
