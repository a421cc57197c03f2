#include "io/state/format_2.hpp"

#include <algorithm>

namespace ensflow::detail {

Watch take_watch_of_format_2(std::map<std::string, std::vector<double>>& kept) {
    const auto take = [&](const std::string& name) {
        auto entry = kept.extract(name);
        return entry.empty() ? std::vector<double>() : std::move(entry.mapped());
    };
    const auto take_count = [&](const std::string& name) {
        const std::vector<double> values = take(name);
        return values.empty() ? 0 : static_cast<int>(values[0]);
    };
    const auto take_warned = [&](const std::string& kind) { return kept.erase("warned of " + kind) > 0; };

    Watch watch;
    watch.last_changes = take("zigzag changes");
    const std::vector<double> steps = take("zigzag steps"), starts = take("zigzag start");
    for (std::size_t j = 0; j < std::min(steps.size(), starts.size()); ++j)
        watch.zigzags.push_back({static_cast<int>(steps[j]), starts[j]});
    watch.inaccurate_steps = take_count("inaccurate steps");

    const std::string outside = "steps outside ";
    for (const auto& [name, values] : kept)
        if (name.starts_with(outside)) watch.doubts[name.substr(outside.size())] = {};
    for (auto& [name, column] : watch.doubts) column = {take_count(outside + name), take_warned(name)};
    watch.doubts[zigzag_doubt].warned = take_warned("zigzag");
    watch.doubts[flux_doubt].warned = take_warned("flux");
    return watch;
}

}  // namespace ensflow::detail
