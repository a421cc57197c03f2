// A child process, for what cannot be tested or measured from inside: signals, limits, peak memory.
#pragma once

#include <sys/types.h>

#include <string>

namespace ensflow {

std::string program_path();  // of the ensflow that was built with these tests

class Process {
  public:
    // Runs a shell command line, with both its outputs sent to the file `log`. If the line's last command
    // starts with exec, signals reach that command.
    Process(const std::string& line, const std::string& log);
    Process(const Process&) = delete;
    Process& operator=(const Process&) = delete;
    ~Process();

    void send(int signal) const;
    int wait();  // the exit status, or 128 + the signal
    double peak_bytes() const { return peak_bytes_; }

  private:
    pid_t id_ = 0;
    double peak_bytes_ = 0;
};

}  // namespace ensflow
