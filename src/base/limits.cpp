#include "base/limits.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "base/error.hpp"

namespace ensflow {
namespace {

double machine_memory() {
    double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    for (const char* path : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
        if (double limit = 0; std::ifstream(path) >> limit) bytes = std::min(bytes, limit);
    if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
    return bytes;
}

}  // namespace

void require_memory(double bytes, std::string_view what) {
    static const double available = machine_memory();
    if (bytes > available)
        throw InputError("about ", significant(bytes / 1e9, 3),
                         " GB of memory are needed, and this machine has ", significant(available / 1e9, 3),
                         " GB: ", what);
}

}  // namespace ensflow
