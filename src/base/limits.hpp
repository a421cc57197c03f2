// The largest inputs that are accepted. Anything larger is refused before memory is allocated for it.
#pragma once

#include <iterator>
#include <string>
#include <string_view>

namespace ensflow {

constexpr int max_members = 1'000'000;
constexpr int max_triangles = 50'000'000;
constexpr int max_boundary_points = 1'000'000;  // of a generated mesh
constexpr int max_steps = 100'000'000;
constexpr int max_expression_depth = 200;
constexpr int max_expression_nodes = 100'000;  // of all expressions in a case, with definitions expanded

// Throws InputError, naming `what`, if the machine or its control group has fewer than `bytes` of memory.
void require_memory(double bytes, std::string_view what);

namespace detail {
double available_memory();
double control_group_limit(const std::string& groups, const std::string& mount);  // infinite if there is none
}  // namespace detail

// The size of a container as the int that indexes it. The limits above keep it in range.
template <class Container>
constexpr int count(const Container& container) {
    return static_cast<int>(std::size(container));
}

}  // namespace ensflow
