#include "fem/flow.hpp"
#include "io/case/inside.hpp"
#include "io/case/sections.hpp"
#include "io/mesh_files/mesh_file.hpp"
#include "mesh/outline.hpp"
#include "mesh/shapes.hpp"

namespace ensflow {
namespace {

using detail::Keys;

// "a" or "a, b"; one item stands for both.
std::array<std::string, 2> pair_of(const Entry& entry) {
    const std::vector<std::string> items = split_list(entry.value);
    if (items.empty() || items.size() > 2) throw entry.error("expected one or two values");
    return {items.front(), items.back()};
}

Mesh read_rectangle(const Keys& keys, Values& values) {
    const auto range = [&](const Entry& entry) {
        const Vector ends{values.number(entry, pair_of(entry)[0]), values.number(entry, pair_of(entry)[1])};
        if (ends.x >= ends.y) throw entry.error("expected a range from low to high, like 0, 2");
        return ends;
    };
    const Vector x = range(keys["x"]), y = range(keys["y"]);
    const Entry& cells = keys["cells"];
    const int across = values.integer(cells, pair_of(cells)[0], 1, max_triangles),
              up = values.integer(cells, pair_of(cells)[1], 1, max_triangles);
    const double clustering = values.between(keys["stretch"], 0, 0.99);
    return located(cells.where, [&] { return rectangle(across, up, {{x.x, y.x}, {x.y, y.y}}, clustering); });
}

// circle((x, y), radius) or circle((x, y), radius, points); otherwise the corners of a polygon.
Loop read_loop(const Entry& entry, const std::vector<std::string>& names, Values& values) {
    const Call call = as_call(entry.value);
    if (call.name != "circle") return Polygon{values.points(entry), names};
    if (call.arguments.size() < 2 || call.arguments.size() > 3 || names.size() != 1)
        throw entry.error(
            "a circle has one name, and is written circle((x, y), radius) or circle((x, y), radius, points)");
    const int points =
        call.arguments.size() == 3 ? values.integer(entry, call.arguments[2], 3, max_boundary_points) : 0;
    return Circle{values.point(entry, call.arguments[0]), values.number(entry, call.arguments[1]), names[0],
                  points};
}

Domain read_polygon(const Keys& keys, Values& values) {
    const Entry* hole_size = keys.find("hole_size");
    Domain domain{read_loop(keys["outline"], split_list(keys["sides"].value), values)};
    keys.require("size");
    for (const Entry& entry : keys.entries) {
        if (entry.name == "region" && split_list(entry.argument).size() != 1)
            throw entry.error(
                "a region has one name, as in: region wall = (0, 0), (1, 0), (1, 0.2), (0, 0.2)");
        if (entry.name == "region") {
            domain.regions.push_back(read_loop(entry, split_list(entry.argument), values));
            located(entry.where, [&] { return detail::sides_of_region(domain.regions.back(), HUGE_VAL); });
        }
        if (entry.name != "hole") continue;
        Loop& hole = domain.holes.emplace_back(
            read_loop(entry, split_list(entry.argument.empty() ? "hole" : entry.argument), values));
        if (auto* polygon = std::get_if<Polygon>(&hole); polygon != nullptr && hole_size != nullptr)
            polygon->size = values.positive(*hole_size);
    }
    return domain;
}

void read_size(const Entry& entry, Values& values, Domain& domain) {
    if (values.graph().inside) values.graph().inside->bind(domain.regions);
    const Expressions::Id id = values.expression(entry);
    const int depends = values.graph()[id].depends;
    if (depends == 0) {
        domain.size = values.positive(entry);
        return;
    }
    if (depends != Expressions::on_space)
        throw entry.error("it may depend on x and y, but not on t or a member's parameters");
    domain.size = 1e30;  // no limit but the expression's
    domain.size_at = [&graph = values.graph(), needed = values.graph().needed_for(std::array{id})](Point p) {
        return graph.values_at(needed, p, 0, {}).back();
    };
}

Mesh read_shape(const Section& section, Values& values,
                const std::vector<std::array<std::string, 2>>& periodic) {
    const std::vector<std::string> shapes = {"rectangle", "polygon", "offset_cylinders", "channel_cylinder"};
    const std::string& shape = shapes[choice(section.require("shape"), shapes)];
    const Keys keys(section, {}, shape);
    if (shape == "rectangle") return read_rectangle(keys, values);
    const auto points_on = [&](int loop) {
        return values.integer(keys["points"], pair_of(keys["points"])[loop], 3, max_boundary_points);
    };
    Domain domain = shape == "polygon" ? read_polygon(keys, values)
                    : shape == "offset_cylinders"
                        ? offset_cylinders(points_on(0), points_on(1))
                        : channel_cylinder(values.integer(keys["points"], 3, max_boundary_points));
    if (const Entry* entry = keys.find("size")) read_size(*entry, values, domain);
    if (const Entry* entry = keys.find("grading")) domain.grading = values.between(*entry, 0.01, 1);
    domain.min_angle = values.between(keys["min_angle"], 0, 30);
    domain.periodic = periodic;
    return located(keys[domain.size_at ? "size" : "shape"].where, [&] { return triangulate(domain); });
}

}  // namespace

Mesh read_mesh_section(const Section& section, Values& values, const Path& case_file,
                       std::vector<std::string>& notes,
                       const std::vector<std::array<std::string, 2>>& periodic) {
    const Keys keys(section);
    const Entry* file = keys.find("file");
    if ((file == nullptr) == (section.find("shape") == nullptr))
        throw InputError(section.where, ": [mesh] needs either 'file' or 'shape'");
    if (file != nullptr) Keys(section, {}, "none").require("file");
    Mesh mesh = file == nullptr
                    ? read_shape(section, values, periodic)
                    : located(file->where, [&] { return read_mesh(path_in(*file, case_file), &notes); });
    const double factor = values.between(keys["scale"], 1e-30, 1e30);
    for (Point& p : mesh.vertices) p = factor * p;
    for (Arc& arc : mesh.arcs) arc.middle = factor * arc.middle;
    if (const Entry& entry = keys["curved"]; flag(entry)) {
        mesh.curved = !mesh.arcs.empty();
        located(entry.where, [&] { return quadratic_mesh(mesh, find_topology(mesh)); });
        std::erase_if(notes, [](const std::string& note) { return note.ends_with("curved = true"); });
        if (!mesh.curved)
            notes.push_back(text(entry.where,
                                 ": curved has no effect: the mesh has no circle, and no curved edge of a "
                                 "6-node triangle (gmsh -order 2)"));
    }
    if (!periodic.empty())
        std::erase_if(notes, [](const std::string& note) { return note.ends_with("type = periodic"); });
    if (keys.find("split") == nullptr) return mesh;
    return located(keys["split"].where,
                   [&] { return split(mesh, values.integer(keys["split"], 1, 10'000)); });
}

}  // namespace ensflow
