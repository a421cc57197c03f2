// A small case in a scratch directory, and commands on it whose writes may fail.
#pragma once

#include <sys/resource.h>

#include <csignal>

#include "support/checks.hpp"

namespace ensflow {

using FileContents = std::map<std::string, std::string>;  // by name

struct Desk {
    Scratch scratch;
    const std::string file = scratch.write("case.ini", R"([mesh]
shape = rectangle
cells = 2
[members]
nu = 0.02, 0.05
[solver]
groups = 2
[time]
scheme = implicit
dt = 0.1
end = 0.2
[force]
x = 0.5 - y
[boundary left, right, bottom, top]
type = wall
[quantities]
e = final(energy)
)");

    // With `most_bytes`, no file can grow beyond that, as on a full disk.
    static Reply limited(const Words& words, rlim_t most_bytes = RLIM_INFINITY) {
        rlimit before{};
        getrlimit(RLIMIT_FSIZE, &before);
        const rlimit now{std::min(most_bytes, before.rlim_cur), before.rlim_max};
        const auto handler = std::signal(SIGXFSZ, SIG_IGN);
        setrlimit(RLIMIT_FSIZE, &now);
        Reply reply = command(words);
        setrlimit(RLIMIT_FSIZE, &before);
        std::signal(SIGXFSZ, handler);
        return reply;
    }

    Words on_case(const std::string& name, const std::string& out, const Words& more = {}) const {
        return Words{name, file, "--out", scratch / out} + more;
    }

    // All but the lists of files.
    FileContents contents(const std::string& folder) const {
        FileContents all;
        std::error_code none;
        for (const auto& entry : std::filesystem::recursive_directory_iterator(scratch / folder, none))
            if (entry.is_regular_file() && entry.path().filename() != ".ensflow-files")
                all[entry.path().lexically_relative(scratch / folder)] = read_file(entry.path());
        return all;
    }
};

}  // namespace ensflow
