// The files of a study that writes them all at its end. Kept for programs that were written against a
// release.
#pragma once

#include "io/results/replacement.hpp"
#include "io/state/stored_state.hpp"

namespace ensflow {

class StudyFiles {
  public:
    // Throws InputError, before any work is done, if they would replace those of a different case.
    StudyFiles(ResultDirectory& directory, const std::string& stem, Fingerprint study,
               const std::vector<std::string>& extensions, bool overwrite)
        : directory_(directory),
          work_(detail::recorded_work(stem, extensions, study)),
          study_(std::move(study)),
          overwrite_(overwrite) {
        detail::require_replaceable(directory, work_, overwrite);
    }

    void write(const std::vector<std::string>& contents) const {  // one for each extension
        detail::Replacement replacement(directory_, work_, overwrite_);
        detail::write_recorded(directory_, work_, study_, contents);
        replacement.succeed();
    }

    std::string names() const { return join(work_.planned) + " in " + directory_.path().string(); }

  private:
    ResultDirectory& directory_;
    detail::Work work_;
    Fingerprint study_;
    bool overwrite_;
};

}  // namespace ensflow
