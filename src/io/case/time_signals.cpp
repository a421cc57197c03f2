// Finds where the formulas of a case can jump or bend in time.
#include "io/case/formulas.hpp"

namespace ensflow::detail {
namespace {

// A difference counts as a kink where it is zero, since a smooth pulse or ramp is written about such a time,
// as in exp(-((t - 2)/0.01)^2).
void note_piece(const Operation& operation, double a, double b, double result,
                TimeSignals::Reading& reading) {
    const std::string_view name = operation.name;
    if (operation.is_among({"<", ">", "<=", ">=", "sign", "floor", "ceil"})) reading.jumps.push_back(result);
    if (name == "mod") reading.jumps.push_back(std::floor(a / b));
    if (name == "min" || name == "max") reading.kinks.push_back(a < b ? 1 : 0);
    if (name == "abs") reading.kinks.push_back(a > 0 ? 1 : 0);
    if (name == "-") reading.kinks.push_back(result > 0 ? 1 : 0);
    if (name == "sin" || name == "cos") reading.phases.push_back(a);
    if (operation.piece) reading.kinks.push_back(operation.piece(a));
}

}  // namespace

TimeSignals time_signals_of(const std::shared_ptr<const Formulas>& formulas, Point watched) {
    const Expressions& graph = formulas->graph;
    std::vector<Expressions::Id> of_time = graph.needed_for(formulas->drivers);
    std::erase_if(of_time, [&](Expressions::Id id) {
        return (graph[id].depends & (Expressions::on_time | Expressions::on_flow)) != Expressions::on_time;
    });
    const std::vector<Expressions::Id> steps = graph.needed_for(of_time);

    TimeSignals signals;
    bool has_pieces = false, has_waves = false;
    for (const Expressions::Id id : of_time) {
        if (graph[id].operation == nullptr) continue;
        TimeSignals::Reading trial;
        note_piece(*graph[id].operation, 0, 1, 0, trial);
        has_waves = has_waves || !trial.phases.empty();
        if (trial.jumps.empty() && trial.kinks.empty()) continue;
        has_pieces = true;
        signals.varies_by_member =
            signals.varies_by_member || (graph[id].depends & Expressions::on_member) != 0;
    }
    if (!has_pieces && !has_waves) return {};
    signals.read = [formulas, steps, watched](double t, int member) {
        TimeSignals::Reading reading;
        const std::vector<double> values =
            formulas->graph.values_at(steps, watched, t, formulas->members.row(member));
        for (const Expressions::Id id : steps) {
            const Expressions::Node& node = formulas->graph[id];
            if (node.operation == nullptr || (node.depends & Expressions::on_time) == 0) continue;
            note_piece(*node.operation, values[node.operands[0]], values[node.operands[1]], values[id],
                       reading);
            reading.values.push_back(values[id]);
        }
        // A formula that is NaN is reported where it is used. Here it must compare equal to itself.
        for (std::vector<double>* pieces : {&reading.jumps, &reading.kinks})
            std::replace_if(
                pieces->begin(), pieces->end(), [](double piece) { return std::isnan(piece); }, 0);
        return reading;
    };
    return signals;
}

}  // namespace ensflow::detail
