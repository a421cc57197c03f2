// `ensflow help SECTION`, from the table of keys.
#include <iomanip>

#include "app/commands.hpp"
#include "io/case/keys.hpp"
#include "io/decoding.hpp"

namespace ensflow {

std::string detail::section_help(std::string name) {
    constexpr std::array on_resume = {"", "; may change on --resume after a failure",
                                      "; may change on --resume"};
    constexpr int key_width = 30;
    std::erase_if(name, [](char c) { return c == '[' || c == ']'; });
    std::string lines;
    std::vector<std::string> names;
    for (const SectionKeys& section : key_table()) {
        if (section.shapes.empty()) names.emplace_back(section.name);
        if (section.name != lower_case(name)) continue;
        lines += section.shapes.empty()
                     ? text("[", section.name, section.named ? " NAME" : "", "]  ", section.meaning, "\n")
                     : text("with shape = ", join(section.shapes), ":\n");
        for (const Key& key : section.keys)
            lines += text("  ", std::left, std::setw(key_width),
                          text(key.name, key.fallback.empty() ? "" : " = ", key.fallback), key.meaning,
                          on_resume[static_cast<int>(key.may_change)], "\n");
    }
    if (lines.empty())
        throw InputError("there is no section [", excerpt(name), "] (the sections are ", join(names), ")",
                         suggestion(name, names));
    std::erase(lines, '`');
    return lines;
}

}  // namespace ensflow
