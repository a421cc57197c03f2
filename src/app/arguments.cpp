#include "app/arguments.hpp"

#include <cstdlib>

#include "io/case/values.hpp"
#include "io/decoding.hpp"
#include "io/state/stored_start.hpp"

namespace ensflow {
namespace {

// In --out=~/results, no shell expands the ~.
std::string with_home_expanded(const std::string& value) {
    const char* const home = std::getenv("HOME");
    return home != nullptr && (value == "~" || value.starts_with("~/")) ? home + value.substr(1) : value;
}

}  // namespace

Arguments::Arguments(const std::vector<std::string>& words, const std::vector<std::string>& options) {
    for (int i = 0; i < count(words); ++i) {
        const std::size_t equals = words[i].find('=');
        const std::string name = words[i].substr(0, equals);
        if (!name.starts_with('-')) {
            operands_.push_back(words[i]);
        } else if (detail::contains(options, name)) {
            if (equals != std::string::npos) throw InputError(name, " takes no value");
            options_[name].emplace_back();
        } else if (detail::contains(options, name + "=")) {
            const bool follows =
                equals == std::string::npos && i + 1 < count(words) && !words[i + 1].starts_with("--");
            if (follows)
                options_[name].push_back(words[++i]);
            else
                options_[name].push_back(
                    equals == std::string::npos ? "" : with_home_expanded(words[i].substr(equals + 1)));
            if (options_[name].back().empty()) throw InputError(name, " needs a value");
        } else {
            std::vector<std::string> names = options;
            for (std::string& option : names) std::erase(option, '=');
            throw InputError("unknown option '", excerpt(name), "' (this command has ", join(names), ")",
                             suggestion(name, names));
        }
    }
}

std::vector<std::string> Arguments::all(const std::string& option) const {
    return has(option) ? options_.at(option) : std::vector<std::string>();
}

std::optional<std::string> Arguments::last(const std::string& option) const {
    return has(option) ? std::optional(options_.at(option).back()) : std::nullopt;
}

int Arguments::integer(const std::string& option, int otherwise, int least, int most) const {
    Expressions graph;
    return Values(graph).integer(entry(option, text(otherwise)), least, most);
}

Path Arguments::input() const {
    if (operands_.empty()) throw InputError("name the file to read; see ensflow --help");
    if (operands_.size() > 1)
        throw InputError("one file is expected, but there is also '", excerpt(operands_[1]), "'");
    return operands_[0];
}

Case Arguments::the_case() const {
    Case c = read_case(input(), all("--set"));
    if (c.stored_start) c.stored_start->require_apart_from(out(""));
    return c;
}

Path Arguments::out(const std::string& suffix) const {
    return last("--out").value_or("results/" + input().stem().string() + suffix);
}

}  // namespace ensflow
