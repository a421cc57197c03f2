// Three things that std::ranges cannot do for a list before C++23.
#pragma once

#include <algorithm>
#include <vector>

namespace ensflow::detail {

bool contains(const auto& list, const auto& item) { return std::count(list.begin(), list.end(), item) > 0; }
void append(auto& list, const auto& more) { list.insert(list.end(), more.begin(), more.end()); }

// The list of what the function gives for each item.
auto mapped(const auto& list, const auto& function) {
    std::vector<std::decay_t<decltype(function(*list.begin()))>> results;
    results.reserve(list.size());
    for (const auto& item : list) results.push_back(function(item));
    return results;
}

}  // namespace ensflow::detail
