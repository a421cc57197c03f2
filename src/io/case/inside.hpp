// inside(NAME) in a formula: 1 in that region of the mesh, and else 0.
#pragma once

#include "io/case/expressions.hpp"
#include "mesh/domain.hpp"

namespace ensflow::detail {

// [define] is read before the mesh is made, so a formula may name a region before it is known.
class Inside {
  public:
    Expressions::Id call(const std::string& name, Expressions& graph);

    // These say what the names mean from now on. They throw InputError for a name that is not there.
    void bind(const std::vector<Loop>& regions);  // for the `size` of a mesh that is yet to be made
    void bind(const Mesh& mesh);

    bool is_used() const { return !uses_.empty(); }

    std::string where;  // of the formula that is being read

  private:
    using Test = std::function<bool(Point)>;
    struct Use {
        std::string function, where;
        Test holds = {};
    };
    void bind_all(std::function<Test(const std::string& name)> find);

    std::map<std::string, Use> uses_;  // by name
    std::function<Test(const std::string& name)> find_;
};

}  // namespace ensflow::detail
