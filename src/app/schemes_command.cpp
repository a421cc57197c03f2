#include "app/commands.hpp"
#include "ensemble/scheme.hpp"

namespace ensflow::detail {

int schemes_command(const Arguments& arguments, Console& console) {
    if (!arguments.operands().empty()) throw InputError("usage: ensflow schemes");
    std::string lines;
    for (const Scheme& scheme : schemes()) {
        lines += text(scheme.name, scheme.name == TimeSettings{}.scheme ? " (the default)" : "", "\n    ",
                      scheme.summary, "\n");
        if (!scheme.source.empty()) lines += "    source: " + scheme.source + "\n";
        if (scheme.changes_equations) lines += "    it changes the equations\n";
        for (const int order : scheme.orders) {
            const double limit = scheme.deviation_limit(order);
            lines += text("    order ", order, ": ",
                          std::isfinite(limit) ? "needs |nu - mean|/mean < " + significant(limit, 3)
                                               : "any viscosities",
                          scheme.step_condition ? ", and the paper's time-step condition" : "", "\n");
        }
        for (const Scheme::Parameter& p : scheme.parameters)
            lines += text("    [scheme] ", p.name, " = ", p.value, "    ", p.meaning, "\n");
        for (const Scheme::Column& column : scheme.columns)
            lines += "    history column: " + column.name + "\n";
    }
    console.print(lines);
    return 0;
}

}  // namespace ensflow::detail
