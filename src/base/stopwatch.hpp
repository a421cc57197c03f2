// Wall-clock time. It is only ever reported: no decision depends on it.
#pragma once

#include <chrono>

namespace ensflow {

class Stopwatch {
  public:
    double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

  private:
    using Clock = std::chrono::steady_clock;
    Clock::time_point start_ = Clock::now();
};

// Adds its own lifetime to a total.
class Timed {
  public:
    explicit Timed(double& total) : total_(total) {}
    Timed(const Timed&) = delete;
    Timed& operator=(const Timed&) = delete;
    ~Timed() { total_ += watch_.seconds(); }

  private:
    double& total_;
    Stopwatch watch_;
};

}  // namespace ensflow
