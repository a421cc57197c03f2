// PNG (ISO 15948) around zlib (RFC 1950) around one deflate block with the fixed codes (RFC 1951).
#include "io/plot/image.hpp"

#include <algorithm>
#include <bit>

#include "base/checksum.hpp"
#include "base/limits.hpp"
#include "io/escaping.hpp"

namespace ensflow {
namespace {

class Deflater {
  public:
    Deflater() { put(0b011, 3); }  // the last block, with the fixed codes

    void symbol(unsigned s) {
        if (s < 144)
            put_code(0x30 + s, 8);
        else if (s < 256)
            put_code(0x190 + s - 144, 9);
        else if (s < 280)
            put_code(s - 256, 7);
        else
            put_code(0xc0 + s - 280, 8);
    }

    // Lengths (3 to 257) and distances are coded like floating-point numbers: a class, then extra bits.
    void copy(unsigned length, unsigned distance) {
        const unsigned l = length - 3, d = distance - 1;
        const int length_bits = std::max(0, width_of(l) - 3), distance_bits = std::max(0, width_of(d) - 2);
        symbol(257 + 4 * length_bits + (l >> length_bits));
        put(l, length_bits);
        put_code(2 * distance_bits + (d >> distance_bits), 5);
        put(d, distance_bits);
    }

    std::string finish() {
        symbol(256);
        return bytes_;
    }

  private:
    static int width_of(unsigned value) { return 32 - std::countl_zero(value); }

    void put(unsigned value, int bits) {
        for (int i = 0; i < bits; ++i, used_ = (used_ + 1) % 8) {
            if (used_ == 0) bytes_ += '\0';
            bytes_.back() = static_cast<char>(bytes_.back() | (value >> i & 1) << used_);
        }
    }
    void put_code(unsigned code, int bits) {
        for (int i = bits - 1; i >= 0; --i) put(code >> i, 1);
    }

    std::string bytes_;
    int used_ = 0;  // bits of the last byte
};

std::string big_endian(std::uint32_t value) {
    return {static_cast<char>(value >> 24), static_cast<char>(value >> 16), static_cast<char>(value >> 8),
            static_cast<char>(value)};
}

// A smooth picture repeats the pixel to the left or one of those above, so no other match is looked for.
std::string zlib(const std::vector<std::uint8_t>& data, int stride) {
    Deflater out;
    for (int i = 0; i < count(data);) {
        int best = 1, best_distance = 0;
        for (const int distance : {1, stride, stride - 1, stride + 1, stride - 2, stride + 2}) {
            if (distance < 1 || distance > i) continue;
            int length = 0;
            while (length < 257 && i + length < count(data) &&
                   data[i + length] == data[i + length - distance])
                ++length;
            if (length < 3 || length <= best) continue;
            best = length;
            best_distance = distance;
        }
        if (best == 1)
            out.symbol(data[i]);
        else
            out.copy(best, best_distance);
        i += best;
    }
    std::uint32_t sum = 1, sum_of_sums = 0;  // Adler-32
    for (const std::uint8_t byte : data) {
        sum = (sum + byte) % 65521;
        sum_of_sums = (sum_of_sums + sum) % 65521;
    }
    return "\x78\x01" + out.finish() + big_endian(sum_of_sums << 16 | sum);
}

std::string chunk(const char* type, std::string_view data) {
    const std::string body = type + std::string(data);
    return big_endian(count(data)) + body + big_endian(crc32(body));
}

}  // namespace

std::string png(const Image& image) {
    std::vector<std::uint8_t> rows;
    for (auto row = image.pixels.begin(); row != image.pixels.end(); row += image.width) {
        rows.push_back(0);  // no filter
        rows.insert(rows.end(), row, row + image.width);
    }
    const std::string eight_bit_palette{8, 3, 0, 0, 0};
    return "\x89PNG\r\n\x1a\n" +
           chunk("IHDR", big_endian(image.width) + big_endian(image.height) + eight_bit_palette) +
           chunk("PLTE", bytes_of(image.palette)) + chunk("tRNS", std::string(1, '\0')) +
           chunk("IDAT", zlib(rows, image.width + 1)) + chunk("IEND", "");
}

}  // namespace ensflow
