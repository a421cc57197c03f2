#include "io/case/quantities.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "analysis/modes.hpp"
#include "ensemble/scheme.hpp"
#include "io/case/quantity_names.hpp"
#include "io/case/sections.hpp"
#include "io/decoding.hpp"
#include "study/history.hpp"

namespace ensflow::detail {
namespace {

// The columns of every scheme can be named, since failed members may be run again with another.
std::vector<std::string> nameable_columns(const QuantityScope& scope) {
    std::set<std::string> more = {"step", "member", "zigzag"};
    more.insert(scope.scheme_columns.begin(), scope.scheme_columns.end());
    for (const Scheme& scheme : schemes())
        for (const Scheme::Column& column : scheme.columns) more.insert(column.name);
    std::vector<std::string> all = scope.columns;
    all.insert(all.end(), more.begin(), more.end());
    return all;
}

class QuantityReader {
  public:
    // The graph's own names are those that the flow sees, so [define] means here what it means there.
    QuantityReader(Quantities& q, const Ini& ini, const QuantityScope& scope, bool with_modes)
        : q_(q), members_(scope.members), values_(q.graph) {
        q.columns = nameable_columns(scope);
        if (with_modes) {
            q.first_mode_column = count(q.columns);
            q.columns.insert(q.columns.end(), mode_columns.begin(), mode_columns.end());
        }
        q.first_column = count(members_.columns);
        q.first_signal = q.first_column + count(q.columns);
        define_tables(scope.tables, q.graph);
        for (const char* name : {"x", "y", "t", "pi"}) add_name(name, q.graph.parse(name), "built in");
        for (int c = 0; c < q.first_column; ++c) {
            q.graph.define(members_.columns[c].name, q.graph.add_parameter(c));
            add_name(members_.columns[c].name, q.graph.add_parameter(c), "a parameter");
        }
        for (const Entry& entry : ini.section("define").entries) {
            try {
                const Expressions::Id id = values_.expression(entry);
                q.graph.define(entry.name, id);
                add_name(entry.name, id, "under [define]");
            } catch (const InputError&) {  // it needs a table, and results of formats 1 and 2 have kept none
            }
        }
        for (int c = 0; c < count(q.columns); ++c) {
            const std::string name = as_name(q.columns[c]);
            names_.add(name,
                       {q.graph.add_parameter(q.first_column + c),
                        text("the history's column '", excerpt(q.columns[c]), "'"), QuantityNames::inside,
                        c >= count(scope.columns) || name != lower_case(q.columns[c])});
        }
        for (int k = 0; with_modes && k < count(mode_columns); ++k) {  // these need no final() around them
            q.signals.push_back({Reduction::final,
                                 q.graph.add_parameter(q.first_column + q.first_mode_column + k),
                                 mode_columns[k], false});
            add_name(mode_columns[k], q.graph.add_parameter(q.first_signal + k), "that of the leading mode",
                     true);
        }
    }

    void read(const Entry& entry) {
        if (!entry.argument.empty() || entry.name == "member" || entry.name == "status" ||
            members_.find(entry.name) != nullptr)
            throw entry.error(
                "a quantity's name is one word, and not that of a parameter, 'member' or 'status'");
        for (int kind = 0; kind < count(Reduction::names); ++kind)
            q_.graph.forms[std::string(Reduction::names[kind])] = [&, kind](const std::string& formula) {
                return reduction(static_cast<Reduction::Kind>(kind), formula, entry);
            };
        const Expressions::Id id = parse(entry, lower_case(entry.value), QuantityNames::outside);
        q_.graph.forms.clear();
        if (const int column = checked_column(id, entry, false);
            column >= 0 || (q_.graph[id].depends & Expressions::on_time) != 0)
            throw entry.error(
                "this changes in time: put it inside final, time_mean, time_min, time_max, amplitude or "
                "frequency");
        add(entry.name, id);
    }

    void add_final(const std::string& name, int column) {
        q_.signals.push_back(
            {Reduction::final, q_.graph.add_parameter(q_.first_column + column), name, false});
        add(members_.find(name) == nullptr ? name : "final_" + name,
            q_.graph.add_parameter(q_.first_signal + count(q_.signals) - 1));
    }

    void add_modes() {
        for (int k = 0; q_.first_mode_column >= 0 && k < count(mode_columns); ++k)
            if (std::count(q_.names.begin(), q_.names.end(), mode_columns[k]) == 0)
                add_final(mode_columns[k], q_.first_mode_column + k);
    }

    void read_window(const Entry& entry) {
        // Two values are needed, so the only comma in 5,6 cannot mark decimals.
        std::vector<std::string> ends = split_list(entry.value);
        if (ends.size() != 2 || entry.value.find(';') != std::string::npos) ends = list_items(entry);
        if (ends.size() != 2) throw entry.error("expected two times, like 6, 8");
        q_.from = values_.number(entry, ends[0]);
        q_.to = values_.number(entry, ends[1]);
        if (!(q_.from >= 0 && q_.from < q_.to))
            throw entry.error("expected two times from low to high, not below 0");
    }

  private:
    // What changes in time can stand only inside a reduction, and what holds a reduction only outside.
    void add_name(const std::string& name, Expressions::Id id, const std::string& what,
                  bool reduced = false) {
        int places = reduced ? QuantityNames::outside : QuantityNames::outside | QuantityNames::inside;
        if ((q_.graph[id].depends & Expressions::on_time) != 0) places = QuantityNames::inside;
        if ((q_.graph[id].depends & Expressions::on_space) != 0) places = 0;
        names_.add(name, {id, what, places});
    }

    void add(const std::string& name, Expressions::Id id) {
        q_.names.push_back(name);
        q_.results.push_back(id);
        const std::vector<Expressions::Id> parts = q_.graph.needed_for(std::array{id});
        add_name(name, id, "a quantity", std::any_of(parts.begin(), parts.end(), [&](Expressions::Id part) {
                     return q_.graph[part].parameter >= q_.first_signal;
                 }));
    }

    Expressions::Id parse(const Entry& entry, const std::string& formula, QuantityNames::Place place) {
        if (parse_comma_number(formula)) return values_.expression(entry, formula);
        std::string given_way;
        const auto find = [&](const std::string& name) { return names_.choose(name, place, given_way); };
        const Expressions::Id id = located(entry.where + ": " + entry.name,
                                           [&] { return detail::parse_expression(formula, find, q_.graph); });
        // To reduce a constant makes no sense, so here the column that gave way may have been meant.
        if (!given_way.empty() && is_constant(id, entry)) throw entry.error(given_way);
        return id;
    }

    bool is_constant(Expressions::Id id, const Entry& entry) const {
        return checked_column(id, entry, true) < 0 && (q_.graph[id].depends & Expressions::on_time) == 0;
    }

    // Returns the highest column of the history that is used, or -1.
    int checked_column(Expressions::Id id, const Entry& entry, bool inside) const {
        if ((q_.graph[id].depends & Expressions::on_space) != 0)
            throw entry.error("a quantity cannot depend on x or y; use a probe");
        int highest = -1;
        for (const Expressions::Id part : q_.graph.needed_for(std::array{id})) {
            const int p = q_.graph[part].parameter;
            if (p >= 0 && p < q_.first_column && members_.columns[p].values.empty()) {
                const std::string& why = members_.columns[p].why_not_numbers;  // a stored run has none
                throw entry.error("'", excerpt(members_.columns[p].name), "' holds text",
                                  why.empty() ? "" : ": ", why);
            }
            if (p >= q_.first_signal && inside) throw entry.error("a reduction cannot stand inside another");
            if (p >= q_.first_column && p < q_.first_signal) highest = std::max(highest, p - q_.first_column);
        }
        return highest;
    }

    // A signal is a parameter of the graph, whose value is known after the run.
    Expressions::Id reduction(Reduction::Kind kind, const std::string& formula, const Entry& entry) {
        const std::string_view name = Reduction::names[static_cast<int>(kind)];
        if (std::exchange(reducing_, true)) throw entry.error("a reduction cannot stand inside another");
        const Expressions::Id id = parse(entry, formula, QuantityNames::inside);
        reducing_ = false;
        if (q_.graph.function(name) != nullptr && is_constant(id, entry))
            throw entry.error("'", name, "' is both a reduction and a table; rename the table");
        q_.signals.push_back({kind, id, entry.name, checked_column(id, entry, true) > History::enstrophy});
        return q_.graph.add_parameter(q_.first_signal + count(q_.signals) - 1);
    }

    Quantities& q_;
    const MemberTable& members_;
    Values values_;
    QuantityNames names_;
    bool reducing_ = false;
};

}  // namespace

std::vector<int> Quantities::columns_in_use() const {
    std::vector<Expressions::Id> ids;
    ids.reserve(signals.size());
    for (const Signal& signal : signals) ids.push_back(signal.id);
    std::vector<int> used;
    for (const Expressions::Id id : graph.needed_for(ids))
        if (graph[id].parameter >= first_column) used.push_back(graph[id].parameter - first_column);
    return used;
}

Quantities read_quantities(const Ini& ini, const QuantityScope& scope, const TimeSettings& time) {
    const std::vector<std::string>& columns = scope.columns;
    Quantities q;
    q.from = time.end / 2;
    q.to = time.end;
    QuantityReader reader(q, ini, scope, time.steady && modes_wanted(ini) > 0);
    const Section output = ini.section("output");
    if (const Entry* window = output.find("window")) reader.read_window(*window);
    if (time.steady) q.from = q.to = time.end;
    for (const Entry& entry : ini.section("quantities").entries) reader.read(entry);
    if (q.names.empty()) {
        reader.add_final(columns[History::energy], History::energy);
        for (int c = History::fixed_columns; c < count(columns); ++c) reader.add_final(columns[c], c);
    }
    reader.add_modes();
    return q;
}

}  // namespace ensflow::detail
