// Running the program's commands in a temporary directory, and reading what they wrote.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/files.hpp"

namespace ensflow {

class Scratch {
  public:
    Scratch();
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;
    ~Scratch();

    std::string operator/(const std::string& name) const { return (path_ / name).string(); }
    std::string write(const std::string& name, std::string_view contents) const;  // returns the path

  private:
    Path path_;
};

using Words = std::vector<std::string>;
Words operator+(Words a, const Words& b);
Words with_set(const Words& overrides);  // --set before each

struct Reply {
    int status;
    std::string out, errors;
};
Reply command(const Words& words);  // in this process

class Csv {
  public:
    explicit Csv(const Path& file);

    int rows() const { return static_cast<int>(cells_.size()); }
    const Words& names() const { return names_; }
    const std::string& cell(int row, const std::string& name) const;  // row -1 is the last
    double operator()(int row, const std::string& name) const { return std::stod(cell(row, name)); }

  private:
    Words names_;
    std::vector<Words> cells_;
};

// The number that follows the first `label` in the text.
double number_after(const std::string& contents, const std::string& label);

}  // namespace ensflow
