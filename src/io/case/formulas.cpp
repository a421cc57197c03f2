#include "io/case/formulas.hpp"

#include <set>
#include <utility>

#include "io/case/evaluator.hpp"
#include "io/decoding.hpp"

namespace ensflow {

void require_numbers(const MemberTable& table, const Expressions& graph,
                     std::span<const Expressions::Id> results, const Entry& user) {
    for (const Expressions::Id id : graph.needed_for(results)) {
        if (graph[id].parameter < 0) continue;
        const MemberColumn& column = table.columns[graph[id].parameter];
        if (!column.why_not_numbers.empty())
            throw InputError(column.why_not_numbers, " (", user.where, " uses it)");
        if (column.values.empty()) throw user.error("uses '", column.name, "', which is not given above it");
    }
}

namespace detail {
namespace {

void store(std::span<const double* const> results, int i, double& value) { value = results[0][i]; }
void store(std::span<const double* const> results, int i, Vector& value) {
    value = {results[0][i], results[1][i]};
}

template <class T>
Field<T> make_field(const std::shared_ptr<const Formulas>& formulas, const std::vector<Written>& components) {
    std::vector<Expressions::Id> ids;
    int depends = 0;
    for (const Written& component : components)
        depends |= formulas->graph[ids.emplace_back(component.id)].depends;
    Field<T> field;
    field.varies_in_time = (depends & Expressions::on_time) != 0;
    field.varies_by_member = (depends & Expressions::on_member) != 0;
    field.sampler_at = [=](std::vector<Point> points) -> typename Field<T>::Sampler {
        Evaluator compiled(formulas->graph, ids, points);
        return [=, evaluator = std::move(compiled), at = std::move(points)](double t, int member,
                                                                            std::span<T> values) {
            const auto receive = [&](int first, int size, std::span<const double* const> results) {
                for (int c = 0; c < count(components) && !components[c].source.empty(); ++c)
                    if (const double* bad = std::find_if_not(results[c], results[c] + size,
                                                             [](double v) { return is_finite(v); });
                        bad != results[c] + size)
                        throw InputError(components[c].source, " is ", std::isnan(*bad) ? "NaN" : "infinite",
                                         " for member ", member + 1, " at the point ",
                                         at[first + (bad - results[c])], " and t = ", t,
                                         formulas->graph.nan_hint);
                for (int i = 0; i < size; ++i) store(results, i, values[first + i]);
            };
            evaluator.evaluate(t, formulas->members.row(member), receive);
        };
    };
    return field;
}

bool reads_solution(const Expressions::Node& node) { return (node.depends & Expressions::on_flow) != 0; }

// As a polynomial in its parts that vary by member but do not read the solution. 2 stands for anything
// higher.
int degree_in_data(const Expressions& graph, Expressions::Id formula) {
    std::map<Expressions::Id, int> degrees;
    for (const Expressions::Id id : graph.needed_for(std::array{formula})) {
        const Expressions::Node& node = graph[id];
        int& degree = degrees[id] = (node.depends & Expressions::on_member) != 0 ? 1 : 0;
        if (degree == 0 || !reads_solution(node)) continue;
        const int a = degrees[node.operands[0]], b = degrees[node.operands[1]];
        degree = 2;
        if (node.operation->is_among({"+", "-"})) degree = std::max(a, b);
        if (node.operation->name == "*" || (node.operation->name == "/" && b == 0))
            degree = std::min(2, a + b);
    }
    return degrees[formula];
}

// A Formula::Function: the operations that lead from a formula's arguments to its value and its slopes. Each
// runs over a whole batch of points, so that finding the next one costs little.
class Program {
  public:
    // The first of the `results` is the value.
    Program(std::shared_ptr<const Formulas> formulas, const std::vector<Expressions::Id>& arguments,
            const std::vector<Expressions::Id>& results)
        : formulas_(std::move(formulas)) {
        const Expressions& graph = formulas_->graph;
        std::map<Expressions::Id, int> slot;  // the arguments, then the constants, then the steps
        const auto add_slot = [&](Expressions::Id id) { return slot.emplace(id, count(slot)).second; };
        for (const Expressions::Id id : arguments) add_slot(id);
        const std::vector<Expressions::Id> needed = graph.needed_for(results, arguments);
        for (const Expressions::Id id : needed)
            if (graph[id].depends == 0 && add_slot(id))
                constants_.insert(constants_.end(), batch, graph[id].value);
        for (const Expressions::Id id : needed) {
            if (!add_slot(id)) continue;
            Step& step = steps_.emplace_back(Step{graph[id].operation, {}});
            for (int k = 0; k < step.operation->arity; ++k) step.operands[k] = slot.at(graph[id].operands[k]);
            if (id <= results[0]) steps_to_value_ = count(steps_);
        }
        for (const Expressions::Id id : results) results_.push_back(slot.at(id));
    }

    void operator()(int n, std::span<const double* const> arguments, double* values, double* slopes) const {
        static thread_local std::vector<double> room;
        static thread_local std::vector<const double*> slots;
        room.resize(std::max(room.size(), steps_.size() * batch));
        slots.resize(std::max(slots.size(), arguments.size() + constants_.size() / batch + steps_.size()));
        for (int first = 0; first < n; first += batch) {
            const int size = std::min(batch, n - first);
            const double** next = slots.data();
            for (const double* argument : arguments) *next++ = argument + first;
            for (std::size_t k = 0; k < constants_.size(); k += batch) *next++ = &constants_[k];
            double* result = room.data();
            for (const Step& step :
                 std::span(steps_).first(slopes == nullptr ? steps_to_value_ : steps_.size())) {
                step.run(size, slots.data(), result);
                *next++ = std::exchange(result, result + batch);
            }
            std::copy_n(slots[results_[0]], size, values + first);
            for (int k = 1; slopes != nullptr && k < count(results_); ++k)
                std::copy_n(slots[results_[k]], size, slopes + std::ptrdiff_t{n} * (k - 1) + first);
        }
    }

  private:
    static constexpr int batch = 64;  // enough for the points of a cell in all lanes

    struct Step {
        const Operation* operation;
        std::array<int, 3> operands;

        void run(int size, const double* const* slots, double* result) const {
            const double *a = slots[operands[0]], *b = slots[operands[1]], *c = slots[operands[2]];
            if (operation->implied < 0) return operation->run(size, {a, b, c}, result);
            // A random field takes one member in a call, and a batch mixes them.
            for (int i = 0; i < size; ++i) operation->run(1, {a + i, b + i, c + i}, result + i);
        }
    };

    std::shared_ptr<const Formulas> formulas_;  // owns the operations
    std::vector<double> constants_;             // a batch of each
    std::vector<Step> steps_;
    int steps_to_value_ = 0;
    std::vector<int> results_;
};

}  // namespace

std::string source_of(const Entry& entry) {
    return text(entry.where, ": ", trim(entry.name + " " + entry.argument), " = ", excerpt(entry.value));
}

Written FieldReader::read(const Entry& entry, const std::string& source, int may) {
    const Expressions::Id id =
        (may & Expressions::on_flow) != 0 ? law(entry, source) : expression(entry, source);
    const int forbidden = graph()[id].depends & ~may;
    if ((forbidden & Expressions::on_pressure) != 0)
        throw entry.error("it cannot read the pressure p; only [integrals] can");
    if ((forbidden & Expressions::on_normal) != 0)
        throw entry.error("it cannot read the normal (nx, ny), which only a boundary has");
    if (forbidden != 0)
        throw entry.error("it cannot depend on ",
                          (forbidden & Expressions::on_space) != 0 ? "x or y" : "the time t");
    require_numbers(formulas_->members, graph(), std::array{id}, entry);
    if (drives_) formulas_->drivers.push_back(id);
    return {id, source_of(entry)};
}

std::vector<Written> FieldReader::read_tuple(const Entry& entry, std::string_view example, int may) {
    const Call tuple = as_call(entry.value);
    if (!tuple.name.empty() || tuple.arguments.size() != as_call(example).arguments.size())
        throw entry.error("expected a vector like ", example, ", not '", excerpt(entry.value), "'");
    std::vector<Written> components;
    for (const std::string& source : tuple.arguments) components.push_back(read(entry, source, may));
    return components;
}

Written FieldReader::slope(const Written& formula, Expressions::Id coordinate) {
    return {located(formula.source, [&] { return graph().derivative(formula.id, coordinate); }),
            formula.source + ": its gradient"};
}

ScalarField FieldReader::scalar(const Written& formula) const {
    return make_field<double>(formulas_, {formula});
}

ScalarField FieldReader::scalar(const Entry* entry, int may) {
    if (entry == nullptr) return {};
    return scalar(read(*entry, may));
}

VectorField FieldReader::vector(const Written& x, const Written& y) const {
    return make_field<Vector>(formulas_, {x, y});
}

// The largest parts that do not read the solution become the formula's data, which are not evaluated again
// in each iteration. They may be NaN where a condition does not choose them.
Formula FieldReader::formula(const Written& written) {
    Expressions& all = graph();
    Formula formula{.name = written.source, .is_linear_in_data = degree_in_data(all, written.id) < 2};
    if (!reads_solution(all[written.id])) {
        formula.data.push_back(scalar(written));
        return formula;
    }
    std::set<Expressions::Id> data;
    std::vector<Expressions::Id> inputs, results = {written.id};
    for (const Expressions::Id id : all.needed_for(results)) {
        const Expressions::Node& node = all[id];
        if (!reads_solution(node)) continue;
        if (node.operation == nullptr) inputs.push_back(id);
        for (int k = 0; node.operation != nullptr && k < node.operation->arity; ++k)
            if (const Expressions::Node& part = all[node.operands[k]];
                part.depends != 0 && !reads_solution(part))
                data.insert(node.operands[k]);
    }
    if (!all.nan_hint.empty()) formula.hint = " (" + trim(all.nan_hint.substr(1)) + ")";
    std::vector<Expressions::Id> arguments(data.begin(), data.end());
    for (const Expressions::Id id : data) formula.data.push_back(scalar({id, ""}));
    for (const Expressions::Id id : inputs) {
        arguments.push_back(id);
        formula.inputs.push_back(all[id].input);
        results.push_back(slope(written, id).id);
    }
    formula.evaluate = Program(formulas_, arguments, results);
    return formula;
}

}  // namespace detail
}  // namespace ensflow
