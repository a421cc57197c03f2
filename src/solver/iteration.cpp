#include "solver/iteration.hpp"

#include "base/stopwatch.hpp"

namespace ensflow::detail {
namespace {

constexpr double rounding_level = 1e-10;  // a correction this small that has stopped shrinking is noise
constexpr int stall_window = 8;           // iterations in which the correction must halve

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
        return lu->solve(r_, scales_, z);
    }
    z_.set_zero(r_.rows(), r_.columns());  // a rough solve will do, and one that stops short does no harm
    static_cast<void>(solver_.solve_with_block(r_, z_, {.tolerance = 1e-3, .max_iterations = 200}, profile));
    for (int p = 0; p < z_.panels(); ++p)
        for_each_row(z_.rows(), [&](int i) { narrow(scales_[p] * z_.panel(p)[i], &z[i], p); });
}

Anderson::Lanes Iteration::velocity_sizes() const {
    Anderson::Lanes sizes{};
    for (int p = 0; p < x_.panels(); ++p) {
        const Pack size = velocity_size(a_.space(), a_.coefficients(), x_.panel(p));
        std::copy_n(numbers(&size), lanes, &sizes[static_cast<std::size_t>(p) * lanes]);
    }
    return sizes;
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
    anderson_.restart(x_.rows(), a_.space().velocity_rows());

    Anderson::Lanes sizes{}, before{}, mark{};
    std::array<bool, float_lanes> stopped{};
    int k = 0;
    for (bool more = true; more; ++k) {
        const Stopwatch busy;
        for (int p = 0; p < x_.panels(); ++p) {
            const Timed timed(profile.seconds[Profile::right_side]);
            const std::span<const int> own = in_panel(columns, p);
            residual(own, x_.panel(p), in_place ? b.panel(own[0] / lanes) : b_.panel(p), r_.panel(p));
        }
        if (k == 0) find_scales();
        precondition(profile);
        elsewhere += busy.seconds();

        const Anderson::Lanes norms = anderson_.measure();
        std::array<Pack, 2> factors{};
        bool far = k == 0;  // then the size of the velocity is not known yet
        for (int lane = 0; lane < count(columns); ++lane) {
            stopped[lane] = stopped[lane] || !std::isfinite(norms[lane]);
            if (stopped[lane]) continue;
            numbers(factors.data())[lane] = 1 / numbers(scales_.data())[lane];
            far = far || before[lane] > 0.01 * sizes[lane];
        }
        anderson_.advance(factors, x_);
        a_.slip.project(x_);
        if (far) sizes = velocity_sizes();

        more = false;
        for (int lane = 0; lane < count(columns); ++lane) {
            Progress& own = progress[columns[lane]];
            const double correction = norms[lane] * numbers(factors.data())[lane];
            if (!std::isfinite(norms[lane]) && (k == 0 || !own.converged))
                own = {own.tolerance, 1, HUGE_VAL, own.iterations, false};
            if (stopped[lane]) continue;
            ++own.iterations;
            own.last = correction == 0 ? 0 : correction / sizes[lane];
            if (k == 0) own.first = own.last;
            const double error = error_left(correction, before[lane]), allowed = own.tolerance * sizes[lane];
            const bool at_rounding = k > 0 && own.last < rounding_level && correction > before[lane] / 2;
            own.converged = error <= allowed || at_rounding;
            const bool stalled = k > 0 && (correction > 30 * mark[lane] ||
                                           (k % stall_window == 0 && correction > mark[lane] / 2));
            if (k % stall_window == 0) mark[lane] = correction;
            before[lane] = correction;
            stopped[lane] = error <= allowed / 100 || (stalled && !own.converged);
            more = more || (!own.converged && !stopped[lane] && k + 1 < patience);
        }
    }

    hand_back(columns, progress, x);
    profile.seconds[Profile::iterate] += watch.seconds() - elsewhere;
    return k;
}

}  // namespace ensflow::detail
