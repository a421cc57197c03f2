#include "io/case/quantities.hpp"

#include <algorithm>
#include <set>

#include "io/decoding.hpp"
#include "study/history.hpp"

namespace ensflow::detail {
namespace {

class QuantityReader {
  public:
    QuantityReader(Quantities& q, const Ini& ini, const MemberTable& members,
                   const std::vector<std::string>& columns)
        : q_(q), members_(members), values_(q.graph) {
        q.first_column = count(members.columns);
        q.first_signal = q.first_column + count(columns);
        for (int c = 0; c < q.first_column; ++c) define(members.columns[c].name, q.graph.add_parameter(c));
        for (int c = 0; c < count(columns); ++c)
            define(lower_case(columns[c]), q.graph.add_parameter(q.first_column + c));
        for (const Entry& entry : ini.section("define").entries) {
            try {
                define(entry.name, values_.expression(entry));
            } catch (const InputError&) {  // it needs a table, which stored results do not have
            }
        }
    }

    void read(const Entry& entry) {
        if (!entry.argument.empty() || entry.name == "member" || entry.name == "status" ||
            members_.find(entry.name) != nullptr)
            throw entry.error(
                "a quantity's name is one word, and not that of a parameter, 'member' or 'status'");
        const Expressions::Id id = values_.expression(entry, without_reductions(entry));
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

    void read_window(const Entry& entry) {
        const std::vector<std::string> ends = list_items(entry);
        if (ends.size() != 2) throw entry.error("expected two times, like 6, 8");
        q_.from = values_.number(entry, ends[0]);
        q_.to = values_.number(entry, ends[1]);
        if (!(q_.from >= 0 && q_.from < q_.to))
            throw entry.error("expected two times from low to high, not below 0");
    }

  private:
    void define(const std::string& name, Expressions::Id id) {  // the first of a name stays
        if (taken_.insert(name).second) q_.graph.define(name, id);
    }

    void add(const std::string& name, Expressions::Id id) {
        q_.names.push_back(name);
        q_.results.push_back(id);
        define(name, id);
    }

    // Returns the highest column of the history that is used, or -1.
    int checked_column(Expressions::Id id, const Entry& entry, bool inside) const {
        if ((q_.graph[id].depends & Expressions::on_space) != 0)
            throw entry.error("a quantity cannot depend on x or y; use a probe");
        int highest = -1;
        for (const Expressions::Id part : q_.graph.needed_for(std::array{id})) {
            const int p = q_.graph[part].parameter;
            if (p >= 0 && p < q_.first_column && members_.columns[p].values.empty())
                throw entry.error("'", excerpt(members_.columns[p].name), "' holds text");
            if (p >= q_.first_signal && inside) throw entry.error("a reduction cannot stand inside another");
            if (p >= q_.first_column && p < q_.first_signal) highest = std::max(highest, p - q_.first_column);
        }
        return highest;
    }

    // The formula, with a name in place of each reduction. Inner ones come first, and are then refused.
    std::string without_reductions(const Entry& entry) {
        std::string source = lower_case(entry.value);
        std::vector<std::size_t> open;
        for (std::size_t i = 0; i < source.size(); ++i) {
            if (source[i] == '(') open.push_back(i);
            if (source[i] != ')' || open.empty()) continue;
            const std::size_t bracket = open.back(),
                              end = bracket == 0 ? 0 : source.find_last_not_of(' ', bracket - 1) + 1;
            const std::size_t start =
                end == 0 ? 0 : source.find_last_not_of("abcdefghijklmnopqrstuvwxyz_0123456789", end - 1) + 1;
            open.pop_back();
            const auto* const kind = std::find(Reduction::names.begin(), Reduction::names.end(),
                                               source.substr(start, end - start));
            if (kind == Reduction::names.end()) continue;
            const Expressions::Id id = values_.expression(entry, source.substr(bracket + 1, i - bracket - 1));
            const std::string name = text("_", *kind, "_", q_.signals.size());
            define(name, q_.graph.add_parameter(q_.first_signal + count(q_.signals)));
            q_.signals.push_back({static_cast<Reduction::Kind>(kind - Reduction::names.begin()), id,
                                  entry.name, checked_column(id, entry, true) > History::enstrophy});
            source.replace(start, i + 1 - start, name);
            i = start + name.size() - 1;
        }
        return source;
    }

    Quantities& q_;
    const MemberTable& members_;
    Values values_;
    std::set<std::string> taken_ = {"x", "y", "t", "pi"};
};

}  // namespace

Quantities read_quantities(const Ini& ini, const MemberTable& members,
                           const std::vector<std::string>& columns, const TimeSettings& time) {
    Quantities q;
    q.from = time.end / 2;
    q.to = time.end;
    QuantityReader reader(q, ini, members, columns);
    const Section output = ini.section("output");
    if (const Entry* window = output.find("window")) reader.read_window(*window);
    if (time.steady) q.from = q.to = time.end;
    for (const Entry& entry : ini.section("quantities").entries) reader.read(entry);
    if (!q.names.empty()) return q;
    reader.add_final(columns[History::energy], History::energy);
    for (int c = History::fixed_columns; c < count(columns); ++c) reader.add_final(columns[c], c);
    return q;
}

}  // namespace ensflow::detail
