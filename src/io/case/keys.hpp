// Every section and key of a case file is declared once, in the table of keys.cpp. From it come the check
// for unknown keys, the defaults, what may change on --resume, `ensflow help SECTION` and the manual's rows.
#pragma once

#include "io/case/ini.hpp"

namespace ensflow {
struct Case;
}

namespace ensflow::detail {

enum class MayChange : std::uint8_t { never, after_failure, freely };  // when a run is resumed

struct Key {
    std::string_view name;      // NAME stands for a word of the user's
    std::string_view fallback;  // the default, as a case file would give it; empty if there is none
    std::string_view meaning;
    MayChange may_change = MayChange::never;
    // For a key that has a part of its own in the fingerprint: that part's value, or nothing to leave it out.
    std::string (*fingerprint)(const Case&) = nullptr;
};

struct SectionKeys {
    // How the fingerprint covers the keys that have no part of their own: by their text, by their text if
    // there is any, or by what comes of them, such as the mesh and the groups.
    enum class Covered : std::uint8_t { by_text, by_text_if_given, by_outcome };

    std::string_view name;
    bool named;  // as in [scalar heat]
    std::string_view meaning;
    Covered covered;
    std::vector<Key> keys;
    std::vector<std::string> shapes = {};  // [mesh] has several entries: these keys are for these shapes
};

const std::vector<SectionKeys>& key_table();
const Key* find_key(std::string_view section, std::string_view name);  // null if there is none

void check_section_names(const Ini& ini);  // throws InputError

// For a section that may have any key, such as [members].
Entry given_or_default(const Section& section, std::string_view key);

// A section whose keys have been checked against the table. Throws InputError for an unknown one.
class Keys : public Section {
  public:
    // `own` are the keys that stand for a NAME. For [mesh], `shape` picks the keys; "any" allows them all.
    explicit Keys(Section section, std::vector<std::string> own = {}, const std::string& shape = "any");

    // The entry as it is given, or else with its default. Throws InputError if there is neither.
    const Entry& operator[](std::string_view key) const;

  private:
    Section defaults_;
};

}  // namespace ensflow::detail
