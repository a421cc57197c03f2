// The manual is run, not only read.
#include <regex>

#include "io/case/keys.hpp"
#include "io/case/operations.hpp"
#include "support/checks.hpp"
#include "support/process.hpp"

namespace ensflow {
namespace {

std::vector<Path> pages() {
    std::vector<Path> all = {"README.md", "src/README.md", "tests/README.md", "plots/README.md"};
    for (const auto& entry : std::filesystem::directory_iterator("data"))
        if (entry.path().extension() == ".md") all.push_back(entry.path());
    return all;
}

struct Snippet {
    std::string language;
    Words lines;
};

std::vector<Snippet> snippets_of(const Path& page) {
    std::vector<Snippet> snippets;
    std::istringstream lines(read_file(page));
    bool inside = false;
    for (std::string line; std::getline(lines, line);) {
        if (line.starts_with("```")) inside = !inside;
        if (inside && line.starts_with("```"))
            snippets.push_back({line.substr(3), {}});
        else if (inside)
            snippets.back().lines.push_back(line);
    }
    return snippets;
}

// The first group of every match.
Words matches(const std::string& contents, const char* pattern) {
    const std::regex expression(pattern);
    Words found;
    for (std::sregex_iterator match(contents.begin(), contents.end(), expression), end; match != end; ++match)
        found.push_back((*match)[1]);
    return found;
}

// What a link's #part may be: a heading in lower case, with - for a space and without its signs.
Words anchors_of(const Path& page) {
    Words anchors = matches(lower_case(read_file(page)), "\n#+ ([^\n]+)");
    for (std::string& anchor : anchors) {
        std::replace(anchor.begin(), anchor.end(), ' ', '-');
        std::erase_if(anchor, [](unsigned char c) { return std::ispunct(c) != 0 && c != '-' && c != '_'; });
    }
    return anchors;
}

std::string named_file(const Snippet& snippet) {
    return snippet.lines.at(0).substr(snippet.lines[0].find(' ') + 1);
}

}  // namespace

TEST_SUITE_BEGIN("docs");

// A case file names itself in its first line. A command whose comment gives its duration is left out.
TEST_CASE("the manual's case files and commands work" * doctest::test_suite("validate")) {
    for (const Path& page : pages()) {
        const Scratch scratch;
        std::filesystem::create_directory_symlink(std::filesystem::absolute("data"), scratch / "data");
        std::filesystem::create_directory_symlink(Path(program_path()).parent_path(), scratch / "build");
        for (const Snippet& snippet : snippets_of(page)) {
            if (snippet.language == "ini") scratch.write(named_file(snippet), join(snippet.lines, "\n"));
            for (const std::string& line : snippet.lines) {
                if (snippet.language != "sh" || !line.starts_with("build/ensflow") ||
                    line.find("# takes") != std::string::npos)
                    continue;
                const int status = Process("cd '" + scratch / "" + "' && " + line, scratch / "log").wait();
                CHECK_MESSAGE(status == (line.ends_with("# blows up") ? 1 : 0), line, "\n",
                              read_file(scratch / "log"));
            }
        }
    }
}

// C++ snippets and diffs name their file in the first line.
TEST_CASE("the code that the manual shows is in the sources") {
    for (const Path& page : pages()) {
        for (const Snippet& snippet : snippets_of(page)) {
            if (snippet.language != "cpp" && snippet.language != "diff") continue;
            const std::string source = read_file(named_file(snippet));
            for (int k = 1; k < count(snippet.lines); ++k) {
                const std::string& line = snippet.lines[k];
                if (snippet.language == "cpp")
                    CHECK_SAYS(source, trim(line));
                else if (!line.starts_with('+'))
                    CHECK_SAYS(source, trim(line.substr(1)));
            }
        }
    }
}

TEST_CASE("the manual's links, files and make targets exist") {
    for (const Path& page : pages()) {
        const std::string contents = read_file(page);
        for (const std::string& link : matches(contents, R"(\]\(([\w./]+)[#)])"))
            CHECK_MESSAGE(std::filesystem::exists(page.parent_path() / link), link);
        for (const std::string& link : matches(contents, R"(\]\(([\w./]*#[\w-]+)\))")) {
            const std::size_t mark = link.find('#');
            const Words anchors = anchors_of(mark == 0 ? page : page.parent_path() / link.substr(0, mark));
            CHECK_MESSAGE(std::count(anchors.begin(), anchors.end(), link.substr(mark + 1)) > 0, link);
        }
        for (const std::string& file : matches(contents, R"(`([\w/]+\.(?:[ch]pp|ini))`)"))
            CHECK_MESSAGE(
                (std::filesystem::exists(page.parent_path() / file) || std::filesystem::exists(file)), file);
        for (const std::string& target : matches(contents, "[`\n]make ([a-z]+)"))
            CHECK_SAYS(read_file("Makefile"), "\n" + target + ":");
    }
}

TEST_CASE("every shipped case is valid and in the manual, like every key and function") {
    const std::string manual = read_file("data/README.md") + read_file("data/HEAT.md");
    std::string reference = read_file("data/REFERENCE.md");
    std::erase(reference, '\\');
    for (const auto& entry : std::filesystem::directory_iterator("data")) {
        if (entry.path().extension() != ".ini") continue;
        CHECK(read_case(entry.path()).warnings.empty());
        CHECK_SAYS(manual, entry.path().filename().string());
    }
    for (const detail::SectionKeys& section : detail::key_table())
        for (const detail::Key& key : section.keys)
            CHECK_SAYS(reference, text("| `", key.name, "` | ", key.fallback, " | ", key.meaning, " |\n"));
    for (const Operation& operation : operations()) CHECK_SAYS(reference, std::string(operation.name));
}

TEST_SUITE_END();

}  // namespace ensflow
