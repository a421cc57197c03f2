#include "linalg/min_cut.hpp"

#include <algorithm>

namespace ensflow {
namespace {

constexpr int unreached = -1;

// Every edge carries at most one unit of flow, in either direction.
class Network {
  public:
    Network(std::span<const std::array<int, 3>> neighbours, std::span<const int> sources,
            std::span<const int> sinks)
        : neighbours_(neighbours),
          start_(neighbours.size(), unreached),
          outflow_(neighbours.size()),
          is_sink_(neighbours.size()) {
        for (const int sink : sinks) is_sink_[sink] = 1;
        for (const int source : sources) start_[source] = 0;
        const auto outside = [&](int element) { return element >= 0 && start_[element] == unreached; };
        for (const int source : sources)
            if (std::any_of(neighbours[source].begin(), neighbours[source].end(), outside))
                rim_.push_back(source);
        queue_.reserve(neighbours.size());
    }

    Cut saturate() {
        Cut cut;
        while (find_levels())
            for (const int sink : reached_sinks_)
                while (send_to(sink)) ++cut.edges;
        cut.near.reserve(level_.size());
        for (const int level : level_) cut.size += cut.near.emplace_back(level != unreached);
        return cut;
    }

  private:
    // Distances from the sources along edges with room left. Returns whether a sink is in reach.
    bool find_levels() {
        level_ = start_;
        reached_sinks_.clear();
        queue_.assign(rim_.begin(), rim_.end());
        for (std::size_t head = 0; head < queue_.size();) {  // the queue grows meanwhile
            const int from = queue_[head++];
            for (int k = 0; k < 3; ++k) {
                const int to = neighbours_[from][k];
                if (to < 0 || level_[to] != unreached || outflow_[from][k] > 0) continue;
                level_[to] = level_[from] + 1;
                (is_sink_[to] != 0 ? reached_sinks_ : queue_).push_back(to);
            }
        }
        return !reached_sinks_.empty();
    }

    // Walks down the levels from a sink to a source, forgetting dead ends, and sends one unit along.
    bool send_to(int sink) {
        path_.assign(1, sink);
        while (!path_.empty() && level_[path_.back()] > 0) {
            const int at = path_.back();
            int next = -1;
            for (int k = 0; k < 3 && next < 0; ++k) {
                const int from = neighbours_[at][k];
                if (from >= 0 && level_[from] == level_[at] - 1 && outflow_[at][k] >= 0 &&
                    is_sink_[from] == 0)
                    next = from;
            }
            if (next >= 0) {
                path_.push_back(next);
            } else {
                level_[at] = unreached;
                path_.pop_back();
            }
        }
        for (std::size_t i = 1; i < path_.size(); ++i) {
            ++outflow(path_[i], path_[i - 1]);
            --outflow(path_[i - 1], path_[i]);
        }
        return !path_.empty();
    }

    std::int8_t& outflow(int from, int to) {
        const std::array<int, 3>& around = neighbours_[from];
        return outflow_[from][std::find(around.begin(), around.end(), to) - around.begin()];
    }

    std::span<const std::array<int, 3>> neighbours_;
    std::vector<int> start_, rim_;  // the levels before a search, and the sources that it starts from
    std::vector<std::array<std::int8_t, 3>> outflow_;
    std::vector<std::uint8_t> is_sink_;
    std::vector<int> level_, queue_, reached_sinks_, path_;
};

}  // namespace

Cut min_cut(std::span<const std::array<int, 3>> neighbours, std::span<const int> sources,
            std::span<const int> sinks) {
    return Network(neighbours, sources, sinks).saturate();
}

}  // namespace ensflow
