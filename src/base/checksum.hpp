// Checksums of bytes. Stored files depend on both, so neither may change.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace ensflow {

// CRC-32 as in PNG. Pass the result back in to go on with more bytes.
inline std::uint32_t crc32(std::string_view bytes, std::uint32_t so_far = 0) {
    static constexpr std::array<std::uint32_t, 256> table = [] {
        std::array<std::uint32_t, 256> entries{};
        for (std::uint32_t byte = 0; byte < 256; ++byte) {
            entries[byte] = byte;
            for (int bit = 0; bit < 8; ++bit)
                entries[byte] = (entries[byte] >> 1) ^ ((entries[byte] & 1) * 0xedb88320U);
        }
        return entries;
    }();
    std::uint32_t crc = ~so_far;
    for (const char c : bytes) crc = table[(crc ^ static_cast<unsigned char>(c)) & 0xff] ^ (crc >> 8);
    return ~crc;
}

// 64-bit FNV-1a, for telling one input from another.
inline std::uint64_t fingerprint_of(std::string_view bytes, std::uint64_t so_far = 0xcbf29ce484222325U) {
    for (const char c : bytes) so_far = (so_far ^ static_cast<unsigned char>(c)) * 0x100000001b3U;
    return so_far;
}

}  // namespace ensflow
