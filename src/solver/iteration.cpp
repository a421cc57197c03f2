#include "solver/iteration.hpp"

#include <numeric>
#include <utility>

#include "base/stop.hpp"
#include "base/stopwatch.hpp"
#include "linalg/float_rows.hpp"

namespace ensflow::detail {
namespace {

constexpr double rounding_level = 1e-10;  // a correction this small that has stopped shrinking is noise
constexpr double noise_margin = 100;      // so is one within this factor of the estimated noise
constexpr int slow_start = 5;  // iterations in which old factors alone may keep a correction from shrinking
constexpr double divergence_factor = 30;  // a correction that has grown so much will not come back
constexpr double block_tolerance = 1e-3;  // a rough solve will do, and one that stops short does no harm
// A flow whose convection is so many times its other terms has run away. Its corrections would soon vanish in
// single precision, and pass for convergence.
constexpr double runaway = 1e15;
constexpr int most_pressure_passes = 4;
// Iterations in which the correction must halve. With an operator that is made anew for each, it goes up and
// down on its way.
constexpr int stall_window = 8, stall_window_if_renewed = 40;

// Is this a whole panel, in its order?
bool is_panel(std::span<const int> columns, const Block& block) {
    for (int k = 0; k < count(columns); ++k)
        if (columns[k] != columns[0] / lanes * lanes + k) return false;
    return count(columns) == block.columns_in(columns[0] / lanes);
}

std::span<const int> in_panel(std::span<const int> columns, int p) {
    return columns.subspan(static_cast<std::size_t>(p) * lanes, std::min(lanes, count(columns) - p * lanes));
}

double ratio(double a, double b) { return a == 0 ? 0 : a / b; }

// One over the order of magnitude of the correction, from a sample of the rows.
Pack scale_for(std::span<const double> scale, ConstPanel r, ConstPanel x) {
    Pack size{};
    for (int i = 0; i < count(r); i += 1 + count(r) / 500) {
        const Pack guess = scale[i] * scale[i] * r[i];
        size += (guess < 0 ? -guess : guess) + 1e-8 * (x[i] < 0 ? -x[i] : x[i]);
    }
    return size > 1e-250 ? 1 / size : Pack{} + 1;
}

}  // namespace

float& Iteration::correction(std::ptrdiff_t row, int lane) {
    return numbers(anderson_.correction().data())[row * row_width(x_.columns()) + lane];
}

void Iteration::precondition(Profile& profile) {
    const std::span<FloatPack> z = anderson_.correction();
    if (SparseLu* lu = equations_->factors()) {
        const Timed timed(profile.seconds[Profile::precondition]);
        return lu->solve_packed(r_, scales_, z);
    }
    z_.set_zero(r_.rows(), r_.columns());
    equations_->solve_without_factors(r_, z_, block_tolerance);
    with_row_width(z_.columns(), [&](auto width) {
        constexpr int Width = decltype(width)::value;
        for (int p = 0; p < z_.panels(); ++p)
            for_each_row(z_.rows(), [&](int i) {
                write_row<Width>(scales_[p] * z_.panel(p)[i], as_rows<Width>(z.data())[i], p);
            });
    });
}

void Iteration::find_responses() {
    const std::vector<Border>& borders = equations_->borders;
    if (borders.empty()) return;
    z_.set_zero(x_.rows(), count(borders));
    responses_ = z_;
    for (int k = 0; k < count(borders); ++k)
        for (int i = 0; i < count(borders[k].load); ++i) z_(borders[k].first_row + i, k) = borders[k].load[i];
    if (SparseLu* lu = equations_->factors()) return lu->solve(z_, responses_);
    equations_->solve_without_factors(z_, responses_, block_tolerance);
}

// Adds to the correction so much of the response to a border's load that the border's equation holds. The
// result does not depend on the value that the border's unknown had, so the acceleration need not know of it.
void Iteration::meet_borders(std::span<const int> columns) {
    for (int k = 0; k < count(equations_->borders); ++k) {
        Border& border = equations_->borders[k];
        for (int lane = 0; lane < count(columns); ++lane) {
            const double scale = numbers(scales_.data())[lane];
            double miss = border.wanted[columns[lane]], slope = 0;
            for (int i = 0, row = border.first_row; i < count(border.measure); ++i, ++row) {
                if (border.measure[i] == 0) continue;
                miss -= border.measure[i] * (x_(row, lane) + correction(row, lane) / scale);
                slope += border.measure[i] * responses_(row, k);
            }
            const double change = miss / slope;
            if (lanes_[lane].stopped || !std::isfinite(change)) continue;
            border.unknown[columns[lane]] += change;
            for (int row = 0; row < x_.rows(); ++row)
                correction(row, lane) += static_cast<float>(scale * change * responses_(row, k));
        }
    }
}

void Iteration::weigh_fields() {
    for (int f = 0; f < count(ends_); ++f) {
        const int first = f == 0 ? 0 : ends_[f - 1], rows = ends_[f] - first;
        std::array<Pack, 2> sizes{};
        for (int p = 0; p < x_.panels(); ++p)
            sizes[p] = scales_[p] * norms(x_.panel(p).subspan(first, rows), {}) / std::sqrt(rows);
        anderson_.weigh(f, sizes);
    }
}

// Correction number k, and its norms.
void Iteration::find_correction(int k, std::span<const int> columns, const Block& b,
                                std::span<const Progress> progress, Profile& profile) {
    for (int p = 0; p < x_.panels(); ++p) {
        const Timed timed(profile.seconds[Profile::right_side]);
        const std::span<const int> own = in_panel(columns, p),
                                   wanted = k == 0 ? own : still_wanted(columns, progress, p);
        if (wanted.empty()) continue;
        const Panel r = r_.panel(p);
        equations_->residual(wanted, x_.panel(p), b.panel(&b == &b_ ? p : own[0] / lanes), r);
        for (const Border& border : equations_->borders) {
            Pack unknown{};
            for (int lane = 0; lane < count(own); ++lane) unknown[lane] = border.unknown[own[lane]];
            for (int i = 0; i < count(border.load); ++i) r[border.first_row + i] += border.load[i] * unknown;
        }
        if (k == 0) scales_[p] = scale_for(equations_->scale(), r, x_.panel(p));
    }
    precondition(profile);
    meet_borders(columns);
    if (k == 0 && equations_->ends.size() > 1) weigh_fields();
    const std::vector<Anderson::Lanes> norms = anderson_.measure();
    for (int lane = 0; lane < count(columns); ++lane)
        for (int f = 0; f < count(norms); ++f)
            lanes_[lane].fields[f].now = norms[f][lane] / numbers(scales_.data())[lane];
}

// A guess may lack a large part of the pressure, such as the atmosphere's or the fluid's weight. A correction
// is accurate only beside its own size, so its velocity is then mostly error. This applies its pressure
// alone, and returns whether it did.
bool Iteration::correct_pressure_alone() {
    constexpr double single_precision = 1e-7, tolerated_share = 0.01;
    const SharedOperator* a = equations_->flow;
    if (a == nullptr) return false;
    const int first = equations_->ends.back(), width = row_width(x_.columns());
    std::array<float, float_lanes> squares{};
    for (const float* z = &correction(first, 0); z <= &correction(x_.rows() - 1, 0); z += width)
        for (int j = 0; j < width; ++j) squares[j] += z[j] * z[j];
    const bool rough = equations_->factors() == nullptr;
    const double leak =
        (rough ? block_tolerance : single_precision) * mobility(a->space(), a->least_coefficients());
    // Steady coupled fields can be near a bifurcation, where they answer an error far more strongly than
    // that. So there the first pass is always the pressure's, and so is each that follows one which did much
    // good.
    constexpr double much_good = 0.1;
    bool spoilt = false;
    for (int j = 0; j < x_.columns() && equations_->steady && equations_->ends.size() > 1; ++j) {
        const double now = lanes_[j].fields.back().now;
        spoilt = spoilt || now < much_good * std::exchange(lanes_[j].in_last_pass, now);
    }
    spoilt = spoilt &&
             std::all_of(squares.begin(), squares.end(), [](float square) { return std::isfinite(square); });
    for (int j = 0; j < x_.columns(); ++j) {
        const double error = leak * std::sqrt(squares[j]) / numbers(scales_.data())[j];
        if (!(error > tolerated_share * lanes_[j].fields.back().now && std::isfinite(error))) continue;
        // A rough correction always has such an error, so there it must also matter beside the flow.
        const ConstPanel velocity = x_.panel(j / lanes).first(first).subspan(equations_->flow_row);
        spoilt = spoilt || !rough || error > tolerated_share * norms(velocity, {})[j % lanes];
    }
    for (int j = 0; j < x_.columns() && spoilt; ++j)
        for (int i = first; i < x_.rows(); ++i) x_(i, j) += correction(i, j) / numbers(scales_.data())[j];
    return spoilt;
}

// The columns of a panel that need another residual, with -1 for the others; or nothing, if none does.
// Members that have converged go on with the rest for as long as that costs nothing.
std::span<const int> Iteration::still_wanted(std::span<const int> columns, std::span<const Progress> progress,
                                             int p) {
    const std::span<const int> own = in_panel(columns, p);
    if (equations_->factors() == nullptr)
        return own;  // block GMRES would solve for whatever the other lanes hold
    const auto is_open = [&](int lane) {
        return !lanes_[p * lanes + lane].stopped && !progress[own[lane]].converged;
    };
    int open = 0;
    for (int lane = 0; lane < count(own); ++lane) open += is_open(lane) ? 1 : 0;
    if (open > few_members) return own;
    wanted_.assign(own.begin(), own.end());
    for (int lane = 0; lane < count(own); ++lane) {
        if (is_open(lane)) continue;
        wanted_[lane] = -1;
        lanes_[p * lanes + lane].stopped = true;
    }
    return std::span(wanted_).first(open > 0 ? own.size() : 0);
}

// A drive may hold back a force, as the pressure does, and then its rounding stirs the flow too.
double Iteration::noise_of_drives(int column) const {
    constexpr double rounding = 1e-14;
    double noise = 0;
    for (int k = 0; k < count(equations_->borders); ++k) {
        const Border& border = equations_->borders[k];
        if (border.first_row != equations_->flow_row) continue;
        const ConstPanel velocity =
            responses_.panel(k / lanes).first(equations_->ends.back()).subspan(border.first_row);
        noise += rounding * std::abs(border.known[column] + border.unknown[column]) *
                 norms(velocity, {})[k % lanes];
    }
    return noise;
}

// In a fluid at rest, corrections are measured against a multiple of the noise, so that it is not taken for a
// flow.
void Iteration::measure_sizes(std::span<const int> columns) {
    constexpr double least_flow = 1e3;  // times the noise
    const SharedOperator* a = equations_->flow;
    for (int p = 0; p < x_.panels(); ++p) {
        for (int f = 0; f < count(equations_->ends); ++f) {
            const VelocitySize size = equations_->size_of(f, in_panel(columns, p), x_.panel(p));
            for (int lane = 0; lane < x_.columns_in(p); ++lane) {
                Field& own = lanes_[p * lanes + lane].fields[f];
                // A flow that has just come to rest keeps the rounding of the correction that stopped it.
                own.noise = std::max(size.noise[lane], 1e-15 * own.first);
                if (a != nullptr && f + 1 == count(equations_->ends))
                    own.noise = std::max(own.noise, noise_of_drives(columns[p * lanes + lane]));
                own.norm = size.flow[lane];
                own.size = std::max(own.norm, least_flow * own.noise);
                lanes_[p * lanes + lane].ran_away =  // the velocity is the last field
                    a != nullptr && size.flow[lane] * mobility(a->space(), a->coefficients()) > runaway;
            }
        }
    }
}

// Records correction number k. A member that has converged goes on while others do, until it is far better
// still.
void Iteration::judge(int k, int window, Lane& lane, Progress& progress) {
    // A correction, over the error that is allowed, in the field where that is worst.
    const auto worst = [&](double Field::*correction) {
        double most = 0;
        for (const Field& f : lane.fields)
            most = std::max(most, ratio(f.*correction, std::max(progress.tolerance * f.size, f.noise)));
        return most;
    };
    ++progress.iterations;
    progress.last = 0;
    bool is_noise = true;
    for (const Field& f : lane.fields) {
        progress.last = std::max(progress.last, ratio(f.now, f.size));
        is_noise = is_noise &&
                   f.now <= std::max(k < slow_start ? 0 : rounding_level * f.size, noise_margin * f.noise);
    }
    if (k == 0) progress.first = progress.last;

    // The error is what is left if the corrections go on shrinking as they do.
    const double now = worst(&Field::now), before = worst(&Field::before), mark = worst(&Field::mark);
    const double rate = before > 0 ? std::min(now / before, 0.9) : 0.5,
                 error = now * std::max(0.5, rate / (1 - rate));
    progress.converged = error <= 1 || (k > 0 && now > before / 2 && is_noise);
    const bool window_ends = k % window == 0;
    const bool stalled = k > 0 && (now > divergence_factor * mark || (window_ends && now > mark / 2));
    for (Field& f : lane.fields) {
        if (window_ends) f.mark = f.now;
        f.before = f.now;
    }
    lane.stopped = error <= 0.01 || (stalled && !progress.converged);
}

void Iteration::advance() {
    std::array<Pack, 2> factors{};
    for (int lane = 0; lane < x_.columns(); ++lane)
        if (!lanes_[lane].stopped) numbers(factors.data())[lane] = 1 / numbers(scales_.data())[lane];
    anderson_.advance(factors, x_);
    for (int p = 0; p < x_.panels() && equations_->flow != nullptr; ++p)
        equations_->flow->slip.project(x_.panel(p).subspan(equations_->flow_row));
}

// Before a tight porous plug the level of the pressure is so nearly free that factors in single precision
// correct only a small part of its error, and fluid is lost. Such a correction drowns in the noise of the
// velocity, but stands out in the pressure. So a moving fluid whose noise is above its tolerance ends with
// iterations whose acceleration counts the pressure too.
void Iteration::settle_pressure(std::span<const int> columns, const Block& b,
                                std::span<const Progress> progress, Profile& profile) {
    bool wanted = false;
    for (int lane = 0; lane < count(columns); ++lane) {
        const Progress& own = progress[columns[lane]];
        const Field& u = lanes_[lane].fields.back();
        lanes_[lane].stopped = !(own.converged && u.norm > u.noise && u.noise > own.tolerance * u.norm);
        wanted = wanted || !lanes_[lane].stopped;
    }
    if (!wanted) return;
    ends_.back() = x_.rows();
    anderson_.restart(x_.rows(), ends_, x_.columns());
    for (int k = 0; k < 2 * Anderson::depth; ++k) {
        find_correction(k, columns, b, std::vector<Progress>(progress.size()), profile);
        advance();
    }
}

void Iteration::hand_back(std::span<const int> columns, std::span<const Progress> progress, Block& x) {
    const auto better = [&](int j) {
        return progress[j].converged ||
               (progress[j].last <= progress[j].first && std::isfinite(progress[j].last));
    };
    if (count(columns) == x.columns() && std::is_sorted(columns.begin(), columns.end()) &&
        std::all_of(columns.begin(), columns.end(), better))
        return std::swap(x, x_);
    for (int p = 0; p < x_.panels(); ++p) {
        const std::span<const int> own = in_panel(columns, p);
        const ConstPanel from = x_.panel(p);
        if (is_panel(own, x) && std::all_of(own.begin(), own.end(), better))
            std::copy(from.begin(), from.end(), x.panel(own[0] / lanes).begin());
        else
            for (int lane = 0; lane < count(own); ++lane)
                for (int i = 0; better(own[lane]) && i < x.rows(); ++i) x(i, own[lane]) = from[i][lane];
    }
}

int Iteration::run(Equations& equations, std::span<const int> columns, const Block& b, Block& x, int patience,
                   std::span<Progress> progress, Profile& profile, const std::function<void()>& renew) {
    const Stopwatch watch;
    const auto all_seconds = [&] {
        return std::accumulate(profile.seconds.begin(), profile.seconds.end(), 0.0);
    };
    const double counted_before = all_seconds();
    equations_ = &equations;
    copy_columns(x, columns, x_);
    r_.reshape(x_.rows(), x_.columns());
    const bool in_place =
        is_panel(in_panel(columns, 0), b) && is_panel(in_panel(columns, x_.panels() - 1), b);
    if (!in_place) copy_columns(b, columns, b_);
    anderson_.restart(x_.rows(), ends_ = equations.ends, x_.columns());
    lanes_.fill({std::vector<Field>(equations.ends.size())});
    find_responses();

    int k = 0;
    for (bool more = true; more; ++k) {
        if (equations.steady && stop_requested) throw Stopped{};
        if (k > 0 && renew) {
            for (int lane = 0; lane < count(columns); ++lane)
                for (int i = 0; i < x.rows(); ++i) x(i, columns[lane]) = x_(i, lane);
            renew();
            find_responses();
        }
        int passes = 0;
        do find_correction(k, columns, in_place ? b : b_, progress, profile);
        while (k == 0 && ++passes <= most_pressure_passes && correct_pressure_alone());

        std::array<bool, float_lanes> broken{};
        bool resized = k == 0;  // the sizes are not known, or may have changed much
        for (int lane = 0; lane < count(columns); ++lane) {
            Lane& own = lanes_[lane];
            if (own.stopped) continue;
            for (Field& f : own.fields) {
                broken[lane] = broken[lane] || !std::isfinite(f.now);
                resized = resized || f.before > 0.01 * f.size;
                if (k == 0) f.first = f.now;
            }
            own.stopped = broken[lane];
        }
        advance();
        if (resized) measure_sizes(columns);

        more = false;
        for (int lane = 0; lane < count(columns); ++lane) {
            Progress& own = progress[columns[lane]];
            Lane& state = lanes_[lane];
            state.stopped = state.stopped || state.ran_away;
            if (state.ran_away || (broken[lane] && (k == 0 || !own.converged)))
                own = {own.tolerance, k == 0 ? HUGE_VAL : 1, HUGE_VAL, own.iterations + 1, false,
                       own.reached};
            if (state.stopped) continue;
            judge(k, renew ? stall_window_if_renewed : stall_window, state, own);
            more = more || (!own.converged && !state.stopped && k + 1 < patience);
        }
    }

    if (equations.steady && equations.flow != nullptr && equations.factors() != nullptr)
        settle_pressure(columns, in_place ? b : b_, progress, profile);
    hand_back(columns, progress, x);
    profile.seconds[Profile::iterate] += watch.seconds() - (all_seconds() - counted_before);
    return k;
}

}  // namespace ensflow::detail
