// While one of these exists, SIGINT and SIGTERM only ask the program to stop.
#pragma once

#include <atomic>
#include <csignal>

#include "base/stop.hpp"

namespace ensflow {

class Interruption {
  public:
    Interruption() {
        struct sigaction action {};
        action.sa_handler = [](int) { detail::stop_requested = true; };
        action.sa_flags = SA_RESTART;
        sigaction(SIGINT, &action, &old_interrupt_);
        sigaction(SIGTERM, &action, &old_terminate_);
    }
    Interruption(const Interruption&) = delete;
    Interruption& operator=(const Interruption&) = delete;
    ~Interruption() {
        sigaction(SIGINT, &old_interrupt_, nullptr);
        sigaction(SIGTERM, &old_terminate_, nullptr);
        detail::stop_requested = false;
    }

    static bool requested() { return detail::stop_requested; }

  private:
    struct sigaction old_interrupt_ {
    }, old_terminate_{};
};

}  // namespace ensflow
