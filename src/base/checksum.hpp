// Checksums of bytes. Stored files depend on both, so neither may change.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace ensflow {

// CRC-32 as in PNG. Pass the result back in to go on with more bytes. Table k is for a byte with k others
// after it, so that sixteen are taken at a time.
inline std::uint32_t crc32(std::string_view bytes, std::uint32_t so_far = 0) {
    constexpr std::size_t width = 16;
    static const auto tables = [] {
        std::array<std::array<std::uint32_t, 256>, width> entries{};
        for (std::uint32_t byte = 0; byte < 256; ++byte) {
            std::uint32_t crc = byte;
            for (std::size_t bit = 1; bit <= 8 * width; ++bit) {
                crc = (crc >> 1) ^ ((crc & 1) * 0xedb88320U);
                if (bit % 8 == 0) entries[bit / 8 - 1][byte] = crc;
            }
        }
        return entries;
    }();
    std::uint32_t crc = ~so_far;
    for (; bytes.size() >= width; bytes.remove_prefix(width)) {
        std::uint32_t next = 0;
#pragma GCC unroll 16
        for (std::size_t k = width; k-- > 0;)
            next ^= tables[width - 1 - k]
                          [(static_cast<unsigned char>(bytes[k]) ^ (k < 4 ? crc >> (8 * k) : 0)) & 0xff];
        crc = next;
    }
    for (const char c : bytes) crc = tables[0][(crc ^ static_cast<unsigned char>(c)) & 0xff] ^ (crc >> 8);
    return ~crc;
}

// 64-bit FNV-1a, for telling one input from another.
inline std::uint64_t fingerprint_of(std::string_view bytes, std::uint64_t so_far = 0xcbf29ce484222325U) {
    for (const char c : bytes) so_far = (so_far ^ static_cast<unsigned char>(c)) * 0x100000001b3U;
    return so_far;
}

}  // namespace ensflow
