// Where a command speaks.
#pragma once

#include <ostream>
#include <string>

#include "base/stopwatch.hpp"
#include "base/text.hpp"

namespace ensflow {

class Console {
  public:
    Console(std::ostream& out, std::ostream& errors, bool terminal)
        : out_(out), errors_(errors), terminal_(terminal) {}

    void print(const std::string& lines);  // the command's result: never suppressed
    template <class... Parts>
    void say(const Parts&... parts) {
        if (!quiet) print(text(parts..., "\n"));
    }
    void warn(const std::string& message) { complain("warning: " + message); }
    void warn(const std::vector<std::string>& messages) {
        for (const std::string& message : messages) warn(message);
    }
    auto warner() {
        return [this](const std::string& message) { warn(message); };
    }
    void complain(const std::string& message);

    // On a terminal, progress is one line that is redrawn. Elsewhere it is a plain line for every tenth
    // of the work, and at least one a minute.
    bool progress_due(double share_done) const;
    void progress(double share_done, const std::string& line);

    bool quiet = false;

  private:
    void end_progress();

    std::ostream &out_, &errors_;
    bool terminal_, line_open_ = false;
    Stopwatch since_progress_;
    int tenths_ = -1;
};

std::string duration_text(double seconds);  // "42 s", "3 min 5 s", "2 h 10 min"

}  // namespace ensflow
