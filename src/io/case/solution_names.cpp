// The names by which formulas read the solution.
#include <algorithm>

#include "io/case/sections.hpp"
#include "physics/checks.hpp"

namespace ensflow::detail {
namespace {

using Input = Formula::Input;

// A case may give these words a meaning of its own, which then holds. That is a trap where the formula is
// plainly about the solution, as with a parameter U and traction = (-u/b, 0).
void note_hidden_names(const Ini& ini, std::set<std::string> hidden, const std::set<std::string>& in_force,
                       std::vector<std::string>& notes) {
    for (const Section& section : ini.sections) {
        for (const Entry& entry : section.entries) {
            const std::string key = section.name + "." + entry.name;
            std::set<std::string> words = words_of(entry.value);
            const bool is_integral = section.name == "integrals";
            if (!is_integral) words.erase("p");
            const bool of_solution = is_integral || key == "fluid.stress" || key == "scalar.capacity" ||
                                     key == "boundary.traction" ||
                                     (section.name != "quantities" &&
                                      std::any_of(words.begin(), words.end(),
                                                  [&](const auto& word) { return in_force.contains(word); }));
            if (!of_solution) words.clear();
            if (key == "fluid.viscosity") words.insert("shear");
            for (const std::string& word : words)
                if (hidden.erase(word) > 0)
                    notes.push_back(text(entry.where, ": '", word,
                                         "' is a name of this case's own, and so it is not ",
                                         word == "shear" ? "the shear rate" : "the solution's " + word));
        }
    }
}

}  // namespace

void declare_flow_variables(const Ini& ini, Expressions& graph, std::vector<std::string>& notes) {
    int field = Input::first_scalar;
    for (const Section& section : ini.all("scalar")) {
        located(section.where, [&] {
            check_scalar_name(section.argument);
            graph.define(lower_case(section.argument), graph.input({field++, Input::value}));
        });
    }
    Expressions::Names names;
    for (const auto& [name, own] :
         {std::pair{"u", Input::u}, {"v", Input::v}, {"p", Input::p}, {"nx", Input::nx}, {"ny", Input::ny}})
        names[name] = graph.input({own, Input::value});
    names["speed"] = parse_expression("sqrt(u^2 + v^2)", names, graph);
    Expressions::Names slopes;  // not through dx() and dy(), which may be tables of the case's own
    for (const auto& [name, own] : {std::pair{"ux", Input{Input::u, Input::dx}},
                                    {"uy", {Input::u, Input::dy}},
                                    {"vx", {Input::v, Input::dx}},
                                    {"vy", {Input::v, Input::dy}}})
        slopes[name] = graph.input(own);
    names["shear"] = parse_expression("sqrt(2*(ux^2 + vy^2) + (uy + vx)^2)", slopes, graph);

    const Section definitions = ini.section("define");
    const auto is_own = [&](const std::string& name) {
        return graph.has_name(name) || definitions.find(name) != nullptr;
    };
    std::set<std::string> hidden, in_force;
    for (const std::string word : {"u", "v", "speed", "nx", "ny", "dx", "dy"})
        if (!is_own(word) && graph.function(word) == nullptr) in_force.insert(word);
    for (const auto& [name, id] : names) {
        if (is_own(name))
            hidden.insert(name);
        else
            graph.define(name, id);
    }
    if (!hidden.empty()) note_hidden_names(ini, hidden, in_force, notes);
}

}  // namespace ensflow::detail
