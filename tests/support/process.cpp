#include "support/process.hpp"

#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <filesystem>

#include "base/error.hpp"

namespace ensflow {

std::string program_path() { return std::filesystem::absolute(ENSFLOW_BUILD "/ensflow").string(); }

Process::Process(const std::string& line, const std::string& log) {
    std::string shell = "sh", option = "-c", script = "exec >'" + log + "' 2>&1; " + line;
    const std::array<char*, 4> arguments = {shell.data(), option.data(), script.data(), nullptr};
    if (posix_spawnp(&id_, "sh", nullptr, nullptr, arguments.data(), environ) != 0)
        throw RunError("cannot start ", line);
}

Process::~Process() {
    if (id_ == 0) return;
    send(SIGKILL);
    wait();
}

void Process::send(int signal) const {
    if (id_ != 0) kill(id_, signal);
}

int Process::wait() {
    int status = 0;
    rusage usage{};
    wait4(id_, &status, 0, &usage);
    id_ = 0;
    peak_bytes_ = 1024.0 * static_cast<double>(usage.ru_maxrss);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace ensflow
