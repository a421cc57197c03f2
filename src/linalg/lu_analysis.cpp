#include "linalg/lu_analysis.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <map>
#include <tuple>

#include "base/parallel.hpp"
#include "linalg/strips.hpp"

namespace ensflow {
namespace {

int add_fronts(std::span<const Part> parts, Part part, int leaf_size, std::vector<Front>& fronts) {
    if (part.left >= 0 && part.last - part.first > leaf_size) {
        part.left = add_fronts(parts, parts[part.left], leaf_size, fronts);
        part.right = add_fronts(parts, parts[part.right], leaf_size, fronts);
    } else {
        part.left = part.right = -1;
    }
    fronts.emplace_back().part = part;
    return count(fronts) - 1;
}

// The smallest front that holds the elements first to last.
int enclosing_front(const std::vector<Front>& fronts, int first, int last) {
    int f = count(fronts) - 1;
    while (fronts[f].part.left >= 0) {
        const Part& part = fronts[f].part;
        const int middle = fronts[part.left].part.last;
        if (first < middle && last >= middle) break;
        f = last < middle ? part.left : part.right;
    }
    return f;
}

// Within a front, unknowns are ordered by their last element. That follows the separator, so that a
// child's border falls into long runs.
void order_unknowns(const ElementPattern& pattern, LuAnalysis& lu) {
    const int elements = lu.fronts.back().part.last;
    std::vector<int> first(pattern.unknowns, -1);
    std::vector<std::pair<int, int>> key(pattern.unknowns);  // front, last element
    for (int e = 0; e < elements; ++e) {
        for (const int i : pattern.element(e)) {
            if (i < 0) continue;
            if (first[i] < 0) first[i] = e;
            key[i].second = e;
        }
    }
    for (int i = 0; i < pattern.unknowns; ++i) {
        (first[i] < 0 ? lu.left_out : lu.unknown_at).push_back(i);
        if (first[i] >= 0) key[i].first = enclosing_front(lu.fronts, first[i], key[i].second);
    }

    const std::pair<int, int> never{count(lu.fronts) - 1, elements};
    std::vector<std::pair<int, int>> earliest_neighbour(pattern.unknowns, never);
    for (int e = 0; e < elements; ++e) {
        std::pair<int, int> earliest = never;
        for (const int i : pattern.element(e))
            if (i >= pattern.first_constrained && i < pattern.first_constraint)
                earliest = std::min(earliest, key[i]);
        for (const int i : pattern.element(e))
            if (i >= 0) earliest_neighbour[i] = std::min(earliest_neighbour[i], earliest);
    }
    for (int i = pattern.first_constraint; i < pattern.unknowns; ++i)
        key[i] = std::max(key[i], earliest_neighbour[i]);

    std::stable_sort(lu.unknown_at.begin(), lu.unknown_at.end(),
                     [&](int a, int b) { return key[a] < key[b]; });
    for (const int i : lu.unknown_at) ++lu.fronts[key[i].first].pivots;
    for (int f = 1; f < count(lu.fronts); ++f)
        lu.fronts[f].first = lu.fronts[f - 1].first + lu.fronts[f - 1].pivots;
}

void link(Front& child, const Front& parent) {
    for (int i = 0; i < count(child.border); ++i) {
        child.parent_rows.push_back(parent.row_of(child.border[i]));
        const int column = parent.column(child.parent_rows.back());
        Front::Run* run = child.runs.empty() ? nullptr : &child.runs.back();
        if (run != nullptr && run->to + run->length == column && column % float_lanes != 0)
            ++run->length;
        else
            child.runs.push_back({child.column(child.pivots + i), column, 1});
    }
}

void find_borders(const ElementPattern& pattern, LuAnalysis& lu) {
    std::vector<int> place(pattern.unknowns);
    for (int k = 0; k < count(lu.unknown_at); ++k) place[lu.unknown_at[k]] = k;
    lu.leaf_rows.reserve(pattern.indices.size());
    for (Front& front : lu.fronts) {
        const Part& part = front.part;
        std::vector<int> places;
        for (int e = part.first; part.left < 0 && e < part.last; ++e)
            for (const int i : pattern.element(e))
                if (i >= 0) places.push_back(place[i]);
        for (const int child : {part.left, part.right})
            if (child >= 0)
                places.insert(places.end(), lu.fronts[child].border.begin(), lu.fronts[child].border.end());
        std::sort(places.begin(), places.end());
        places.erase(std::unique(places.begin(), places.end()), places.end());
        front.border.assign(std::lower_bound(places.begin(), places.end(), front.first + front.pivots),
                            places.end());

        for (int e = part.first; part.left < 0 && e < part.last; ++e)
            for (const int i : pattern.element(e)) lu.leaf_rows.push_back(i < 0 ? 0 : front.row_of(place[i]));
        for (const int child : {part.left, part.right})
            if (child >= 0) link(lu.fronts[child], front);
    }
}

// Near the root each front is a task; below that, each subtree. A front is dead once its parent has taken
// its Schur complement, so within a task all left (or right) children of one depth share a slot.
void plan_work(LuAnalysis& lu) {
    const int task_depth =
        max_threads() == 1 ? 0
                           : static_cast<int>(std::bit_width(static_cast<unsigned>(max_threads() - 1))) + 2;
    std::map<std::tuple<int, int, bool>, std::vector<int>> slots;  // by task, depth and side
    lu.stages.resize(task_depth + 1);
    // Returns the first front of the subtree.
    const auto visit = [&](const auto& self, int f, int depth, int task, bool left) -> int {
        if (depth <= task_depth) task = f;
        slots[{task, depth, left}].push_back(f);
        int first = f;
        if (const Part& part = lu.fronts[f].part; part.left >= 0) {
            first = self(self, part.left, depth + 1, task, true);
            self(self, part.right, depth + 1, task, false);
        }
        if (depth <= task_depth)
            lu.stages[task_depth - depth].push_back({depth == task_depth ? first : f, f + 1});
        return first;
    };
    visit(visit, count(lu.fronts) - 1, 0, 0, true);
    for (std::vector<LuAnalysis::Task>& stage : lu.stages)  // longest first balances the threads
        std::stable_sort(stage.begin(), stage.end(),
                         [](auto a, auto b) { return a.last - a.first > b.last - b.first; });

    for (const auto& [key, sharing] : slots) {
        std::size_t packs = 0;
        for (const int f : sharing) {
            Front& front = lu.fronts[f];
            front.matrix_at = lu.matrix_packs + 1;  // runs and strips are read past their ends
            packs = std::max(packs, static_cast<std::size_t>(front.rows()) * front.width());
        }
        lu.matrix_packs += packs + 2;
    }
}

void plan_solve(int unknowns, LuAnalysis& lu) {
    for (Front& front : lu.fronts) {
        front.vector_at = lu.borders.size();
        for (const int place : front.border) lu.borders.push_back(lu.unknown_at[place]);
        while (count(lu.in_order) < front.pivots) lu.in_order.push_back(count(lu.in_order));
    }
    lu.targets = lu.borders;
    lu.vector_rows = unknowns;
    for (std::vector<LuAnalysis::Task>& stage : lu.stages) {
        for (LuAnalysis::Task& task : stage) {
            const Front& root = lu.fronts[task.last - 1];
            task.rows_at = static_cast<int>(lu.vector_rows);
            int rows = count(root.border);
            for (int f = task.first; f < task.last; ++f) {
                const Front& front = lu.fronts[f];
                rows = std::max(rows, front.pivots);
                for (int i = 0; i < count(front.border); ++i)
                    if (front.border[i] >= root.first + root.pivots)
                        lu.targets[front.vector_at + i] =
                            task.rows_at + root.row_of(front.border[i]) - root.pivots;
            }
            lu.vector_rows += rows;
        }
    }
}

// The factors lie in the order in which a solve reads them, so it is one stream through memory. They are
// written a whole strip's width at a time, hence the gaps.
void place_factors(LuAnalysis& lu) {
    for (Front& front : lu.fronts) {
        const std::size_t p = front.pivots, b = front.border.size();
        front.upper_at = lu.factor_numbers;
        lu.factor_numbers += p * b + detail::strip_width;
        lu.factor_flops += 2.0 * static_cast<double>(p * (p * (p + b) + b * b));
        lu.scratch_packs = std::max(lu.scratch_packs, inversion_scratch(front.pivots, front.width()));
    }
    for (auto front = lu.fronts.rbegin(); front != lu.fronts.rend(); ++front) {
        front->lower_at = lu.factor_numbers;
        lu.factor_numbers += static_cast<std::size_t>(front->pivots) * front->rows() + detail::strip_width;
    }
}

}  // namespace

int Front::row_of(int place) const {
    if (place < first + pivots) return place - first;
    return pivots + static_cast<int>(std::lower_bound(border.begin(), border.end(), place) - border.begin());
}

LuAnalysis analyse_lu(const ElementPattern& pattern, std::span<const Part> parts, int leaf_size) {
    LuAnalysis lu;
    add_fronts(parts, parts.back(), leaf_size, lu.fronts);
    order_unknowns(pattern, lu);
    find_borders(pattern, lu);
    plan_work(lu);
    plan_solve(pattern.unknowns, lu);
    place_factors(lu);
    return lu;
}

}  // namespace ensflow
