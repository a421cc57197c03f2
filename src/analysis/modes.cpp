#include "analysis/modes.hpp"

#include <numbers>

#include "base/random.hpp"
#include "ensemble/plain_terms.hpp"
#include "ensemble/scheme.hpp"
#include "linalg/rightmost.hpp"
#include "physics/shift_invert.hpp"

namespace ensflow::detail {
namespace {

// The single-precision factors alone will do if they are this accurate. If that leaves more than the accepted
// residual after all, the search is repeated with exact solves.
constexpr double accurate_factors = 2e-6, accepted_residual = 1e-5;
constexpr double neutral_share = 1e-5;  // of σ: a rate below this may be rounding

// Vectors in the basis. A search gives up at the limit, or sooner if they would take this share of the
// memory.
constexpr int usual_steps = 100, most_steps_of_check = 500, most_steps_of_search = 1000;
constexpr double share_of_memory = 0.5;

// A mode whose velocity makes up less than this share of its weighted length is a scalar's. A coarse
// mesh gives such a mode a false velocity of a thousandth or so.
constexpr double least_velocity_share = 0.01;

constexpr int sums_in_sketch = 64;  // unrelated shapes then have a likeness of about 1/8

// A σ near the frequency of a mode finds it soonest. Shear layers oscillate at up to half their shear, and
// other modes at the slower rate of the flow as a whole, so σ lies between the two.
double shift_for(const Rates& rates) {
    return std::sqrt(3 * rates.transit * rates.shear) + rates.buoyancy / 3 + rates.diffusion;
}

// Above the angular frequency of what can drive a mode: shear with buoyancy, or a wave as long as the domain
// is wide that the flow carries along.
double reach_for(const Rates& rates) {
    return std::max(
        {rates.shear + rates.buoyancy, 2 * std::numbers::pi * rates.transit, 2 * shift_for(rates)});
}

// Returns the residual of the pair, and makes the shape T x. That also gives it its pressure.
double verify(ShiftInvert& t, double shift, const Rightmost::Pair& pair, std::array<Flow, 2>& shape) {
    std::array<std::vector<double>, 2> images;
    std::vector<double> part(t.size());
    for (const int k : {0, 1}) {
        for (int i = 0; i < t.size(); ++i) part[i] = k == 0 ? pair.vector[i].real() : pair.vector[i].imag();
        images[k].resize(t.size());
        t.apply(part, images[k], true);
        shape[k] = t.last_product();
    }
    double gap = 0, size = 0;
    for (int i = 0; i < t.size(); ++i) {
        gap += std::norm(pair.vector[i] - (shift - pair.value) * Complex(images[0][i], images[1][i]));
        size += std::norm(pair.vector[i]);
    }
    return std::sqrt(gap / size);
}

void multiply(std::array<Flow, 2>& shape, Complex factor) {
    const auto field = [&](std::vector<double>& real, std::vector<double>& imaginary) {
        for (int node = 0; node < count(real); ++node) {
            const Complex product = factor * Complex(real[node], imaginary[node]);
            real[node] = product.real();
            imaginary[node] = product.imag();
        }
    };
    for (const auto part : {&Flow::u, &Flow::v, &Flow::p}) field(shape[0].*part, shape[1].*part);
    for (int s = 0; s < count(shape[0].scalars); ++s) field(shape[0].scalars[s], shape[1].scalars[s]);
}

// A mode's sign and phase are free. They are set by an integral that hardly depends on the mesh, and whose
// lopsided weight no symmetry of the flow can cancel.
void normalise(const QuadraticMesh& mesh, std::array<Flow, 2>& shape, bool moves_fluid) {
    const auto pair_at = [&](const Flow& flow, int node) {
        if (moves_fluid) return Vector{flow.u[node], flow.v[node]};
        double sum = 0;
        for (const std::vector<double>& scalar : flow.scalars) sum += scalar[node];
        return Vector{sum, 0};
    };
    const Vector lopsided{1, std::numbers::phi};
    const Box box = bounding_box(mesh.nodes);
    Complex integral = 0;
    for (int t = 0; t < count(mesh.triangles); ++t) {
        for (const int node : std::span(mesh.triangles[t]).subspan(3)) {  // the midpoint rule
            const Vector a = pair_at(shape[0], node), b = pair_at(shape[1], node),
                         p = mesh.nodes[node] - box.low;
            const Vector place{p.x / (box.high.x - box.low.x), p.y / (box.high.y - box.low.y)};
            integral += mesh.geometry(t).area * std::exp(dot(lopsided, place)) * (dot(a, a) + dot(b, b)) *
                        Complex(dot(lopsided, a), dot(lopsided, b));
        }
    }
    if (integral != 0.0) multiply(shape, std::conj(integral) / std::abs(integral));
    double greatest = 0;
    for (int node = 0; node < count(mesh.nodes); ++node)
        greatest = std::max(greatest, length(pair_at(shape[0], node)));
    multiply(shape, 1 / greatest);
}

bool has_velocity(std::span<const Complex> vector, int velocity_rows) {
    double squares = 0;
    for (const Complex entry : vector.first(velocity_rows)) squares += std::norm(entry);
    return std::sqrt(squares) > least_velocity_share;
}

// Sums with random signs keep the angles between vectors, nearly. Where there is a velocity it counts alone,
// since a scalar that it merely stirs can change its pattern much from member to member.
std::vector<double> sketch_of(std::span<const Complex> vector, int velocity_rows) {
    const bool moves = has_velocity(vector, velocity_rows);
    Random random(moves ? 1 : 2);
    std::vector<double> sums(std::size_t{2} * sums_in_sketch);
    for (const Complex entry : moves ? vector.first(velocity_rows) : vector.subspan(velocity_rows)) {
        const auto place = static_cast<std::size_t>(random.uniform() * sums_in_sketch);
        const double sign = random.uniform() < 0.5 ? -1 : 1;
        sums[2 * place] += sign * entry.real();
        sums[2 * place + 1] += sign * entry.imag();
    }
    return sums;
}

Modes verified_modes(ShiftInvert& t, const Space& space, double shift, const Rightmost& found) {
    Modes modes{{}, found.complete_to < HUGE_VAL, shift};
    for (const Rightmost::Pair& pair : found.pairs) {
        std::array<Flow, 2> shape;
        Mode& mode = modes.list.emplace_back();
        mode.residual = verify(t, shift, pair, shape);
        const bool first = modes.list.size() == 1, in_its_place = pair.value.real() >= found.complete_to;
        if (!(mode.residual <= accepted_residual) || !(in_its_place || pair.value.real() > 0)) {
            modes.settled = modes.settled && !first;
            continue;
        }
        mode.growth_rate = pair.value.real();
        // Rounding can split a double real eigenvalue into a pair.
        const double turning = std::abs(pair.value.imag());
        mode.frequency = turning > neutral_share * shift ? turning / (2 * std::numbers::pi) : 0;
        mode.sketch = sketch_of(pair.vector, space.velocity_rows());
        if (!first) continue;
        modes.moves_fluid = has_velocity(pair.vector, space.velocity_rows());
        normalise(space.quadratic, shape, modes.moves_fluid);
        modes.real = std::move(shape[0]);
        modes.imaginary = std::move(shape[1]);
    }
    return modes;
}

}  // namespace

bool Modes::is_unstable() const { return !list.empty() && list[0].growth_rate > neutral_share * shift; }

bool Modes::is_neutral() const {
    return !list.empty() && std::abs(list[0].growth_rate) <= neutral_share * shift;
}

double likeness(const Mode& a, const Mode& b) {
    if (a.sketch.empty() || a.sketch.size() != b.sketch.size()) return 0;
    Complex product = 0;
    double first = 0, second = 0;
    for (std::size_t k = 0; k < a.sketch.size(); k += 2) {
        const Complex x(a.sketch[k], a.sketch[k + 1]), y(b.sketch[k], b.sketch[k + 1]);
        product += std::conj(x) * y;
        first += std::norm(x);
        second += std::norm(y);
    }
    return std::abs(product) / std::sqrt(first * second);
}

ModeFinder::ModeFinder(const Discretization& d, const TimeSettings& time)
    : d_(d), time_(time.end), grad_div_(grad_div(method_of(time))) {
    require_memory(memory_needed(d), "the mesh is too fine to find its modes");
    t_ = std::make_unique<ShiftInvert>(d);
}

ModeFinder::~ModeFinder() = default;

// The factors and the cells' matrices grow with the square of the unknowns at a node.
double ModeFinder::memory_needed(const Discretization& d) {
    const double widening = 1 + count(d.problem.scalars) / 2.25, rows = widening * d.space.rows();
    return rows * (widening * (500 + 50 * std::log2(rows)) + sizeof(double) * usual_steps);
}

Modes ModeFinder::search(int member, const Flow& steady, int wanted, bool only_growing) {
    ShiftInvert& t = *t_;
    const Rates rates = t.linearise({member, steady, time_, grad_div_});
    const double shift = shift_for(rates);
    t.factor(shift);
    const double room = share_of_memory * available_memory() / max_threads() / sizeof(double) / t.size();
    const int limit = only_growing ? most_steps_of_check : most_steps_of_search;
    const RightmostSearch plan{shift, reach_for(rates), wanted,
                               only_growing ? neutral_share * shift : -HUGE_VAL,
                               static_cast<int>(std::clamp<double>(room, usual_steps, limit))};
    const auto attempt = [&](bool exact) {
        const VectorMap product = [&](std::span<const double> x, std::span<double> y) {
            t.apply(x, y, exact);
        };
        return verified_modes(t, d_.space, shift, find_rightmost(product, t.size(), plan));
    };
    if (t.error_of_factors() <= accurate_factors) {
        Modes modes = attempt(false);
        if (std::all_of(modes.list.begin(), modes.list.end(),
                        [](const Mode& mode) { return mode.residual <= accepted_residual; }))
            return modes;
    }
    return attempt(true);
}

Modes ModeFinder::rightmost(int member, const Flow& steady, int wanted) {
    Modes modes = search(member, steady, wanted, false);
    modes.list.resize(wanted);
    return modes;
}

Modes ModeFinder::check(int member, const Flow& steady) { return search(member, steady, 1, true); }

}  // namespace ensflow::detail
