// The words after a command's name. Mistakes are InputErrors.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/case/case_file.hpp"

namespace ensflow {

class Arguments {
  public:
    // `options` are written "--quiet", or "--out=" if they take a value.
    Arguments(const std::vector<std::string>& words, const std::vector<std::string>& options);

    bool has(const std::string& option) const { return options_.contains(option); }
    std::vector<std::string> all(const std::string& option) const;
    std::optional<std::string> last(const std::string& option) const;
    // An option's value, in the form that the readers of case files take.
    Entry entry(const std::string& option, const std::string& otherwise) const {
        return {option, "", last(option).value_or(otherwise), "command line"};
    }
    int integer(const std::string& option, int otherwise, int least, int most) const;

    const std::vector<std::string>& operands() const { return operands_; }
    Path input() const;  // the only operand
    Case the_case() const;
    Path out(const std::string& suffix) const;  // --out, or else results/ + the input's name + suffix

  private:
    std::map<std::string, std::vector<std::string>> options_;
    std::vector<std::string> operands_;
};

}  // namespace ensflow
