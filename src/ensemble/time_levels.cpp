#include "ensemble/time_levels.hpp"

#include <algorithm>

#include "base/limits.hpp"

namespace ensflow {

TimeLevels::TimeLevels(int rows, int columns, int levels) : levels_(std::clamp(levels, 2, max_depth)) {
    for (Level& level : levels_) level.state.set_zero(rows, columns);
}

Block& TimeLevels::blank() {
    size_ = std::min(size_, count(levels_) - 1);
    Block& next = levels_.back().state;
    next.set_zero(next.rows(), next.columns());
    return next;
}

void TimeLevels::extrapolate(double t, Block& next) const {
    std::array<double, max_depth> lagrange{};
    for (int a = 0; a < size_; ++a) {
        lagrange[a] = 1;
        for (int b = 0; b < size_; ++b)
            if (b != a) lagrange[a] *= (t - time(b)) / (time(a) - time(b));
    }
    next.reshape(state(0).rows(), state(0).columns());
    for_each_panel(next.panels(), [&](int p) {
        std::array<const Pack*, max_depth> known{};
        for (int a = 0; a < size_; ++a) known[a] = state(a).panel(p).data();
        for_each_row(next.rows(), [lagrange, known, terms = size_, target = next.panel(p)](int i) {
            Pack sum{};
            for (int a = 0; a < terms; ++a) sum += lagrange[a] * known[a][i];
            target[i] = sum;
        });
    });
}

Block& TimeLevels::guess(double t) {
    extrapolate(t, levels_.back().state);
    size_ = std::min(size_, count(levels_) - 1);
    return levels_.back().state;
}

void TimeLevels::take_back() {
    std::rotate(levels_.begin(), levels_.begin() + 1, levels_.end());
    --size_;
}

void TimeLevels::accept(double t) {
    std::rotate(levels_.begin(), levels_.end() - 1, levels_.end());
    levels_[0].time = t;
    ++size_;
}

}  // namespace ensflow
