#include "io/case/ini.hpp"

#include <algorithm>
#include <map>

#include "io/decoding.hpp"

namespace ensflow {
namespace {

constexpr std::size_t npos = std::string_view::npos;
constexpr std::size_t max_entries = 10'000;  // in a section, and sections in a file

// Between double quotes, "" stands for one.
std::string unquoted(std::string_view raw) {
    std::string word = trim(raw);
    if (word.size() < 2 || (word[0] != '"' && word[0] != '\'') || word.back() != word[0]) return word;
    std::string inner;
    for (std::size_t i = 1; i + 1 < word.size(); inner += word[i++])
        if (word[i] == word[0] && (word[++i] != '"' || word[0] != '"' || i + 1 == word.size())) return word;
    return inner;
}

// # starts a comment. So does ; unless it separates numbers, as in 0,1; 0,2.
std::string_view without_comment(std::string_view line) {
    bool quoted = false;
    const std::size_t first = line.find_first_not_of(" \t");
    for (std::size_t i = 0; i < line.size(); ++i) {
        if (line[i] == '"') quoted = !quoted;
        if (quoted || (line[i] != '#' && line[i] != ';')) continue;
        const std::size_t word = std::min(line.find_first_not_of(" \t", i + 1), line.size());
        const std::string item = trim(line.substr(word, line.find_first_of(";#", word) - word));
        if (line[i] == '#' || i == first || !(parse_number(item) || parse_comma_number(item)))
            return line.substr(0, i);
    }
    return line;
}

template <class Named>
void set_name(Named& named, std::string_view words) {
    const std::string trimmed = unquoted(words);
    const std::size_t gap = trimmed.find_first_of(" \t");
    named.name = lower_case(trimmed.substr(0, gap));
    named.argument = gap == npos ? "" : trim(trimmed.substr(gap));
}

// What tells two sections, or two keys of a section, apart.
template <class Named>
std::string identity_of(const Named& named) {
    return named.name + '\n' + join(split_list(named.argument), "\n");
}

template <class Named>
auto find_same(std::vector<Named>& list, const Named& wanted) {
    const std::string identity = identity_of(wanted);
    return std::find_if(list.begin(), list.end(), [&](const Named& other) {
        return other.name == wanted.name && identity_of(other) == identity;
    });
}

using PlacesGiven = std::map<std::string, std::string>;  // by identity

// The = of "key = value", as opposed to one in a comparison on a continued line.
std::size_t find_assignment(std::string_view line) {
    const std::size_t equals = line.find('=');
    if (equals == npos || line.substr(equals).starts_with("==") || line.find_first_of("<>!(") < equals)
        return npos;
    return equals;
}

void add_section(Ini& ini, const std::string& line, const std::string& where, PlacesGiven& given) {
    if (!line.ends_with(']')) throw InputError(where, ": a section header must end with ]");
    Section section{{}, {}, where, {}};
    set_name(section, line.substr(1, line.size() - 2));
    if (const auto [earlier, fresh] = given.emplace(identity_of(section), where); !fresh)
        throw InputError(where, ": [", excerpt(section.title()), "] was already given at ", earlier->second);
    if (ini.sections.size() == max_entries) throw InputError(where, ": more than ", max_entries, " sections");
    ini.sections.push_back(std::move(section));
}

// The holes and regions of a polygon, whose names are the user's.
bool may_repeat(const Section& section, const Entry& entry) {
    return entry.name == "hole" || (section.name == "mesh" && entry.name == "region");
}

void add_entry(Section& section, const std::string& line, const std::string& where, PlacesGiven& given) {
    const std::size_t equals = find_assignment(line);
    if (equals == npos) throw InputError(where, ": expected key = value, not '", excerpt(line), "'");
    Entry entry{{}, {}, unquoted(line.substr(equals + 1)), where};
    set_name(entry, line.substr(0, equals));
    if (entry.name.empty()) throw InputError(where, ": the key before = is missing");
    if (const auto [earlier, fresh] = given.emplace(identity_of(entry), where);
        !fresh && !may_repeat(section, entry))
        throw entry.error("already given at ", earlier->second, " (letter case does not count)");
    if (section.entries.size() == max_entries)
        throw InputError(where, ": more than ", max_entries, " keys in one section");
    section.entries.push_back(std::move(entry));
}

}  // namespace

const Entry* Section::find(std::string_view key) const {
    const auto found = std::find_if(entries.begin(), entries.end(), [&](const Entry& entry) {
        if (entry.name != "file" || entry.argument.empty()) return entry.name == key;
        return "file " + lower_case(entry.argument) == key;
    });
    return found == entries.end() ? nullptr : &*found;
}

const Entry& Section::require(std::string_view key) const {
    if (const Entry* entry = find(key)) return *entry;
    throw InputError(where, ": [", title(), "] needs the key '", key, "'");
}

void Section::allow_only(const std::vector<std::string>& keys) const {
    for (const Entry& entry : entries) {
        const std::string key = entry.argument.empty() || may_repeat(*this, entry)
                                    ? entry.name
                                    : entry.name + " " + entry.argument;
        if (std::find(keys.begin(), keys.end(), key) == keys.end())
            throw InputError(entry.where, ": unknown key '", excerpt(key), "' in [", title(),
                             "] (the keys here are ", join(keys), ")", suggestion(key, keys));
    }
}

Section Ini::section(std::string_view name) const {
    const auto found =
        std::find_if(sections.begin(), sections.end(), [&](const Section& s) { return s.name == name; });
    return found == sections.end() ? Section{std::string(name), "", file, {}} : *found;
}

std::vector<Section> Ini::all(std::string_view name) const {
    std::vector<Section> found;
    std::copy_if(sections.begin(), sections.end(), std::back_inserter(found),
                 [&](const Section& section) { return section.name == name; });
    return found;
}

void Ini::set(std::string_view assignment) {
    const std::string where = "--set " + excerpt(assignment);
    const std::size_t equals = assignment.find('='), dot = assignment.rfind('.', equals);
    if (equals == npos || dot == npos) throw InputError(where, ": expected section.key=value");
    Section wanted{{}, {}, where, {}};
    set_name(wanted, assignment.substr(0, dot));
    PlacesGiven none;
    add_entry(wanted, std::string(assignment.substr(dot + 1)), where, none);
    const Entry entry = wanted.entries[0];
    wanted.entries.clear();
    auto section = find_same(sections, wanted);
    if (section == sections.end()) section = sections.insert(section, wanted);
    auto place = find_same(section->entries, entry);
    if (place != section->entries.end()) place = section->entries.erase(place);
    if (!entry.value.empty()) section->entries.insert(place, entry);
}

Ini parse_ini(std::string_view bytes, const std::string& file) {
    Ini ini{file, {}};
    std::istringstream lines(decode_text(bytes));
    std::string raw;
    PlacesGiven sections, keys;
    for (int number = 1; std::getline(lines, raw); ++number) {
        const std::string line = trim(without_comment(raw)), where = text(file, ":", number);
        if (line.empty()) continue;
        if (line[0] == '[') {
            add_section(ini, line, where, sections);
            keys.clear();
        } else if (ini.sections.empty()) {  // a title may stand here
            if (find_assignment(line) != npos)
                throw InputError(where, ": '", excerpt(line), "' stands before any [section]");
        } else if (std::vector<Entry>& entries = ini.sections.back().entries;
                   (raw[0] == ' ' || raw[0] == '\t') && !entries.empty() && find_assignment(line) == npos) {
            entries.back().value += entries.back().value.empty() ? line : " " + line;
        } else {
            add_entry(ini.sections.back(), line, where, keys);
        }
    }
    if (ini.sections.empty()) throw InputError(file, ": not a case file: it has no [section]");
    std::vector<std::string> words;
    for (const Section& section : ini.sections) {
        words.push_back(section.title());
        for (const Entry& entry : section.entries) {
            if (entry.value.empty()) throw entry.error("the value is missing");
            words.insert(words.end(), {entry.name, entry.argument, entry.value});
        }
    }
    if (const auto note = detail::code_page_note(bytes, file, words)) ini.notes.push_back(*note);
    return ini;
}

std::vector<std::string> split_list(std::string_view list, char separator) {
    std::vector<std::string> items;
    int depth = 0;
    bool quoted = false;
    std::size_t start = 0;
    for (std::size_t i = 0; i < list.size(); ++i) {
        if (list[i] == '"') quoted = !quoted;
        if (quoted) continue;
        if (list[i] == '(') ++depth;
        if (list[i] == ')') --depth;
        if (list[i] != separator || depth != 0) continue;
        items.push_back(unquoted(list.substr(start, i - start)));
        start = i + 1;
    }
    if (const std::string last = unquoted(list.substr(start)); !last.empty()) items.push_back(last);
    return items;
}

}  // namespace ensflow
