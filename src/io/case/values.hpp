// The values of keys: numbers, lists, points, choices. Every failure is an InputError that names the line.
#pragma once

#include "base/vec2.hpp"
#include "io/case/expressions.hpp"
#include "io/case/ini.hpp"
#include "io/files.hpp"

namespace ensflow {

// The items of a list, separated by commas, or by semicolons if the numbers have decimal commas.
std::vector<std::string> list_items(const Entry& entry);

// "name(a, b)" taken apart. The name is empty if the value has another form.
struct Call {
    std::string name;
    std::vector<std::string> arguments;
};
Call as_call(std::string_view value);

int choice(const Entry& entry, const std::vector<std::string>& words);  // the index of the word
bool flag(const Entry& entry);

// A file named in the case file, relative to it; one named by --set may also be relative to the shell.
Path path_in(const Entry& entry, const Path& case_file);

namespace detail {
// The name of a [table] or a [random] field, in lower case. `example` goes into the message about a bad one.
std::string function_name(const Section& section, std::string_view what, std::string_view example);
}  // namespace detail

// Wherever a number is expected, an expression of constants may stand.
class Values {
  public:
    explicit Values(Expressions& graph) : graph_(graph) {}

    Expressions::Id expression(const Entry& entry, std::string source);
    Expressions::Id law(const Entry& entry, std::string source);  // it may read the solution too
    double number(const Entry& entry, const std::string& source);
    int integer(const Entry& entry, const std::string& source, int least, int most);
    Point point(const Entry& entry, const std::string& source);

    Expressions::Id expression(const Entry& entry) { return expression(entry, entry.value); }
    Expressions::Id law(const Entry& entry) { return law(entry, entry.value); }
    double number(const Entry& entry) { return number(entry, entry.value); }
    int integer(const Entry& entry, int least, int most) { return integer(entry, entry.value, least, most); }
    double positive(const Entry& entry);
    double between(const Entry& entry, double least, double most);
    std::vector<Point> points(const Entry& entry);

    Expressions& graph() { return graph_; }

  private:
    Expressions& graph_;
};

}  // namespace ensflow
