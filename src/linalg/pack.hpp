// Packs: as many numbers as one vector instruction handles. They add and multiply like numbers.
#pragma once

#include <array>
#include <cstddef>
#include <cstring>
#include <memory>
#include <vector>

#include "linalg/vector_width.hpp"

namespace ensflow {

using Pack = double __attribute__((vector_size(ENSFLOW_VECTOR_BYTES)));
using FloatPack = float __attribute__((vector_size(ENSFLOW_VECTOR_BYTES)));

constexpr int lanes = sizeof(Pack) / sizeof(double);
constexpr int float_lanes = 2 * lanes;

constexpr int packs_for(int numbers, int width = lanes) { return (numbers + width - 1) / width; }

inline double* numbers(Pack* packs) { return reinterpret_cast<double*>(packs); }
inline const double* numbers(const Pack* packs) { return reinterpret_cast<const double*>(packs); }
inline float* numbers(FloatPack* packs) { return reinterpret_cast<float*>(packs); }
inline const float* numbers(const FloatPack* packs) { return reinterpret_cast<const float*>(packs); }

namespace detail {

// A row of FloatPacks holds two Packs in each. These read and write Pack number `half` of the row.
using HalfPack = float __attribute__((vector_size(ENSFLOW_VECTOR_BYTES / 2)));
inline Pack widened(const FloatPack* row, std::ptrdiff_t half) {
    HalfPack values;
    std::memcpy(&values, numbers(row) + half * lanes, sizeof values);
    return __builtin_convertvector(values, Pack);
}
inline void narrow(const Pack& pack, FloatPack* row, std::ptrdiff_t half) {
    const HalfPack values = __builtin_convertvector(pack, HalfPack);
    std::memcpy(numbers(row) + half * lanes, &values, sizeof values);
}

}  // namespace detail

// Several running sums, for parallel_sum().
template <int Size>
struct PackSums : std::array<Pack, Size> {
    void operator+=(const PackSums& other) {
        for (int k = 0; k < Size; ++k) (*this)[k] += other[k];
    }
};

// Memory that starts on a cache line. Large pieces ask for huge pages.
void* allocate_aligned(std::size_t bytes);
void free_aligned(void* memory);

template <class T>
struct AlignedAllocator {
    using value_type = T;
    AlignedAllocator() = default;
    template <class U>
    explicit AlignedAllocator(const AlignedAllocator<U>& /*other*/) {}
    T* allocate(std::size_t size) { return static_cast<T*>(allocate_aligned(size * sizeof(T))); }
    void deallocate(T* memory, std::size_t /*size*/) { free_aligned(memory); }
    bool operator==(const AlignedAllocator&) const = default;
};

template <class T>
using AlignedVector = std::vector<T, AlignedAllocator<T>>;

// Leaves new elements unset. Their pages then cost nothing until they are written, and the threads that
// write them share that cost.
template <class T>
struct UnsetAllocator : AlignedAllocator<T> {
    template <class U>
    struct rebind {
        using other = UnsetAllocator<U>;
    };
    void construct(T* /*place*/) {}
};

}  // namespace ensflow
