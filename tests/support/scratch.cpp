#include "support/scratch.hpp"

#include <unistd.h>

#include <algorithm>

#include "app/commands.hpp"
#include "io/case/csv_reader.hpp"

namespace ensflow {

Scratch::Scratch() {
    std::string pattern = (std::filesystem::temp_directory_path() / "ensflow-XXXXXX").string();
    if (mkdtemp(pattern.data()) == nullptr) throw RunError("cannot create ", pattern);
    path_ = pattern;
}

Scratch::~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

std::string Scratch::write(const std::string& name, std::string_view contents) const {
    std::filesystem::create_directories((path_ / name).parent_path());
    write_file(path_ / name, contents);
    return *this / name;
}

Words operator+(Words a, const Words& b) {
    a.insert(a.end(), b.begin(), b.end());
    return a;
}

Words with_set(const Words& overrides) {
    Words words;
    for (const std::string& assignment : overrides) words.insert(words.end(), {"--set", assignment});
    return words;
}

Reply command(const Words& words) {
    std::ostringstream out, errors;
    Console console(out, errors, false);
    const int status = run_program(words, console);
    return {status, out.str(), errors.str()};
}

Csv::Csv(const Path& file) {
    for (CsvRow& row : parse_csv(read_file(file), ',', max_steps)) cells_.push_back(std::move(row.cells));
    names_ = cells_.at(0);
    cells_.erase(cells_.begin());
    for (Words& row : cells_) row.resize(std::max(row.size(), names_.size()));  // empty cells at the end
}

const std::string& Csv::cell(int row, const std::string& name) const {
    const auto column = std::find(names_.begin(), names_.end(), name);
    if (column == names_.end()) throw RunError("there is no column ", name);
    return cells_.at(row < 0 ? rows() + row : row).at(column - names_.begin());
}

double number_after(const std::string& contents, const std::string& label) {
    const std::size_t at = contents.find(label);
    if (at == std::string::npos) throw RunError("'", label, "' is missing from: ", contents);
    return std::stod(contents.substr(at + label.size()));
}

}  // namespace ensflow
