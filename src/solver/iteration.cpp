#include "solver/iteration.hpp"

#include "base/stopwatch.hpp"
#include "linalg/float_rows.hpp"

namespace ensflow::detail {
namespace {

constexpr double rounding_level = 1e-10;  // a correction this small that has stopped shrinking is noise
constexpr double noise_margin = 100;      // so is one within this factor of the estimated noise
constexpr double divergence_factor = 30;  // a correction that has grown so much will not come back
constexpr double block_tolerance = 1e-3;  // a rough solve will do, and one that stops short does no harm
// A flow whose convection is so many times its other terms has run away. Its corrections would soon vanish in
// single precision, and pass for convergence.
constexpr double runaway = 1e15;
constexpr int most_pressure_passes = 3;
constexpr int stall_window = 8;  // iterations in which the correction must halve

// Is this a whole panel, in its order?
bool is_panel(std::span<const int> columns, const Block& block) {
    for (int k = 0; k < count(columns); ++k)
        if (columns[k] != columns[0] / lanes * lanes + k) return false;
    return count(columns) == block.columns_in(columns[0] / lanes);
}

std::span<const int> in_panel(std::span<const int> columns, int p) {
    return columns.subspan(static_cast<std::size_t>(p) * lanes, std::min(lanes, count(columns) - p * lanes));
}

// What is left after a correction, if the corrections go on shrinking as they do.
double error_left(double correction, double before) {
    const double rate = before > 0 ? std::min(correction / before, 0.9) : 0.5;
    return correction * std::max(0.5, rate / (1 - rate));
}

}  // namespace

void Iteration::find_scales() {
    for (int p = 0; p < r_.panels(); ++p) {
        Pack size{};
        for (int i = 0; i < r_.rows(); i += 1 + r_.rows() / 500) {  // its order of magnitude is enough
            const Pack guess = a_.scale()[i] * a_.scale()[i] * r_.panel(p)[i];
            size +=
                (guess < 0 ? -guess : guess) + 1e-8 * (x_.panel(p)[i] < 0 ? -x_.panel(p)[i] : x_.panel(p)[i]);
        }
        scales_[p] = size > 1e-250 ? 1 / size : Pack{} + 1;
    }
}

void Iteration::precondition(Profile& profile) {
    const std::span<FloatPack> z = anderson_.correction();
    if (LuPreconditioner* lu = solver_.lu()) {
        const Timed timed(profile.seconds[Profile::precondition]);
        return lu->solve_packed(r_, scales_, z);
    }
    z_.set_zero(r_.rows(), r_.columns());
    static_cast<void>(
        solver_.solve_with_block(r_, z_, {.tolerance = block_tolerance, .max_iterations = 200}, profile));
    with_row_width(z_.columns(), [&](auto width) {
        constexpr int Width = decltype(width)::value;
        for (int p = 0; p < z_.panels(); ++p)
            for_each_row(z_.rows(), [&](int i) {
                write_row<Width>(scales_[p] * z_.panel(p)[i], as_rows<Width>(z.data())[i], p);
            });
    });
}

// A guess may lack a large part of the pressure, such as the atmosphere's or the fluid's weight. A correction
// is accurate only beside its own size, so its velocity is then mostly error. This applies its pressure
// alone, and returns whether it did.
bool Iteration::correct_pressure_alone(const Anderson::Lanes& velocity_corrections) {
    constexpr double single_precision = 1e-7, tolerated_share = 0.01;
    const int first = a_.space().velocity_rows(), width = row_width(x_.columns());
    const float* const rows = numbers(anderson_.correction().data());
    const auto z = [&](std::ptrdiff_t i, int j) { return rows[i * width + j]; };
    std::array<float, float_lanes> squares{};
    for (int i = first; i < x_.rows(); ++i)
        for (int j = 0; j < width; ++j) squares[j] += z(i, j) * z(i, j);
    const bool rough = solver_.lu() == nullptr;
    const double leak =
        (rough ? block_tolerance : single_precision) * mobility(a_.space(), a_.coefficients());
    bool spoilt = false;
    for (int j = 0; j < x_.columns(); ++j) {
        const double error = leak * std::sqrt(squares[j]);
        if (!(error > tolerated_share * velocity_corrections[j] && std::isfinite(error))) continue;
        // A rough correction always has such an error, so there it must also matter beside the flow.
        spoilt = spoilt || !rough ||
                 error > tolerated_share *
                             (scales_[j / lanes] * norms(x_.panel(j / lanes).first(first), {}))[j % lanes];
    }
    for (int j = 0; j < x_.columns() && spoilt; ++j)
        for (int i = first; i < x_.rows(); ++i) x_(i, j) += z(i, j) / numbers(scales_.data())[j];
    return spoilt;
}

// The columns of a panel that need another residual, with -1 for the others; or nothing, if none does.
// Members that have converged go on with the rest for as long as that costs nothing.
std::span<const int> Iteration::still_wanted(std::span<const int> columns, std::span<const Progress> progress,
                                             int p, Lanes& state) {
    const std::span<const int> own = in_panel(columns, p);
    if (solver_.lu() == nullptr) return own;  // block GMRES would solve for whatever the other lanes hold
    const auto is_open = [&](int lane) {
        return !state[p * lanes + lane].stopped && !progress[own[lane]].converged;
    };
    int open = 0;
    for (int lane = 0; lane < count(own); ++lane) open += is_open(lane) ? 1 : 0;
    if (open > few_members) return own;
    wanted_.assign(own.begin(), own.end());
    for (int lane = 0; lane < count(own); ++lane) {
        if (is_open(lane)) continue;
        wanted_[lane] = -1;
        state[p * lanes + lane].stopped = true;
    }
    return std::span(wanted_).first(open > 0 ? own.size() : 0);
}

// In a fluid at rest, corrections are measured against a multiple of the noise, so that it is not taken for a
// flow.
void Iteration::measure_sizes(Lanes& state) const {
    constexpr double least_flow = 1e3;  // times the noise
    for (int p = 0; p < x_.panels(); ++p) {
        const VelocitySize size = velocity_size(a_.space(), a_.coefficients(), x_.panel(p));
        for (int lane = 0; lane < lanes; ++lane) {
            Lane& own = state[p * lanes + lane];
            // A flow that has just come to rest keeps the rounding of the correction that stopped it.
            own.noise = std::max(size.noise[lane], 1e-15 * own.first);
            own.size = std::max(size.flow[lane], least_flow * own.noise);
            own.ran_away = size.flow[lane] * mobility(a_.space(), a_.coefficients()) > runaway;
        }
    }
}

// Records correction number k. A member that has converged goes on while others do, until it is far better
// still.
void Iteration::judge(double correction, int k, Lane& lane, Progress& progress) {
    ++progress.iterations;
    progress.last = correction == 0 ? 0 : correction / lane.size;
    if (k == 0) progress.first = progress.last;
    const double error = error_left(correction, lane.before),
                 allowed = std::max(progress.tolerance * lane.size, lane.noise);
    const bool at_rounding = k > 0 && correction > lane.before / 2 &&
                             correction < std::max(rounding_level * lane.size, noise_margin * lane.noise);
    progress.converged = error <= allowed || at_rounding;
    const bool window_ends = k % stall_window == 0;
    const bool stalled =
        k > 0 && (correction > divergence_factor * lane.mark || (window_ends && correction > lane.mark / 2));
    if (window_ends) lane.mark = correction;
    lane.before = correction;
    lane.stopped = error <= allowed / 100 || (stalled && !progress.converged);
}

void Iteration::hand_back(std::span<const int> columns, std::span<const Progress> progress, Block& x) {
    const auto better = [&](int j) { return progress[j].converged || progress[j].last <= progress[j].first; };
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

int Iteration::run(const Residual& residual, std::span<const int> columns, const Block& b, Block& x,
                   int patience, std::span<Progress> progress, Profile& profile) {
    const Stopwatch watch;
    double elsewhere = 0;
    copy_columns(x, columns, x_);
    r_.reshape(x_.rows(), x_.columns());
    const bool in_place =
        is_panel(in_panel(columns, 0), b) && is_panel(in_panel(columns, x_.panels() - 1), b);
    if (!in_place) copy_columns(b, columns, b_);
    anderson_.restart(x_.rows(), a_.space().velocity_rows(), x_.columns());
    Lanes state{};

    // Finds the next correction, and returns its norms.
    const auto find_correction = [&](bool first) {
        const Stopwatch busy;
        for (int p = 0; p < x_.panels(); ++p) {
            const Timed timed(profile.seconds[Profile::right_side]);
            const std::span<const int> own = in_panel(columns, p),
                                       wanted = first ? own : still_wanted(columns, progress, p, state);
            if (!wanted.empty())
                residual(wanted, x_.panel(p), in_place ? b.panel(own[0] / lanes) : b_.panel(p), r_.panel(p));
        }
        if (first) find_scales();
        precondition(profile);
        elsewhere += busy.seconds();
        return anderson_.measure();
    };

    int k = 0;
    for (bool more = true; more; ++k) {
        Anderson::Lanes norms = find_correction(k == 0);
        for (int pass = 0; k == 0 && pass < most_pressure_passes && correct_pressure_alone(norms); ++pass)
            norms = find_correction(true);

        std::array<Pack, 2> factors{};
        bool resized = k == 0;  // the size of the velocity is not known, or may have changed much
        for (int lane = 0; lane < count(columns); ++lane) {
            Lane& own = state[lane];
            own.stopped = own.stopped || !std::isfinite(norms[lane]);
            if (own.stopped) continue;
            numbers(factors.data())[lane] = 1 / numbers(scales_.data())[lane];
            if (k == 0) own.first = norms[lane] * numbers(factors.data())[lane];
            resized = resized || own.before > 0.01 * own.size;
        }
        anderson_.advance(factors, x_);
        a_.slip.project(x_);
        if (resized) measure_sizes(state);

        more = false;
        for (int lane = 0; lane < count(columns); ++lane) {
            Progress& own = progress[columns[lane]];
            state[lane].stopped = state[lane].stopped || state[lane].ran_away;
            if (state[lane].ran_away || (!std::isfinite(norms[lane]) && (k == 0 || !own.converged)))
                own = {own.tolerance, 1, HUGE_VAL, own.iterations, false};
            if (state[lane].stopped) continue;
            judge(norms[lane] * numbers(factors.data())[lane], k, state[lane], own);
            more = more || (!own.converged && !state[lane].stopped && k + 1 < patience);
        }
    }

    hand_back(columns, progress, x);
    profile.seconds[Profile::iterate] += watch.seconds() - elsewhere;
    return k;
}

}  // namespace ensflow::detail
