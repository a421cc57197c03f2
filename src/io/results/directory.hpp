// A directory of results. It keeps a list of the files that ensflow wrote, with their checksums, and touches
// no others. When a command may replace one of them is decided in replacement.hpp.
#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <vector>

#include "io/files.hpp"

namespace ensflow {

namespace detail {
class Replacement;
}

// Where files are looked for, a name without an extension stands for all that start with it, and # for a
// number of four or more digits. Several threads may use it at once.
class ResultDirectory {
  public:
    // Creates it if need be, and locks it against other runs.
    explicit ResultDirectory(Path path);
    ~ResultDirectory();  // records the checksums of the files that were claimed

    const Path& path() const { return path_; }
    std::vector<std::string> listed(const std::string& name) const;  // the files of ours that are there
    bool has(const std::string& name) const { return !listed(name).empty(); }
    void remove(const std::string& name);  // if it is ours

    // Throws InputError if someone else's file has one of these names.
    void require_free(const std::vector<std::string>& names) const;

    // Lists a file as ours, before it is written or altered, and returns its path.
    Path claim(const std::string& name);
    void write(const std::string& name, std::string_view bytes);

    // For a file that may be too large to hold: `produce` hands its pieces, however small, to the sink.
    using Sink = std::function<void(std::string_view)>;
    void stream(const std::string& name, const std::function<void(const Sink&)>& produce);

    void copy(const Path& from, const std::string& name);  // the file of that name in another directory
    void copy_if_there(const Path& from, const std::string& name) {
        if (std::filesystem::exists(from / name)) copy(from, name);
    }

    // Lists as ours the files that are named `start`, then any numbers, then `extension`. A power loss may
    // have cut the list short.
    void adopt(const std::string& start, const std::string& extension);

    // Empty if none was recorded: for a file in state/, which has one inside it, for one whose command was
    // killed, and for those of the releases up to 0.3.
    std::string checksum(const std::string& file) const;
    bool is_changed(const std::string& file) const;  // since its checksum was recorded

  private:
    friend class detail::Replacement;
    static constexpr const char* list_name = ".ensflow-files";

    std::vector<std::string> strangers(const std::string& name) const;  // the files that are not ours
    void record(const std::string& file, const std::string& checksum);

    mutable std::recursive_mutex lock_;
    Path path_;
    // Only ever appended to, a line at a time: "NAME" before the file is written, "=CHECKSUM NAME" when it is
    // whole, and "-NAME" once it is removed.
    OutputFile list_;
    std::map<std::string, std::string> files_;  // with their checksums
    std::set<std::string> touched_;             // claimed or removed since the directory was opened
    // If set, it moves a file that an earlier command wrote out of the way, in place of its removal.
    std::function<void(const std::string&)> set_aside_;
};

}  // namespace ensflow
