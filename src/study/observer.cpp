#include "study/observer.hpp"

#include <bit>
#include <utility>

#include "study/time_grid.hpp"

namespace ensflow::detail {

bool Inspection::at_end() const { return TimeGrid(time).reached_end(ensemble.time()); }

// Often at first, and then at an interval that no usual period of the data divides.
bool Inspection::is_due() const {
    constexpr int interval = 61;
    const int step = record.history.steps();
    return std::has_single_bit(static_cast<unsigned>(step)) || step % interval == 0;
}

std::string Inspection::when() const {
    return time.steady ? "" : text(" at t = ", significant(ensemble.time(), 5));
}

void Inspection::warn_once(const std::string& doubt, const std::function<std::string()>& find) const {
    if (record.watch.has_warned_of(doubt)) return;
    if (std::string warning = find(); !warning.empty()) {
        record.warnings.push_back(std::move(warning));
        record.watch.doubts[doubt].warned = true;
    }
}

void Inspection::distrust(const std::string& doubt, const std::vector<double>& excess, int patience,
                          const std::function<std::string(int j)>& why) const {
    const std::vector<int>& members = ensemble.members();
    const auto of_member = [&](int j) { return text(doubt, " of member ", members[j] + 1); };
    const int worst = static_cast<int>(std::max_element(excess.begin(), excess.end()) - excess.begin());
    Watch::Doubt& state = record.watch.doubts[doubt];
    state.steps = excess[worst] > 0 ? state.steps + 1 : 0;
    std::string warning;
    if (state.steps >= patience) {
        for (int j = 0; j < ensemble.size(); ++j)
            if (excess[j] > 0) record.watch.doubts[of_member(j)].warned = true;
        if (!std::exchange(state.warned, true))
            warning = text("member ", members[worst] + 1, " cannot be trusted", why(worst));
    }
    std::vector<int> all;
    for (int j = 0; state.warned && at_end() && j < ensemble.size(); ++j)
        if (record.watch.has_warned_of(of_member(j))) all.push_back(members[j]);
    if (all.size() > 1)
        warning += text(warning.empty() ? "in" : ". In", " all, members ", member_list(all),
                        " cannot be trusted because of ", doubt);
    if (!warning.empty()) record.warnings.push_back(warning);
}

}  // namespace ensflow::detail
