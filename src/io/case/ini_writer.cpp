#include "io/case/ini_writer.hpp"

#include <iomanip>

#include "io/case/values.hpp"

namespace ensflow::detail {

Ini seen_from(const Path& directory, Ini ini) {
    for (Section& section : ini.sections) {
        for (Entry& entry : section.entries) {
            const bool is_start =
                section.name == "initial" && entry.name == "from" && lower_case(entry.value) != "steady";
            const bool may_be_path = entry.argument.empty() && (entry.name == "file" || is_start);
            std::error_code ignored;
            if (may_be_path && Path(entry.value).is_relative() &&
                std::filesystem::exists(path_in(entry, ini.file), ignored))
                entry.value = std::filesystem::proximate(path_in(entry, ini.file), directory).string();
            if (is_start && lower_case(entry.value) == "steady") entry.value.insert(0, "./");
        }
    }
    return ini;
}

std::string ini_text(const Ini& ini) {
    std::string lines;
    for (const Section& section : ini.sections) {
        lines += text("\n[", section.title(), "]\n");
        for (const Entry& entry : section.entries) {
            const bool needs_quotes = entry.value.find_first_of("#;") != std::string::npos;
            lines += text(trim(entry.name + " " + entry.argument), " = ",
                          needs_quotes ? text(std::quoted(entry.value, '"', '"')) : entry.value, "\n");
        }
    }
    return lines;
}

}  // namespace ensflow::detail
