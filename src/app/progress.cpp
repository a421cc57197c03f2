#include "app/progress.hpp"

namespace ensflow::detail {

void RunProgress::expect(int group, double from_time) {
    work_ += count(info_.groups[group]) * (info_.time.end - from_time);
}

void RunProgress::stepped(const History& history, int group, double dt) {
    const std::lock_guard guard(lock_);
    const double share = std::min(1.0, (done_ += count(history.members) * dt) / work_);
    if (!console_.progress_due(share)) return;
    const auto range = [&](History::Column column) {
        std::vector<double> values(history.members.size());
        for (int j = 0; j < count(values); ++j) values[j] = history.row(history.steps(), j)[column];
        return Vector{*std::min_element(values.begin(), values.end()),
                      *std::max_element(values.begin(), values.end())};
    };
    const TimeSettings time = info_.time_of(group);
    const std::string step = time.steady ? "steady"
                                         : text("step ", history.steps(),
                                                time.adaptive ? "" : text("/", TimeGrid(time).intervals()),
                                                "  t = ", significant(history.times.back(), 5));
    console_.progress(
        share, text(info_.groups.size() > 1 ? text("group ", group + 1, "/", info_.groups.size(), "  ") : "",
                    step, "  energy ", significant(range(History::energy).x, 4), " to ",
                    significant(range(History::energy).y, 4), "  iterations ", range(History::iterations).y,
                    "  time left ", duration_text(watch_.seconds() * (1 - share) / share)));
}

void RunProgress::say(const std::string& line) {
    const std::lock_guard guard(lock_);
    console_.say(line);
}

void RunProgress::warn(const std::string& message) {
    constexpr int most = 6;
    const std::lock_guard guard(lock_);
    if (++warnings_ <= most) console_.warn(message);
    if (warnings_ == most + 1) console_.warn("runs.csv will have the further warnings about single groups");
}

}  // namespace ensflow::detail
