// The syntax of a case file: [sections] of key = value lines. It knows no key's meaning.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"

namespace ensflow {

// In "hole front = ..." and "[boundary Inlet, 2]", the first word is the name, in lower case, and the rest
// is the argument, as written.
struct Entry {
    std::string name, argument, value;
    std::string where;  // "case.ini:12", or the --set that gave it

    template <class... Parts>
    InputError error(const Parts&... parts) const {
        return InputError(where, ": ", name, ": ", parts...);
    }
};

struct Section {
    std::string name, argument, where;
    std::vector<Entry> entries;

    const Entry* find(std::string_view key) const;
    const Entry& require(std::string_view key) const;
    void allow_only(const std::vector<std::string>& keys) const;
    std::string title() const { return argument.empty() ? name : name + " " + argument; }
};

struct Ini {
    std::string file;
    std::vector<Section> sections;
    std::vector<std::string> notes = {};  // doubts about how the file was read

    Section section(std::string_view name) const;           // an empty one if there is none
    std::vector<Section> all(std::string_view name) const;  // those that have this first word
    void set(std::string_view assignment);                  // section.key=value; no value removes the key
};

Ini parse_ini(std::string_view bytes, const std::string& file);

// Splits at the separators that stand outside brackets and quotes. Items are trimmed and unquoted.
std::vector<std::string> split_list(std::string_view list, char separator = ',');

// Runs `action`, and puts a place in front of the message of an InputError from it.
template <class Action>
auto located(const std::string& where, const Action& action) {
    try {
        return action();
    } catch (const InputError& error) {
        if (std::string_view(error.what()).starts_with(where)) throw;
        throw InputError(where, ": ", error.what());
    }
}

}  // namespace ensflow
