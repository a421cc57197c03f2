// The formulas of a case, and the Fields that are made of them.
#pragma once

#include <memory>

#include "ensemble/problem.hpp"
#include "io/case/member_table.hpp"
#include "io/case/values.hpp"

namespace ensflow {

// What the Fields made from a case keep alive.
struct Formulas {
    Expressions graph;
    MemberTable members;
    std::vector<Expressions::Id> drivers = {};  // the formulas of the data that act over time
};

// Throws InputError if the expressions use a column that does not hold numbers (yet).
void require_numbers(const MemberTable& table, const Expressions& graph,
                     std::span<const Expressions::Id> results, const Entry& user);

namespace detail {

// A formula, and how to name it in a message. The Field of one that has no name may be NaN.
struct Written {
    Expressions::Id id;
    std::string source;
};
std::string source_of(const Entry& entry);  // "case.ini:12: heat flux = 1 - heat"

// Every failure is an InputError that names the line.
class FieldReader : public Values {
  public:
    // `may` is what a formula may depend on.
    static constexpr int timeless = Expressions::on_space | Expressions::on_member,
                         given = timeless | Expressions::on_time, in_cells = given | Expressions::on_flow,
                         on_edges = in_cells | Expressions::on_normal;

    // With `drives`, what it reads is watched for jumps in time. A start or an exact solution is not.
    FieldReader(const std::shared_ptr<Formulas>& formulas, bool drives)
        : Values(formulas->graph), formulas_(formulas), drives_(drives) {}

    Written read(const Entry& entry, int may = given) { return read(entry, entry.value, may); }
    // The components of a value like (a, b). The example says how many there are.
    std::vector<Written> read_tuple(const Entry& entry, std::string_view example, int may);
    Written slope(const Written& formula, Expressions::Id coordinate);

    ScalarField scalar(const Written& formula) const;
    ScalarField scalar(const Entry* entry, int may = given);  // absent if the entry is null
    VectorField vector(const Written& x, const Written& y) const;

    Formula formula(const Written& written);
    template <std::size_t N>
    void read_formulas(const Entry* entry, std::string_view example, int may,
                       std::array<Formula, N>& formulas) {
        if (entry == nullptr) return;
        const std::vector<Written> components = read_tuple(*entry, example, may);
        for (std::size_t k = 0; k < N; ++k) formulas[k] = formula(components[k]);
    }
    bool depends(const Written& written, int on) { return (graph()[written.id].depends & on) != 0; }

  private:
    Written read(const Entry& entry, const std::string& source, int may);

    std::shared_ptr<Formulas> formulas_;
    bool drives_;
};

// Where the drivers can jump or bend in time. What depends on the place too is watched at one point.
TimeSignals time_signals_of(const std::shared_ptr<const Formulas>& formulas, Point watched);

}  // namespace detail
}  // namespace ensflow
