// One try of a law: it runs recipes, and collects what does not hold.
#pragma once

#include "laws/recipe.hpp"

namespace ensflow::laws {

// What a member's run gave, turned and scaled back to the recipe's coordinates.
struct Answer {
    std::map<std::string, std::vector<double>>
        columns;  // of the history, at each multiple of dt from the first
    QuadraticMesh mesh;
    Flow flow;             // at the end
    std::string warnings;  // of its group

    double last(const std::string& column) const { return columns.at(column).back(); }
};
using Answers = std::vector<Answer>;  // by member

class Trial {
  public:
    explicit Trial(std::uint64_t seed) : random(seed) {}

    // Also checks the laws that need no second run.
    Answers run(const Recipe& recipe, const View& view = {});
    std::string write(const Recipe& recipe, const View& view = {});  // the path of the case file

    // `size` is that of what the value was computed from, if that is far above 1.
    void expect(const std::string& what, double value, double expected, double size = 1);

    // In the columns that `counts` picks, and at all nodes of the second's mesh.
    void expect_same(const Answer& a, const Answer& b,
                     const std::function<bool(const std::string& column)>& counts = {});

    // Nothing if all held. Else what did not, and the case files, which are kept in `folder` with their
    // meshes.
    std::string report(const Path& folder) const;

    Random random;
    Scratch scratch;
    Words failures;
    // Set if a run has halved a step, and said that it cannot be trusted. So far beyond the mesh, rounding
    // decides which steps are halved, and two runs need not solve the same equations.
    bool is_void = false;
    double tolerance = 1e-6;  // the solver's is 1e-11, and pressures in a short step amplify what it leaves

  private:
    void check_flow_rates(const Recipe& recipe, const Answer& answer);
    void check_parts(const Recipe& recipe, const Answer& answer, double size);

    Words files_;
};

}  // namespace ensflow::laws
