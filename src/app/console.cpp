#include "app/console.hpp"

#include <cmath>

namespace ensflow {
namespace {

int tenths_in(double share) { return static_cast<int>(10 * share + 1e-9); }

}  // namespace

void Console::end_progress() {
    if (line_open_) out_ << '\n' << std::flush;
    line_open_ = false;
}

void Console::print(const std::string& lines) {
    end_progress();
    out_ << lines << std::flush;
}

void Console::complain(const std::string& message) {
    end_progress();
    errors_ << message << '\n' << std::flush;
}

bool Console::progress_due(double share_done) const {
    return !quiet && (tenths_in(share_done) > tenths_ || since_progress_.seconds() > (terminal_ ? 0.1 : 60));
}

void Console::progress(double share_done, const std::string& line) {
    tenths_ = tenths_in(share_done);
    since_progress_ = {};
    // Wrapping is switched off around the line, so that a narrow terminal can still redraw it.
    out_ << (terminal_ ? "\r\033[K\033[?7l" + line + "\033[?7h" : line + "\n") << std::flush;
    line_open_ = terminal_;
}

std::string duration_text(double seconds) {
    const long whole = std::lround(seconds);
    if (whole < 10) return decimals(seconds, 1) + " s";
    if (whole < 60) return text(whole, " s");
    return whole < 3600 ? text(whole / 60, " min ", whole % 60, " s")
                        : text(whole / 3600, " h ", whole / 60 % 60, " min");
}

}  // namespace ensflow
