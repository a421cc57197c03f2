#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <iostream>

#include "app/commands.hpp"
#include "base/parallel.hpp"

namespace {

// OpenMP's idle threads spin for milliseconds. If another process shares the cores, they spin away the
// time of the very thread that they wait for. g++'s runtime reads its spin count before main(), so the
// program sets it and starts again. A user's own setting is respected.
void shorten_spin_waits([[maybe_unused]] char** argv) {
    for (const char* name : {"OMP_WAIT_POLICY", "GOMP_SPINCOUNT", "KMP_BLOCKTIME"})
        if (std::getenv(name) != nullptr) return;
    setenv("KMP_BLOCKTIME", "1", 0);
    setenv("GOMP_SPINCOUNT", "2000", 0);
#ifndef __clang__
    std::error_code unknown;
    const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe", unknown);
    if (!unknown && self.filename() == std::filesystem::path(argv[0]).filename() &&
        ensflow::max_threads() > 1)
        execv(self.c_str(), argv);
#endif
}

}  // namespace

int main(int argc, char** argv) {
    shorten_spin_waits(argv);
    std::signal(SIGXFSZ, SIG_IGN);  // a file-size limit is then a failed write, with a message
    std::signal(SIGPIPE, SIG_IGN);  // a run outlives the reader of its progress
    ensflow::Console console(std::cout, std::cerr, isatty(STDOUT_FILENO) != 0);
    return ensflow::run_program({argv + 1, argv + argc}, console);
}
