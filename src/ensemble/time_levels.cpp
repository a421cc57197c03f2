#include "ensemble/time_levels.hpp"

#include <algorithm>

namespace ensflow {

TimeLevels::TimeLevels(int rows, int columns) {
    for (Level& level : levels_) level.state.set_zero(rows, columns);
}

Block& TimeLevels::blank() {
    size_ = std::min(size_, depth - 1);
    Block& next = levels_.back().state;
    next.set_zero(next.rows(), next.columns());
    return next;
}

Block& TimeLevels::guess(double t) {
    std::array<double, depth> lagrange{};
    for (int a = 0; a < size_; ++a) {
        lagrange[a] = 1;
        for (int b = 0; b < size_; ++b)
            if (b != a) lagrange[a] *= (t - time(b)) / (time(a) - time(b));
    }
    Block& next = levels_.back().state;
    for_each_panel(next.panels(), [&](int p) {
        std::array<const Pack*, depth> known{};
        for (int a = 0; a < size_; ++a) known[a] = state(a).panel(p).data();
        for_each_row(next.rows(), [lagrange, known, terms = size_, target = next.panel(p)](int i) {
            Pack sum{};
            for (int a = 0; a < terms; ++a) sum += lagrange[a] * known[a][i];
            target[i] = sum;
        });
    });
    size_ = std::min(size_, depth - 1);
    return next;
}

void TimeLevels::accept(double t) {
    std::rotate(levels_.begin(), levels_.end() - 1, levels_.end());
    levels_[0].time = t;
    ++size_;
}

}  // namespace ensflow
