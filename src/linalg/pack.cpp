#include "linalg/pack.hpp"

#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <new>

namespace ensflow {

// The alignment is done by hand, with malloc's own pointer kept just before the block. aligned_alloc() seldom
// reuses a large block that was freed, so the memory of a sweep would creep up to twice what it needs.
void* allocate_aligned(std::size_t bytes) {
    constexpr std::size_t cache_line = 64;
    constexpr std::size_t huge_page = std::size_t{2} << 20;
    const std::size_t alignment = bytes >= huge_page / 2 ? huge_page : cache_line;
    const std::size_t size = (bytes / alignment + 1) * alignment;
    char* const whole = static_cast<char*>(std::malloc(size + alignment));
    if (whole == nullptr) throw std::bad_alloc();
    void* const memory = whole + (alignment - reinterpret_cast<std::uintptr_t>(whole) % alignment);
    static_cast<void**>(memory)[-1] = whole;
#ifdef MADV_HUGEPAGE
    if (alignment == huge_page) madvise(memory, size, MADV_HUGEPAGE);
#endif
    return memory;
}

void free_aligned(void* memory) {
    if (memory != nullptr) std::free(static_cast<void**>(memory)[-1]);
}

}  // namespace ensflow
