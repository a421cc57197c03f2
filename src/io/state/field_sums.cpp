#include "io/state/field_sums.hpp"

#include <cstring>
#include <utility>

#include "base/checksum.hpp"
#include "io/escaping.hpp"

namespace ensflow::detail {

std::string group_sums_name(int group) { return "state/sums_group_" + zero_padded(group + 1, 4) + ".bin"; }

void write_group_sums(const Path& file, SumsLayout layout, int slot, const FrameSums& sums) {
    const Moments& m = sums.moments;
    std::string bytes = std::string(bytes_of(std::array{sums.time, m.weight})).append(bytes_of(m.origin));
    if (layout.members > 1) bytes.append(bytes_of(m.first)).append(bytes_of(m.second));
    bytes.append(bytes_of(std::array{crc32(bytes)}));
    write_part(file, slot * layout.slot_bytes(), bytes);
}

std::optional<FrameSums> read_group_sums(const Path& file, SumsLayout layout, int slot) {
    const std::string bytes = read_part(file, slot * layout.slot_bytes(), layout.slot_bytes());
    if (std::ssize(bytes) != layout.slot_bytes() ||
        !bytes.ends_with(bytes_of(std::array{crc32(std::string_view(bytes).substr(0, bytes.size() - 4))})))
        return std::nullopt;
    const char* next = bytes.data();
    const auto take = [&](std::size_t size, bool stored) {
        std::vector<double> values(size);
        if (stored) std::memcpy(values.data(), std::exchange(next, next + 8 * size), 8 * size);
        return values;
    };
    const std::vector<double> head = take(2, true);
    return FrameSums{head[0],
                     {},
                     {head[1], take(layout.values, true), take(layout.values, layout.members > 1),
                      take(layout.values, layout.members > 1)}};
}

}  // namespace ensflow::detail
