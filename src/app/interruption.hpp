// While one of these exists, SIGINT and SIGTERM only ask the program to stop.
#pragma once

#include <atomic>
#include <csignal>

namespace ensflow {

class Interruption {
  public:
    Interruption() {
        flag = false;
        struct sigaction action {};
        action.sa_handler = [](int) { flag = true; };
        action.sa_flags = SA_RESTART;
        sigaction(SIGINT, &action, &old_interrupt_);
        sigaction(SIGTERM, &action, &old_terminate_);
    }
    Interruption(const Interruption&) = delete;
    Interruption& operator=(const Interruption&) = delete;
    ~Interruption() {
        sigaction(SIGINT, &old_interrupt_, nullptr);
        sigaction(SIGTERM, &old_terminate_, nullptr);
    }

    static bool requested() { return flag; }

  private:
    static inline std::atomic<bool> flag = false;
    struct sigaction old_interrupt_ {
    }, old_terminate_{};
};

}  // namespace ensflow
