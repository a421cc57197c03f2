#include "io/state/history_store.hpp"

#include <cstring>

#include "base/checksum.hpp"
#include "io/escaping.hpp"

namespace ensflow::detail {
namespace {

std::int64_t step_bytes(const History& h) {
    return static_cast<std::int64_t>(sizeof(double) *
                                     (1 + h.members.size() * (h.columns + h.extra_names.size())));
}

History read_steps(const Path& file, const History& latest, int first, int steps) {
    const std::string bytes = read_part(file, first * step_bytes(latest), steps * step_bytes(latest));
    if (std::ssize(bytes) != steps * step_bytes(latest))
        throw InputError(file.string(), " is damaged: it is cut short");
    History part{latest.members, latest.columns, {}, {}, latest.extra_names, {}, first};
    const char* next = bytes.data();
    const auto take = [&](std::vector<double>& into, std::size_t size) {
        into.resize(into.size() + size);
        if (size > 0) std::memcpy(&into[into.size() - size], next, size * sizeof(double));
        next += size * sizeof(double);
    };
    for (int step = 0; step < steps; ++step) {
        take(part.times, 1);
        take(part.values, part.members.size() * part.columns);
        take(part.extras, part.members.size() * part.extra_names.size());
    }
    return part;
}

}  // namespace

std::string history_name(int group) { return "state/history_" + zero_padded(group + 1, 4) + ".bin"; }

void spill_history(ResultDirectory& directory, int group, GroupRecord& record, double bytes) {
    History& h = record.history;
    const std::size_t steps = h.times.size() - 1, values = h.values.size() / (steps + 1),
                      extras = h.extras.size() / (steps + 1);
    if (static_cast<double>(steps * step_bytes(h)) <= bytes) return;
    std::string out;
    for (std::size_t step = 0; step < steps; ++step)
        out.append(bytes_of(std::span(h.times).subspan(step, 1)))
            .append(bytes_of(std::span(h.values).subspan(step * values, values)))
            .append(bytes_of(std::span(h.extras).subspan(step * extras, extras)));
    write_part(directory.claim(history_name(group)), h.first_step * step_bytes(h), out);
    record.stored_crc = crc32(out, record.stored_crc);
    h.keep_last_step();
}

bool history_is_whole(const Path& directory, int group, const GroupRecord& record) {
    constexpr std::int64_t piece = 1 << 20;
    const std::int64_t size = record.history.first_step * step_bytes(record.history);
    std::uint32_t crc = 0;
    for (std::int64_t at = 0; at < size; at += piece) {
        const std::string bytes = read_part(directory / history_name(group), at, std::min(piece, size - at));
        if (bytes.empty()) return false;
        crc = crc32(bytes, crc);
    }
    return crc == record.stored_crc;
}

void drop_later_history(const Path& directory, int group, const GroupRecord& record) {
    shorten_file(directory / history_name(group), record.history.first_step * step_bytes(record.history));
}

void load_whole_history(const Path& directory, int group, GroupRecord& record) {
    const History& latest = record.history;
    if (latest.first_step == 0) return;
    if (!history_is_whole(directory, group, record))
        throw InputError((directory / history_name(group)).string(), " is damaged");
    History whole = read_steps(directory / history_name(group), latest, 0, latest.first_step);
    for (const auto part : {&History::times, &History::values, &History::extras})
        (whole.*part).insert((whole.*part).end(), (latest.*part).begin(), (latest.*part).end());
    record.history = std::move(whole);
    record.stored_crc = 0;
}

const History& HistoryCursor::holding(int step) {
    if (step >= latest_->first_step) return *latest_;
    if (step < part_.first_step || step > part_.steps()) {
        const double steps = std::max(1.0, bytes_ / static_cast<double>(step_bytes(*latest_)));
        part_ = read_steps(file_, *latest_, step,
                           static_cast<int>(std::min<double>(steps, latest_->first_step - step)));
    }
    return part_;
}

}  // namespace ensflow::detail
