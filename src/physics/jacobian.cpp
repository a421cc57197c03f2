#include "physics/jacobian.hpp"

#include "physics/checks.hpp"
#include "physics/flowing_viscosity.hpp"
#include "physics/scalar_boundary.hpp"

namespace ensflow::detail {
namespace {

constexpr double slowest_decay = 20;  // of diffusion in a box, times its area over the diffusivity

// Empty if the field is absent.
template <class T>
std::vector<T> sampled(const Field<T>& field, const std::vector<Point>& points, int member) {
    std::vector<T> values(field ? points.size() : 0);
    if (field) field.sampler_at(points)(0, member, values);
    return values;
}

double geometric_mean(const std::vector<double>& values) {
    double sum = 0;
    for (const double value : values) sum += std::log(value);
    return std::exp(sum / count(values));
}

MemberVelocity in_every_lane(const SharedVelocity& u) {
    const auto spread = [](Vector a) { return Vec2{Each{} + a.x, Each{} + a.y}; };
    return {spread(u.value), {spread(u.grad.x), spread(u.grad.y)}};
}

// c(w, θ, φ) at one place, for the six φ of its cell.
Nodal<double> transport_at(const Place& at, Vector w, double divergence_of_w, const Nodal<double>& theta) {
    double value = 0, carried = 0;
    for (int i = 0; i < 6; ++i) {
        value += at.phi[i] * theta[i];
        carried += dot(w, at.grad_phi[i]) * theta[i];
    }
    Nodal<double> result{};
    for (int a = 0; a < 3; ++a) carried += result[a] = divergence_of_w / 2 * at.psi[a] * (value - theta[a]);
    for (int i = 0; i < 6; ++i) result[i] = at.weight * (result[i] + carried * at.phi[i]);
    return result;
}

class JacobianAssembler {
  public:
    JacobianAssembler(const Discretization& d, const SteadyFlow& steady, Jacobian& jacobian)
        : d_(d),
          space_(d.space),
          steady_(steady),
          jacobian_(jacobian),
          nu_(d.problem.viscosity[steady.member]),
          points_(d),
          velocity_(space_.velocity_rows()),
          viscosity_(sampled(viscosity_of(d.problem.fluid), points_.positions(), steady.member)),
          drag_(sampled(drag_of(d.problem.fluid), points_.positions(), steady.member)) {
        for (int node = 0; node < count(steady.flow.u); ++node) {
            velocity_[space_.velocity_row[node]] = steady.flow.u[node];
            velocity_[space_.velocity_row[node] + 1] = steady.flow.v[node];
        }
        if (d.problem.fluid.viscosity_law) evaluate_law();
    }

    void add_flow_in_cells() {
        const double of_divergence = steady_.grad_div + (viscosity_.empty() ? 0 : nu_);
        double dissipation = 0, weighted_logarithm = 0, speed = 0;
        for (int c = 0; c < count(space_.cells); ++c) {
            const std::array<Place, rule_size> places = places_in(space_, c);
            std::array<SharedVelocity, rule_size> bases;
            for (int q = 0; q < rule_size; ++q) {
                const SharedVelocity base = bases[q] = base_at(places[q]);
                const double squares = dot(base.grad.x, base.grad.x) + dot(base.grad.y, base.grad.y);
                dissipation += places[q].weight * squares;
                weighted_logarithm += squares > 0 ? places[q].weight * squares * std::log(squares) / 2 : 0;
                speed = std::max(speed, length(base.value));
            }
            add_flow(places, [&](const Place& at, const MemberVelocity& u, const Each& p) {
                const int point = at.where.point;
                const SharedVelocity& base = bases[point % rule_size];
                Terms f{convection(base, u) + convection(u, base),                      // (1)
                        nu_ * u.grad + times_div_v(of_divergence * divergence(u) - p),  // (2), (3)
                        divergence(u)};
                if (!drag_.empty()) f.times_v = f.times_v + drag_[point] * u.value;  // (4)
                if (!viscosity_.empty())
                    f.times_grad_v = f.times_grad_v + (viscosity_[point] - nu_) * twice_strain(u.grad) +
                                     law_change(at, base, u) * (base.grad + transposed(base.grad));  // (5)
                return f;
            });
        }
        const double area = space_.measures.area;
        jacobian_.rates = {.transit = speed / std::sqrt(area),
                           .shear = dissipation > 0 ? std::exp(weighted_logarithm / dissipation) : 0,
                           .diffusion = slowest_decay * typical_viscosity() / area};
    }

    void add_flow_on_boundaries() {
        for (const Place& place : d_.boundary.slip_places())
            add_flow({&place, 1}, [&](const Place& at, const MemberVelocity& u, const Each& /*p*/) {
                return Terms{turning_stress(at, Each{} + nu_, u)};
            });
        for (const Place& place : d_.boundary.open().guarded)
            add_flow({&place, 1}, [&](const Place& at, const MemberVelocity& u, const Each& /*p*/) {
                const Vector base = base_at(at).value;
                const double factor = backflow_factor(at, base);
                return Terms{factor * u.value - (factor > 0 ? 0.5 : 0) * dot(at.normal, u.value) * base};
            });
        if (viscosity_.empty()) return;
        for (const Place& place : points_.open)
            add_flow({&place, 1}, [&](const Place& at, const MemberVelocity& u, const Each& /*p*/) {
                const SharedVelocity base = base_at(at);
                return Terms{-turning_stress(at, Each{} + (viscosity_[at.where.point] - nu_), u) -
                             turning_stress(at, law_change(at, base, u), in_every_lane(base))};
            });
    }

    void add_scalar(int s) {
        const CarriedScalar& scalar = d_.problem.scalars[s];
        const std::vector<Point> points = cell_points(space_);
        const std::vector<double> kappa = sampled(diffusivity_of(scalar), points, steady_.member);
        std::vector<Vector> buoyancy = sampled(scalar.buoyancy, points, steady_.member);
        buoyancy.resize(points.size());
        const double area = space_.measures.area;
        const double viscous_decay = slowest_decay * typical_viscosity() / area;
        double frequency_squared = 0;  // the mean of |b| |∇Θ|
        double creeping_rate = 0;      // and of that over the rate at which viscosity and drag stop a roll
        for (int c = 0; c < count(space_.cells); ++c) {
            Nodal<double> theta;
            for (int i = 0; i < 6; ++i)
                theta[i] = steady_.flow.scalars[s][space_.quadratic.triangles[space_.cells[c].triangle][i]];
            for (const Place& at : places_in(space_, c)) {
                const int point = at.where.point;
                const SharedVelocity base = base_at(at);
                add_force_of_scalar(at, s, -buoyancy[point],                                      // (6)
                                    law_slope(1 + s, at) * (base.grad + transposed(base.grad)));  // (5)
                add_transport(at, s, base, theta, kappa[point]);
                Vector slope{};
                for (int i = 0; i < 6; ++i) slope = slope + theta[i] * at.grad_phi[i];
                const double part = at.weight / area * length(buoyancy[point]) * length(slope);
                frequency_squared += part;
                creeping_rate += part / (viscous_decay + (drag_.empty() ? 0 : drag_[point]));
            }
        }
        add_curved_balance(s, buoyancy);
        add_scalar_on_boundaries(s);
        Jacobian::Rates& rates = jacobian_.rates;
        rates.buoyancy += std::min(std::sqrt(frequency_squared), creeping_rate);
        rates.diffusion = std::min(rates.diffusion, slowest_decay * geometric_mean(kappa) / area);
    }

  private:
    SharedVelocity base_at(const Place& at) const { return velocity_at(space_, at, velocity_.data()); }
    double typical_viscosity() const { return viscosity_.empty() ? nu_ : geometric_mean(viscosity_); }

    // In the first lane of a panel.
    void evaluate_law() {
        std::vector<Block> fields(1 + steady_.flow.scalars.size(), Block(space_.rows(), 1));
        space_.set_flow(steady_.flow, fields[0], 0);
        StateRows state{fields[0].panel(0).data(), {}};
        for (int s = 0; s < count(steady_.flow.scalars); ++s) {
            for (int node = 0; node < count(space_.velocity_row); ++node)
                fields[1 + s](space_.velocity_row[node] / 2, 0) = steady_.flow.scalars[s][node];
            state.scalars.push_back(fields[1 + s].panel(0).data());
        }
        FlowingViscosity& law = law_.emplace(d_.problem.fluid.viscosity_law, points_);
        law.evaluate(points_, state, AlignedVector<Each>(fields.size()), std::array{steady_.member},
                     std::array{0});
        for (const Each& value : law.values()) viscosity_.push_back(value[0]);
    }

    double law_slope(int k, const Place& at) const { return law_ ? law_->slopes(k)[at.where.point][0] : 0; }

    // What the viscosity gains, since u changes the shear.
    Each law_change(const Place& at, const SharedVelocity& base, const MemberVelocity& u) const {
        const Vec2<Vector> twice = base.grad + transposed(base.grad);
        const double shear = std::sqrt((dot(twice.x, twice.x) + dot(twice.y, twice.y)) / 2);
        return (shear > 0 ? law_slope(0, at) / shear : 0) * (dot(twice.x, u.grad.x) + dot(twice.y, u.grad.y));
    }

    void add_flow(std::span<const Place> places, const GeneralIntegrand& integrand) {
        CellMatrix matrix{};
        add_matrix(places, integrand, matrix);
        for (int i = 0; i < cell_unknowns; ++i)
            for (int j = 0; j < cell_unknowns; ++j) jacobian_(places[0].cell, i, j) += matrix[i][j];
    }

    // θ ((times_v, v) + (times_grad_v, ∇v))
    void add_force_of_scalar(const Place& at, int s, Vector times_v, const Vec2<Vector>& times_grad_v) {
        for (int i = 0; i < 6; ++i)
            add_force_on_node(at, s, i,
                              at.weight * (at.phi[i] * times_v + dot(at.grad_phi[i], times_grad_v)));
    }

    void add_force_on_node(const Place& at, int s, int i, Vector for_unit_of_theta) {
        for (int j = 0; j < 6; ++j) {
            jacobian_(at.cell, 2 * i, scalar_unknown(s, j)) += at.phi[j] * for_unit_of_theta.x;
            jacobian_(at.cell, 2 * i + 1, scalar_unknown(s, j)) += at.phi[j] * for_unit_of_theta.y;
        }
    }

    // (7), and (8) in the cells.
    void add_transport(const Place& at, int s, const SharedVelocity& base, const Nodal<double>& theta,
                       double kappa) {
        for (int j = 0; j < 6; ++j) {
            Nodal<double> unit{};
            unit[j] = 1;
            const Nodal<double> by_theta = transport_at(at, base.value, divergence(base), unit),
                                by_u = transport_at(at, {at.phi[j], 0}, at.grad_phi[j].x, theta),
                                by_v = transport_at(at, {0, at.phi[j]}, at.grad_phi[j].y, theta);
            for (int i = 0; i < 6; ++i) {
                const int row = scalar_unknown(s, i);
                jacobian_(at.cell, row, scalar_unknown(s, j)) +=
                    by_theta[i] + at.weight * kappa * dot(at.grad_phi[i], at.grad_phi[j]);
                jacobian_(at.cell, row, 2 * j) += by_u[i];
                jacobian_(at.cell, row, 2 * j + 1) += by_v[i];
            }
        }
    }

    // The part of (6) that ensemble/curved_balance.hpp adds to any force.
    void add_curved_balance(int s, const std::vector<Vector>& buoyancy) {
        for (const CurvedBalance::Term& term : d_.forcing.balance().terms()) {
            const int c = space_.cell_of[term.sample / rule_size];
            const Place at = places_in(space_, c)[term.sample % rule_size];
            const std::array<int, 6>& rows = space_.cells[c].velocity;
            add_force_on_node(at, s,
                              static_cast<int>(std::find(rows.begin(), rows.end(), term.row) - rows.begin()),
                              -dot(term.lever, buoyancy[at.where.point]) * term.direction);
        }
    }

    void add_scalar_on_boundaries(int s) {
        ScalarBoundary boundary(space_, d_.problem.scalars[s], {steady_.member});
        boundary.set_time(steady_.time);
        for (const Place& at : boundary.places)
            for (int i = 0; i < 6; ++i)
                for (int j = 0; j < 6; ++j)
                    jacobian_(at.cell, scalar_unknown(s, i), scalar_unknown(s, j)) +=
                        at.weight * boundary.transfer[{at.where.point, 0}][0] * at.phi[i] * at.phi[j];  // (8)
        for (const Place& at : points_.open) {
            const Vec2<Each> stress =
                turning_stress(at, Each{} + law_slope(1 + s, at), in_every_lane(base_at(at)));
            add_force_of_scalar(at, s, {-stress.x[0], -stress.y[0]}, {});
        }
    }

    const Discretization& d_;
    const Space& space_;
    const SteadyFlow& steady_;
    Jacobian& jacobian_;
    double nu_;  // ν₀
    FluidPoints points_;
    std::vector<double> velocity_;          // the rows of U
    std::vector<double> viscosity_, drag_;  // at the points; empty for a plain fluid
    std::optional<FlowingViscosity> law_;
};

}  // namespace

void assemble_jacobian(const Discretization& d, const SteadyFlow& steady, Jacobian& jacobian) {
    jacobian.size = scalar_unknown(count(d.problem.scalars), 0);
    jacobian.entries.assign(d.space.cells.size() * jacobian.size * jacobian.size, 0);
    JacobianAssembler assembler(d, steady, jacobian);
    assembler.add_flow_in_cells();
    assembler.add_flow_on_boundaries();
    for (int s = 0; s < count(d.problem.scalars); ++s) assembler.add_scalar(s);
}

}  // namespace ensflow::detail
