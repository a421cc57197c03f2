#include "io/case/inside.hpp"

#include "analysis/point_finder.hpp"
#include "io/case/ini.hpp"
#include "io/case/quantity_names.hpp"

namespace ensflow::detail {
namespace {

// By its name, in which _ may stand for a space or a sign, or else by its number.
const Region& find_region(const std::vector<Region>& regions, const std::string& name) {
    std::array<std::vector<const Region*>, 3> matches;  // from the strictest to the loosest
    std::vector<std::string> names;
    for (const Region& region : regions) {
        if (lower_case(region.name) == name) matches[0].push_back(&region);
        if (as_name(region.name) == name) matches[1].push_back(&region);
        if (text(region.number) == name) matches[2].push_back(&region);
        names.push_back(region.name);
    }
    for (const std::vector<const Region*>& found : matches) {
        if (found.size() > 1)
            throw InputError("both '", found[0]->name, "' and '", found[1]->name, "' are the region '", name,
                             "', since letter case does not count; use its number");
        if (!found.empty()) return *found[0];
    }
    throw InputError("the mesh has no region '", excerpt(name), "' (",
                     names.empty() ? "give a polygon a key 'region NAME', or a Gmsh mesh a Physical Surface"
                                   : "it has " + join(names),
                     ")", suggestion(name, names));
}

// The triangle that a point is in.
class TriangleFinder {
  public:
    explicit TriangleFinder(const Mesh& mesh)
        : mesh_(quadratic_mesh(mesh, find_topology(mesh))), finder_(mesh_, overhang) {
        const Box box = bounding_box(mesh.vertices);
        nudge_ = 1e-10 * length(box.high - box.low) * Vector{0.8763, 0.4817};
    }
    int operator()(Point p) const { return finder_.find(p + nudge_).value_or(Location{-1, {}}).triangle; }

  private:
    static constexpr double overhang = 0.5;  // a finer mesh on the true curves reaches beyond this one
    QuadraticMesh mesh_;
    PointFinder finder_;
    Vector nudge_;  // the points of an edge between two regions all go to the one on its right, or above it
};

}  // namespace

Expressions::Id Inside::call(const std::string& name, Expressions& graph) {
    const auto [place, added] = uses_.emplace(name, Use{"_inside " + name, where});
    Use& use = place->second;
    if (added) {
        if (find_) use.holds = find_(name);
        const auto run = [&use](int size, const Operation::Operands& at, double* results) {
            for (int i = 0; i < size; ++i) results[i] = use.holds({at[0][i], at[1][i]}) ? 1 : 0;
        };
        graph.define_function(
            {.name = use.function, .arity = 2, .apply = nullptr, .derivative = "0", .field = run});
    }
    return graph.apply(use.function, {Expressions::x, Expressions::y});
}

void Inside::bind_all(std::function<Test(const std::string&)> find) {
    find_ = std::move(find);
    for (auto& use : uses_) use.second.holds = located(use.second.where, [&] { return find_(use.first); });
}

void Inside::bind(const std::vector<Loop>& regions) {
    std::vector<Region> named;
    for (const Loop& loop : regions)
        if (std::none_of(named.begin(), named.end(),
                         [&](const Region& r) { return r.name == name_of(loop); }))
            named.push_back({name_of(loop), count(named) + 1, {}});
    bind_all([=](const std::string& name) -> Test {
        return [regions, own = find_region(named, name).name](Point p) {
            return std::any_of(regions.begin(), regions.end(),
                               [&](const Loop& loop) { return name_of(loop) == own && covers(loop, p); });
        };
    });
}

// The finder is made only if a formula needs it.
void Inside::bind(const Mesh& mesh) {
    bind_all(
        [mesh, finder = std::shared_ptr<const TriangleFinder>()](const std::string& name) mutable -> Test {
            std::vector<bool> within(mesh.triangles.size());
            for (const int t : find_region(mesh.regions, name).triangles) within[t] = true;
            if (!finder) finder = std::make_shared<const TriangleFinder>(mesh);
            return [within, triangle_of = finder](Point p) {
                const int t = (*triangle_of)(p);
                return t >= 0 && within[t];
            };
        });
}

}  // namespace ensflow::detail
