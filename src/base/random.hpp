// Random numbers that are the same with every compiler and standard library (SplitMix64).
#pragma once

#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

namespace ensflow {

class Random {
  public:
    explicit Random(std::uint64_t seed) : state_(seed) {}

    std::uint64_t bits() {
        std::uint64_t z = state_ += 0x9e3779b97f4a7c15U;
        z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
        z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
        return z ^ (z >> 31);
    }

    // Strictly between 0 and 1.
    double uniform() { return (static_cast<double>(bits() >> 12) + 0.5) * 0x1p-52; }

    int below(int bound) { return static_cast<int>(bits() % static_cast<std::uint64_t>(bound)); }

    std::vector<int> permutation(int size) {
        std::vector<int> order(size);
        std::iota(order.begin(), order.end(), 0);
        for (int i = size - 1; i > 0; --i) std::swap(order[i], order[below(i + 1)]);
        return order;
    }

  private:
    std::uint64_t state_;
};

}  // namespace ensflow
