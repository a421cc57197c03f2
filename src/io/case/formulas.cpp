#include "io/case/formulas.hpp"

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
                for (int c = 0; c < count(components); ++c)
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

}  // namespace

std::string source_of(const Entry& entry) {
    return text(entry.where, ": ", trim(entry.name + " " + entry.argument), " = ", excerpt(entry.value));
}

Written FieldReader::read(const Entry& entry, const std::string& source, int may) {
    const Expressions::Id id =
        (may & Expressions::on_flow) != 0 ? law(entry, source) : expression(entry, source);
    const int forbidden = graph()[id].depends & ~may;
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
    return entry == nullptr ? ScalarField() : scalar(read(*entry, may));
}

VectorField FieldReader::vector(const Written& x, const Written& y) const {
    return make_field<Vector>(formulas_, {x, y});
}

}  // namespace detail
}  // namespace ensflow
