// The MSH format, versions 2 and 4.1, as in the Gmsh reference manual. In a binary file the section
// names, the physical names and version 2's counts are still text.
#include <map>
#include <set>
#include <unordered_map>

#include "io/decoding.hpp"
#include "io/mesh_files/mesh_file.hpp"
#include "io/mesh_files/plane.hpp"

namespace ensflow {
namespace {

using Tag = std::int64_t;

struct ElementType {
    int dimension, nodes;
};

class GmshReader {
  public:
    GmshReader(Scanner& in, std::vector<std::string>& notes) : in_(in), notes_(notes) {}

    Mesh read() {
        while (!in_.at_end()) {
            const std::string name(in_.word());
            if (name[0] != '$')
                throw in_.error("expected a section like $Nodes but found '", excerpt(name), "'");
            if (name == "$NOD") throw in_.error("this is Gmsh format 1; save the mesh as version 2.2 or 4.1");
            if (name == "$Periodic")
                notes_.emplace_back(
                    "periodic links are ignored, unless a [boundary] section has type = periodic");
            in_.rest_of_line();
            const bool known = read_section(name);
            in_.binary = false;
            if (known)
                in_.expect("$End" + name.substr(1));
            else
                in_.skip_past("$End" + name.substr(1));
        }
        if (!has_elements_) throw in_.error("the file is truncated: it has no $Elements");
        if (mesh_.triangles.empty())
            throw in_.error(
                "the mesh has no triangles; if it has physical curves, Gmsh saves triangles only for a "
                "Physical Surface");
        if (quadratic_)
            notes_.emplace_back(
                "the triangles have 6 nodes; their edges are taken straight, unless [mesh] has curved = "
                "true");
        lay_flat();
        collect_boundaries();
        collect_regions();
        return std::move(mesh_);
    }

  private:
    bool read_section(const std::string& name) {
        if (name == "$MeshFormat")
            read_format();
        else if (name == "$PhysicalNames")
            read_names();
        else if (name == "$Entities" && version_ == 4)
            read_entities(false);
        else if (name == "$PartitionedEntities" && version_ == 4)
            read_entities(true);
        else if (name == "$ParametricNodes" && version_ == 2)
            read_parametric_nodes();
        else if (name == "$Nodes" || name == "$Elements")
            read_items(name == "$Nodes");
        else
            return false;
        return true;
    }

    Tag int32() { return in_.integer<std::int32_t>(); }
    Tag tag() { return version_ == 4 && size_bytes_ == 8 ? in_.integer<std::int64_t>() : int32(); }
    int items(std::string_view what) { return in_.checked_count(tag(), what); }

    void read_format() {
        const double version = in_.real();
        if (!(version >= 2 && version < 3) && version != 4.1)
            throw in_.error("Gmsh format ", version, " is not read; save the mesh as version 2.2 or 4.1");
        version_ = static_cast<int>(version);
        binary_ = int32() == 1;
        size_bytes_ = int32();
        if (!binary_) return;
        if (size_bytes_ != 8 && (version_ == 2 || size_bytes_ != 4))
            throw in_.error("a data size of ", size_bytes_, " is not read");
        in_.rest_of_line();
        in_.binary = true;
        const Tag one = int32();
        if (one != 1 && one != 0x01000000) throw in_.error("the binary header is damaged");
        in_.swap_bytes = one != 1;
    }

    void read_names() {
        for (int left = in_.checked_count(int32(), "names"); left > 0; --left) {
            const Tag dimension = int32(), number = int32();
            std::string name = trim(to_utf8(in_.rest_of_line()));
            if (name.size() >= 2 && name.front() == '"' && name.back() == '"')
                name = trim(name.substr(1, name.size() - 2));
            names_[dimension][number] = name;
        }
    }

    // A piece of a partition has a parent. A curve whose parent is a surface is only a cut between pieces.
    void read_entities(bool pieces) {
        in_.binary = binary_;
        if (pieces) {
            tag();  // the number of partitions
            for (int k = 2 * items("ghost entities"); k > 0; --k) int32();
        }
        const std::array<int, 4> counts = {items("points"), items("curves"), items("surfaces"),
                                           items("volumes")};
        for (int dimension = 0; dimension < 4; ++dimension) {
            for (int left = counts[dimension]; left > 0; --left) {
                const Tag entity = int32(), parent_dimension = pieces ? int32() : dimension,
                          parent = pieces ? int32() : entity;
                for (int k = pieces ? items("partitions") : 0; k > 0; --k) int32();
                if (dimension == 1) parent_of_curve_[entity] = parent_dimension == 1 ? parent : 0;
                for (int k = 0; k < (dimension == 0 ? 3 : 6); ++k) in_.skip_real();
                for (int k = items("physical tags"); k > 0; --k)
                    if (const Tag group = int32(); dimension == parent_dimension)
                        groups_of_[{dimension, entity}].insert(group);
                for (int k = dimension == 0 ? 0 : items("bounding entities"); k > 0; --k) int32();
            }
        }
    }

    void read_items(bool nodes) {
        if (version_ == 0) throw in_.error("$MeshFormat is missing");
        has_elements_ = has_elements_ || !nodes;
        if (version_ == 2) {
            const int total = items(nodes ? "nodes" : "elements");
            in_.rest_of_line();
            in_.binary = binary_;
            for (int done = 0; done < total;) {
                if (nodes) add_node(tag());
                done += nodes ? 1 : read_elements_2();
            }
            return;
        }
        in_.binary = binary_;
        const int blocks = items("blocks");
        for (int k = 0; k < 3; ++k) tag();  // the total and the range of tags
        for (int block = 0; block < blocks; ++block) {
            const Tag dimension = int32(), entity = int32(), kind = int32();
            const int size = items(nodes ? "nodes" : "elements");
            if (nodes) read_nodes_4(size, kind != 0 ? dimension : 0);
            for (int e = 0; !nodes && e < size; ++e) {
                tag();
                add_element(kind, entity, 0);
            }
        }
    }

    void read_parametric_nodes() {
        int left = items("nodes");
        in_.rest_of_line();
        for (in_.binary = binary_; left > 0; --left) {
            add_node(tag());
            const Tag dimension = int32();
            int32();  // the entity
            for (Tag k = 0; k < dimension && dimension < 3; ++k) in_.skip_real();
        }
    }

    void read_nodes_4(int size, Tag parameters) {
        std::vector<Tag> tags;
        while (count(tags) < size) tags.push_back(tag());
        for (const Tag node : tags) {
            add_node(node);
            for (Tag k = 0; k < parameters; ++k) in_.real();
        }
    }

    // One line of text, or one binary block. Returns the number of elements.
    int read_elements_2() {
        if (!binary_) tag();
        const Tag kind = int32();
        const int size = binary_ ? items("elements") : 1, tags = items("tags");
        for (int e = 0; e < size; ++e) {
            if (binary_) tag();
            std::array<Tag, 2> first_tags{};  // physical, elementary
            for (int k = 0; k < tags; ++k)
                if (const Tag value = int32(); k < 2) first_tags[k] = value;
            add_element(kind, first_tags[1], first_tags[0]);
        }
        return size;
    }

    void add_node(Tag node) {
        if (!index_of_.emplace(node, count(mesh_.vertices)).second)
            throw in_.error("node ", node, " is given twice");
        mesh_.vertices.push_back({in_.real(), in_.real()});
        heights_.push_back(in_.real());
    }

    ElementType type_of(Tag kind) const {
        const auto one_of = [&](std::initializer_list<Tag> kinds) {
            return std::find(kinds.begin(), kinds.end(), kind) != kinds.end();
        };
        if (kind == 15) return {0, 1};
        if (one_of({1, 8})) return {1, kind == 1 ? 2 : 3};
        if (one_of({2, 9})) return {2, kind == 2 ? 3 : 6};
        if (one_of({3, 10, 16}))
            throw in_.error(
                "the mesh has quadrilaterals; ensflow needs triangles, so mesh it without Recombine, or cut "
                "them with gmsh.model.mesh.splitQuadrangles()");
        if (one_of({4, 5, 6, 7, 11, 12, 13, 14, 17, 18, 19}))
            throw in_.error("the mesh has 3D cells; ensflow is two-dimensional");
        throw in_.error("element type ", kind, " is not read; mesh with triangles of order 1 or 2");
    }

    void add_element(Tag kind, Tag entity, Tag group) {
        const ElementType type = type_of(kind);
        std::array<int, 6> nodes{};
        for (int k = 0; k < type.nodes; ++k) {
            const Tag node = tag();
            const auto found = index_of_.find(node);
            if (found == index_of_.end())
                throw in_.error("an element uses node ", node, ", which is not in $Nodes",
                                in_.binary || !in_.at_end() ? "" : ": the file is truncated");
            nodes[k] = found->second;
        }
        if (type.dimension == 1) lines_.push_back({{nodes[0], nodes[1]}, entity, group});
        if (type.dimension != 2) return;
        quadratic_ = quadratic_ || type.nodes == 6;
        const Triangle triangle = {nodes[0], nodes[1], nodes[2]};
        for (int k = 0; k + 3 < type.nodes; ++k)
            middles_[{std::min(nodes[k], nodes[next(k)]), std::max(nodes[k], nodes[next(k)])}] = nodes[3 + k];
        // Version 2 repeats a triangle for each physical group that it is in.
        Triangle sorted = triangle;
        std::sort(sorted.begin(), sorted.end());
        int index = count(mesh_.triangles);
        if (group != 0)
            if (const First first = firsts_.emplace(sorted, First{group, index}).first->second;
                first.group != group)
                index = first.index;
        if (index == count(mesh_.triangles)) mesh_.triangles.push_back(triangle);
        triangles_of_[{entity, group}].push_back(index);
    }

    void lay_flat() {
        if (!detail::project_onto_plane(mesh_, heights_, notes_))
            throw in_.error("the mesh is 3D: its triangles do not lie in one plane");
        for (const auto& [edge, node] : middles_)
            if (length(mesh_.vertices[node] - 0.5 * (mesh_.vertices[edge[0]] + mesh_.vertices[edge[1]])) >
                1e-9 * edge_length(mesh_, edge))
                mesh_.arcs.push_back({edge, mesh_.vertices[node]});
    }

    // A group's sign only gives a direction.
    static int number_of(Tag group) { return std::abs(static_cast<int>(group % 0x7fffffff)); }

    // By physical group; if no curve has one, by elementary tag.
    void collect_boundaries() {
        std::map<int, Boundary> physical, elementary;
        const auto add = [](std::map<int, Boundary>& boundaries, Tag signed_tag, Edge edge) {
            const int number = number_of(signed_tag);
            if (number == 0) return;
            boundaries[number].number = number;
            boundaries[number].edges.push_back(edge);
        };
        for (const Line& line : lines_) {
            add(elementary, parent_of_curve_.emplace(line.entity, line.entity).first->second, line.edge);
            add(physical, line.group, line.edge);
            for (const Tag group : groups_of_[{1, line.entity}]) add(physical, group, line.edge);
        }
        for (auto& [number, boundary] : physical) boundary.name = names_[1][number];
        if (physical.empty() && !names_[1].empty())
            notes_.emplace_back(
                "it names physical curves, but no line belongs to one: in format 2.2, Gmsh's Mesh.SaveAll "
                "drops the groups. "
                "Save it with Mesh.SaveAll = 0, or in format 4.1");
        else if (physical.empty() && !elementary.empty())
            notes_.emplace_back("no physical curves, so boundaries go by their elementary tags");
        for (auto& [number, boundary] : physical.empty() ? elementary : physical)
            mesh_.boundaries.push_back(std::move(boundary));
    }

    void collect_regions() {
        std::map<int, std::set<int>> physical;
        for (const auto& [tags, triangles] : triangles_of_) {
            std::set<Tag> groups = groups_of_[{2, tags.first}];
            groups.insert(tags.second);
            for (const Tag group : groups)
                physical[number_of(group)].insert(triangles.begin(), triangles.end());
        }
        physical.erase(0);
        for (const auto& [number, triangles] : physical)
            mesh_.regions.push_back({names_[2][number].empty() ? text(number) : names_[2][number],
                                     number,
                                     {triangles.begin(), triangles.end()}});
    }

    struct First {  // the first mention of a triangle
        Tag group;
        int index;
    };
    struct Line {
        Edge edge;
        Tag entity, group;
    };

    Scanner& in_;
    std::vector<std::string>& notes_;
    int version_ = 0;
    Tag size_bytes_ = 8;
    bool binary_ = false, has_elements_ = false, quadratic_ = false;
    Mesh mesh_;
    std::vector<double> heights_;
    std::unordered_map<Tag, int> index_of_;
    std::vector<Line> lines_;
    std::map<Triangle, First> firsts_;
    std::map<std::pair<Tag, Tag>, std::vector<int>> triangles_of_;  // by entity and group
    std::map<Edge, int> middles_;
    std::map<Tag, Tag> parent_of_curve_;
    std::map<Tag, std::map<Tag, std::string>> names_;         // by dimension and number
    std::map<std::pair<int, Tag>, std::set<Tag>> groups_of_;  // by an entity's dimension and tag
};

}  // namespace

Mesh scan_gmsh(Scanner& in, std::vector<std::string>& notes) { return GmshReader(in, notes).read(); }

}  // namespace ensflow
