// The values of random fields at an Evaluator's points. A force is evaluated in every step, and a field that
// does not change in time would cost far more than the step itself.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

namespace ensflow::detail {

// Several threads may use it at once. When it is full, it forgets the oldest.
class FieldMemory {
  public:
    using Key = std::pair<int, std::vector<double>>;  // the evaluator's step, and the member's parameters
    using Held = std::shared_ptr<const std::vector<double>>;

    Held find(const Key& key) const {  // null if it is not there
        const std::lock_guard guard(lock_);
        const auto found = held_.find(key);
        return found == held_.end() ? nullptr : found->second;
    }

    void keep(const Key& key, std::vector<double> values) {
        constexpr std::size_t most_numbers = 16'000'000, cost_of_entry = 32;
        const std::size_t room = most_numbers / (values.size() + cost_of_entry);
        const std::lock_guard guard(lock_);
        if (held_.emplace(key, std::make_shared<const std::vector<double>>(std::move(values))).second)
            order_.push_back(key);
        for (; order_.size() > room; order_.pop_front()) held_.erase(order_.front());
    }

  private:
    mutable std::mutex lock_;
    std::map<Key, Held> held_;
    std::deque<Key> order_;
};

}  // namespace ensflow::detail
