// [random NAME]: a function NAME(x, y) for expressions, of which each member has a draw of its own.
#pragma once

#include "analysis/random_field.hpp"
#include "io/case/formulas.hpp"
#include "io/case/lookup_table.hpp"

namespace ensflow::detail {

// Definitions may use a field, and its length may use them. So it is read in two steps.
class RandomSections {
  public:
    // Makes the fields functions of the graph. If there are any, `members` gains a last column, which says
    // which draw a member has. It is for evaluating the expressions only, and belongs in no result.
    RandomSections(const Ini& ini, MemberTable& members, Expressions& graph);

    // After the definitions and the members' values. Fills in that column.
    void read(const Ini& ini, Values& values, MemberTable& members) const;

    bool empty() const { return fields_.empty(); }

    // Of a field that jumps at periodic sides, and of one that the mesh cannot hold. All expressions must
    // have been read.
    void warn(const Formulas& formulas, const Problem& problem, std::vector<std::string>& warnings) const;

  private:
    std::vector<std::pair<Section, std::shared_ptr<RandomField>>> fields_;
};

// Gives the graph, which has the members' parameters, all the other names of the case, down to [define].
RandomSections declare_names(const Ini& ini, const std::vector<LookupTable>& tables, Formulas& formulas,
                             std::vector<std::string>& notes);

}  // namespace ensflow::detail
