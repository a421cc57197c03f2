// With D the divided difference of order k + 1, a step h after a step g has the error h² D at first order,
// and h² (h + g)² / (2h + g) D at second.
#include "ensemble/time_error.hpp"

namespace ensflow::detail {

std::vector<double> local_errors(const SharedOperator& a, const TimeLevels& levels, int order, int rows) {
    const int terms = order + 2;
    if (levels.size() < terms || levels.time(terms - 1) == 0)
        return {};  // initial data need not fit the flow
    const double h = levels.time(0) - levels.time(1), span = levels.time(0) - levels.time(2);
    std::array<double, 4> weights{};
    for (int k = 0; k < terms; ++k) {
        weights[k] = order == 1 ? h * h : h * h * span * span / (h + span);
        for (int other = 0; other < terms; ++other)
            if (other != k) weights[k] /= levels.time(k) - levels.time(other);
    }
    const Block& state = levels.state(0);
    const int all = a.space().velocity_rows(), stride = 1 + 2 * (all / 2 / rows);  // odd, to meet u and v
    std::vector<double> errors(state.columns());
    for_each_panel(state.panels(), [&](int p) {
        const Pack size = velocity_size(a.space(), {1 / h, a.coefficients().viscosity}, state.panel(p));
        const Pack scale = size > 1e-250 ? 1 / size : Pack{};
        Pack squares{};
        for (int i = 0; i < all; i += stride) {
            Pack error{};
            for (int k = 0; k < terms; ++k) error += weights[k] * scale * levels.state(k).panel(p)[i];
            squares += error * error;
        }
        for (int lane = 0; lane < state.columns_in(p); ++lane)
            errors[p * lanes + lane] = std::sqrt(stride * squares[lane]);
    });
    return errors;
}

}  // namespace ensflow::detail
