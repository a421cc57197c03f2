#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <csignal>
#include <cstdlib>
#include <iostream>

#include "app/commands.hpp"
#include "app/program_main.hpp"
#include "base/parallel.hpp"

namespace ensflow {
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
    // With these, the runtime has pinned this thread already, and all threads of a new start would inherit
    // its core.
    for (const char* name : {"OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY"})
        if (std::getenv(name) != nullptr) return;
    std::error_code unknown;
    const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe", unknown);
    if (!unknown && self.filename() == std::filesystem::path(argv[0]).filename() && max_threads() > 1)
        execv(self.c_str(), argv);
#endif
}

}  // namespace

int program_main(int argc, char** argv) {
    shorten_spin_waits(argv);
#ifdef __GLIBC__  // Fields come and go by the megabyte, and fresh pages for each cost more than filling them.
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
    std::signal(SIGXFSZ, SIG_IGN);  // a file-size limit is then a failed write, with a message
    std::signal(SIGPIPE, SIG_IGN);  // a run outlives the reader of its progress
    Console console(std::cout, std::cerr, isatty(STDOUT_FILENO) != 0);
    return run_program({argv + 1, argv + argc}, console);
}

}  // namespace ensflow
