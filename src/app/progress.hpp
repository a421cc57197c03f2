// What the groups of a run say while they go. They may be on several threads.
#pragma once

#include <mutex>

#include "app/console.hpp"
#include "io/results/outcome.hpp"

namespace ensflow::detail {

class RunProgress {
  public:
    RunProgress(const RunInfo& info, Console& console) : info_(info), console_(console) {}

    void expect(int group, double from_time);  // before it is run
    void stepped(const History& history, int group, double dt);
    void say(const std::string& line);
    void warn(const std::string& message);  // only the first few are shown

  private:
    const RunInfo& info_;
    Console& console_;
    std::mutex lock_;
    Stopwatch watch_;
    double work_ = 0, done_ = 0;  // members × time
    int warnings_ = 0;
};

}  // namespace ensflow::detail
