#include "base/limits.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>

#include "base/error.hpp"

namespace ensflow {

// Each line of `groups` is id:controllers:path. A limit may be set on any group above ours.
double detail::control_group_limit(const std::string& groups, const std::string& mount) {
    double least = std::numeric_limits<double>::infinity();
    std::ifstream lines(groups);
    std::vector<std::string> paths = {""};
    for (std::string line; std::getline(lines, line);)
        if (line.starts_with("0::") || line.find("memory") < line.find('/'))
            paths.push_back(line.substr(std::min(line.size(), line.find('/'))));
    for (std::string path : paths) {
        for (;; path.erase(path.rfind('/'))) {
            for (const std::string& file :
                 {mount + path + "/memory.max", mount + "/memory" + path + "/memory.limit_in_bytes"})
                if (double limit = 0; std::ifstream(file) >> limit) least = std::min(least, limit);
            if (path.empty()) break;
        }
    }
    return least;
}

double detail::available_memory() {
    static const double bytes = [] {
        double least =
            static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
        if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
            least = std::min(least, static_cast<double>(limit.rlim_cur));
        return std::min(least, control_group_limit("/proc/self/cgroup", "/sys/fs/cgroup"));
    }();
    return bytes;
}

void require_memory(double bytes, std::string_view what) {
    const double available = detail::available_memory();
    if (bytes > available)
        throw InputError("about ", significant(bytes / 1e9, 3),
                         " GB of memory are needed, and this machine has ", significant(available / 1e9, 3),
                         " GB: ", what);
}

}  // namespace ensflow
