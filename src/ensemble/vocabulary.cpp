#include "ensemble/vocabulary.hpp"

#include "ensemble/cell_terms_matrix.hpp"
#include "ensemble/own_state.hpp"

namespace ensflow {
namespace {

detail::GradientIntegrand at_places(const CellTerms& terms) {
    return [&](const Place& at, const MemberVelocity& u, const MemberPressure& p) {
        return terms(at.where, u, p.value);
    };
}

}  // namespace

void detail::add_to_all_cells(SharedOperator& a, const GradientIntegrand& terms) {
    const Space& space = a.space();
    for (int c = 0; c < count(space.cells); ++c) a.more[c];  // makes room, which threads cannot do
    for_each_row(count(space.cells), [&](int c) { add_matrix(places_in(space, c), terms, a.more[c]); });
}

void detail::add_to_right_sides(Ensemble& ensemble, const GradientIntegrand& terms, const Block& state) {
    ensemble.calls.right.add();
    const Space& space = ensemble.space();
    Block& rhs = ensemble.discretization().rhs;
    space.for_each_cell([&](int c) {
        const std::array<Place, rule_size> places = detail::places_in(space, c);
        for (int p = 0; p < rhs.panels(); ++p)
            detail::add_vector(space, places, terms, p, state.panel(p).data(), rhs.columns_in(p),
                               rhs.panel(p).data());
    });
}

void add_left(Ensemble& ensemble, const CellTerms& terms) {
    ensemble.calls.left.add();
    const Space& space = ensemble.space();
    detail::CellMatrices& more = ensemble.discretization().shared.more;
    for (int c = 0; c < count(space.cells); ++c) more[c];  // makes room, which threads cannot do
    for_each_row(count(space.cells), [&](int c) {
        if (space.curved(c) == nullptr)
            detail::add_straight_matrix(space.cells[c].geometry, c, terms, more[c]);
        else
            detail::add_matrix(detail::places_in(space, c), at_places(terms), more[c]);
    });
}

void add_right(Ensemble& ensemble, const CellTerms& terms, const Block& state) {
    detail::add_to_right_sides(ensemble, at_places(terms), state);
}

void add_left_on(Ensemble& ensemble, const std::string& boundary, const GeneralIntegrand& terms) {
    ensemble.calls.left.add();
    const Space& space = ensemble.space();
    for (const Place& at : detail::places_on(space, edges_named(space.mesh, boundary)))
        detail::add_matrix({&at, 1}, terms, ensemble.discretization().shared.more[at.cell]);
}

void add_right_on(Ensemble& ensemble, const std::string& boundary, const GeneralIntegrand& terms,
                  const Block& state) {
    ensemble.calls.right.add();
    const Space& space = ensemble.space();
    Block& rhs = ensemble.discretization().rhs;
    const std::vector<Place> places = detail::places_on(space, edges_named(space.mesh, boundary));
    for (int p = 0; p < rhs.panels(); ++p)
        detail::add_vector(space, places, terms, p, state.panel(p).data(), rhs.columns_in(p),
                           rhs.panel(p).data());
}

// Other equations have terms that are not known here, so the forces of the scheme's last trial are kept.
void accept_state(Ensemble& ensemble, double t, Block state) {
    if (state.rows() != ensemble.space().rows() || state.columns() != ensemble.size())
        throw InputError("the scheme accepts a state of ", state.rows(), " rows and ", state.columns(),
                         " columns, which is not the shape of ensemble.state()");
    const Ensemble::LastStep tried = ensemble.last_step();
    const bool keep_forces = ensemble.method.changes_equations && ensemble.calls.right.is_set();
    ensemble.advance_with(t, [&](Block& x, std::vector<std::vector<Vector>>& forces) {
        std::swap(x, state);
        forces = keep_forces ? tried.forces : detail::forces_of_state(ensemble, t, x);
        return 0;
    });
}

void accept_state(Ensemble& ensemble, double t, Block velocity, const Block& pressure) {
    for (int p = 0; p < velocity.panels(); ++p)
        for (int i = ensemble.space().velocity_rows(); i < velocity.rows(); ++i)
            velocity.panel(p)[i] = pressure.panel(p)[i];
    accept_state(ensemble, t, std::move(velocity));
}

std::vector<double> member_parameter(const Ensemble& ensemble, const std::string& name) {
    const auto& parameters = ensemble.discretization().problem.parameters;
    const auto given = parameters.find(lower_case(name));
    if (given == parameters.end() && !ensemble.method.parameters.contains(name))
        throw InputError("the scheme reads the members' parameter '", name,
                         "', which [members] does not give");
    std::vector<double> values;
    for (const int member : ensemble.members())
        values.push_back(given == parameters.end() ? ensemble.method.parameter(name) : given->second(member));
    return values;
}

Point position(const Space& space, Where at) {
    return space.quadratic.point(space.cells[at.point / rule_size].triangle,
                                 degree_5_rule[at.point % rule_size].at);
}

SampledNumber mesh_size(const Space& space) {
    SampledNumber size;
    for (const Cell& cell : space.cells) {
        const auto [a, b, c] = space.mesh.triangles[cell.triangle];
        size.values.insert(size.values.end(), rule_size,
                           std::max({edge_length(space.mesh, {a, b}), edge_length(space.mesh, {b, c}),
                                     edge_length(space.mesh, {c, a})}));
    }
    return size;
}

SampledNumber over_members(const Ensemble& ensemble, Over statistic,
                           const std::function<Each(Where, const MemberVelocity&)>& number) {
    const Space& space = ensemble.space();
    const Block& state = ensemble.state();
    SampledNumber result{std::vector<double>(rule_size * space.cells.size())};
    for_each_row(count(space.cells), [&](int c) {
        std::array<double, rule_size> first{}, largest{}, sum{}, squares{};  // about the first member's value
        for (int p = 0; p < state.panels(); ++p) {
            const std::array<MemberVelocity, rule_size> u =
                detail::sample_cell(space, c, state.panel(p).data());
            for (int q = 0; q < rule_size; ++q) {
                const Each values = number({rule_size * c + q, p}, u[q]);
                if (p == 0) first[q] = values[0];
                for (int lane = 0; lane < state.columns_in(p); ++lane) {
                    const double gap = values[lane] - first[q];
                    largest[q] = std::max(largest[q], gap);
                    sum[q] += gap;
                    squares[q] += gap * gap;
                }
            }
        }
        for (int q = 0; q < rule_size; ++q) {
            const double shift = sum[q] / state.columns();
            result.values[rule_size * c + q] =
                statistic == Over::variance ? squares[q] / state.columns() - shift * shift
                                            : first[q] + (statistic == Over::mean ? shift : largest[q]);
        }
    });
    return result;
}

std::vector<double> integrals(const Space& space, const MemberIntegrand& number, const Block& u,
                              const Block& v, const Block& w) {
    std::vector<double> result(u.columns());
    for_each_panel(u.panels(), [&](int p) {
        const PackSums<1> sum = parallel_sum(count(space.cells), [&](int first, int last) {
            PackSums<1> own{};
            for (int c = first; c < last; ++c) {
                const auto in_cell = [&](const Block& block) {
                    return detail::sample_cell(space, c, block.panel(p).data());
                };
                const auto us = in_cell(u), vs = in_cell(v), ws = in_cell(w);
                for (int q = 0; q < rule_size; ++q)
                    own[0] += space.weight(c, q) * number({rule_size * c + q, p}, us[q], vs[q], ws[q]);
            }
            return own;
        });
        for (int lane = 0; lane < u.columns_in(p); ++lane) result[p * lanes + lane] = sum[0][lane];
    });
    return result;
}

Block combine(double a, const Block& x, double b, const Block& y) {
    Block result = x;
    for_each_panel(x.panels(), [&](int p) {
        for_each_row(x.rows(), [&](int i) { result.panel(p)[i] = a * x.panel(p)[i] + b * y.panel(p)[i]; });
    });
    return result;
}

Block blend(const Block& x, const Block& y, const std::vector<double>& s) {
    const PerMember share(s);
    Block result = x;
    for_each_panel(x.panels(), [&](int p) {
        for_each_row(x.rows(), [&](int i) {
            result.panel(p)[i] += share[{0, p}] * (y.panel(p)[i] - x.panel(p)[i]);
        });
    });
    return result;
}

}  // namespace ensflow
