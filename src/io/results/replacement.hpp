// The one rule for files, which every command follows.
//
//  1. A file that ensflow did not write is never replaced or deleted.
//  2. Without --overwrite, a file is replaced only if it is unchanged, and by the same work done again.
//  3. Nothing is deleted until its replacement is written. The old files wait in a folder under replaced/, so
//     that the new ones can grow in their usual places. If the command fails they come back. If it fails but
//     has results of its own to show, they stay there.
#pragma once

#include "io/results/directory.hpp"
#include "io/state/run_info.hpp"

namespace ensflow::detail {

using Names = std::vector<std::string>;  // of files, as ResultDirectory looks for them

// What a command is about to write.
struct Work {
    std::string name;
    Names replaced;        // all that such work may have left, in the order in which it is to go
    Names planned;         // what it will write this time. No one else's file may be in the way of these
    Names continued = {};  // what it will alter in place
    // Rule 2: what the directory holds, if that is other work. It is not asked under --overwrite.
    std::function<std::string(const ResultDirectory&)> other_work = {};
    bool worth_keeping = true;  // false if the old files only describe a state that is still there

    void add(const Work& more);
};

// The parts of `before` that `now` lacks or has otherwise. New parts, such as a further quantity, lose
// nothing.
std::string lost_parts(const Fingerprint& before, const Fingerprint& now);

// Work whose files are STEM and each of the endings. All that they are made from is in the file
// record_name().
Work recorded_work(const std::string& stem, const Names& endings, const Fingerprint& made_from);
void write_recorded(ResultDirectory& directory, const Work& work, const Fingerprint& made_from,
                    const std::vector<std::string>& contents);
inline std::string record_name(const std::string& stem) { return "state/" + stem + ".bin"; }

inline const std::string other_choices = ". Choose another --out, or replace them with --overwrite";

// Rules 1 and 2. Throws InputError, and changes nothing.
void require_replaceable(const ResultDirectory& directory, const Work& work, bool overwrite);

// Rule 3. While one exists, whatever older file is removed from the directory is only set aside.
class Replacement {
  public:
    using Warn = std::function<void(const std::string&)>;

    // Checks rules 1 and 2, and sets the old files aside. If they stay there, `warn` is told in the end.
    Replacement(ResultDirectory& directory, Work work, bool overwrite, Warn warn = {});
    Replacement(const Replacement&) = delete;
    Replacement& operator=(const Replacement&) = delete;
    ~Replacement();  // removes the new files and puts the old ones back, unless one of these was called:

    void keep_new() { keeps_new_ = true; }  // whatever happens next
    void succeed();  // deletes the old files, and those that earlier attempts at this work have left
    int end_with(int exit_status);  // the second if it is 0, or else the first. Returns the status

    bool has_old() const { return !old_.empty(); }

  private:
    void set_aside(const std::string& file);
    void undo() noexcept;

    ResultDirectory& directory_;
    Work work_;
    bool overwrite_, keeps_new_ = false;
    Warn warn_;
    Path folder_;                             // for the old files
    std::map<std::string, std::string> old_;  // with their checksums
};

}  // namespace ensflow::detail
